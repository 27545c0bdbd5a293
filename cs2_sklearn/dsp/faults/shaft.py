"""The shaft's own lines, which a bearing's comb must not be mistaken for."""

import numpy as np

from ..._typing import Floats
from .spectra import EnvelopeSpectra

#: How far the true speed usually is from the stated one, and how far it may be: the
#: slip of an induction motor.
SPEED_ERROR, SPEED_TOLERANCE = 0.003, 0.03
#: The harmonics around one that predict its height: at odd distances, or at even ones.
NEIGHBOURS = np.array([[-3, -1, 1, 3], [-4, -2, 2, 4]])


def measure_shaft(spectra: EnvelopeSpectra, stated: float) -> float:
    """Return the shaft's frequency, from its lines if it has any.

    A fault near an integer order, with its sidebands, looks like a knock on a slightly
    faster or slower shaft. Only the first harmonic is surely the shaft's, so the second
    counts only as far as the first or the fourth bears it out.
    """
    errors = np.linspace(-SPEED_TOLERANCE, SPEED_TOLERANCE, 121)
    lines = np.outer([1, 2, 4], stated * (1 + errors))
    band = spectra.at(lines[:2, ::10]).max(axis=1).prod(axis=0).argmax()
    heights = _between_points(spectra.heights[:, band], lines / spectra.spacing)
    first, second, fourth = heights
    prior = -2 * np.log1p((errors / SPEED_ERROR) ** 2 / 3)  # Student's t, 3 degrees
    score = first + np.minimum(second, np.maximum(first, fourth)) + prior
    return float(lines[0, score.argmax()])


def without_shaft(spectra: EnvelopeSpectra, shaft: float) -> EnvelopeSpectra:
    """Raise the floor at each harmonic of the shaft by what its neighbours predict.

    A knock lights them all, or every second one if it comes twice a turn. A bearing
    near an integer order lights none of the neighbours, and keeps its height.
    """
    count = int(spectra.highest / shaft) + 1
    harmonics = np.arange(1, count + 1)
    lines = shaft * np.arange(1.0, count + NEIGHBOURS.max() + 1, dtype=np.float64)
    logs = np.log(spectra.levels(lines))
    neighbours = np.maximum(abs(harmonics + NEIGHBOURS[..., np.newaxis]), 1)
    # A train of knocks has no harmonic taller than its first.
    predicted = np.minimum(logs[neighbours - 1].mean(axis=1), logs[:2, np.newaxis])
    return spectra.without(lines[:count], np.exp(predicted.max(axis=0)))


def _between_points(heights: Floats, points: Floats) -> Floats:
    """Interpolate with parabolas, whose peaks need not lie on a point."""
    nearest = np.rint(points)
    offset = points - nearest
    around = nearest.astype(int) + np.reshape([-1, 0, 1], (3, 1, 1))
    below, middle, above = np.sqrt(heights.take(around, mode="clip"))
    slope, curvature = (above - below) / 2, (above + below) / 2 - middle
    return (middle + offset * (slope + offset * curvature)) ** 2
