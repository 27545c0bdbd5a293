"""The envelope spectrum, and the height of its lines at given frequencies."""

import numpy as np
from scipy.fft import rfft

from ..._typing import Floats

#: The floor is a median within this share of a line's frequency, or this many bins.
FLOOR_SPAN, FLOOR_BINS = 0.3, 8
#: Samples are limited to this many times the RMS, which Gaussian noise hardly reaches.
#: Otherwise a few knocks would raise the floor over all the lines.
LIMIT = 6


def envelope_spectrum(x: Floats) -> Floats:
    """Return the periodogram of the squared signal, 1 on average for white noise.

    A signal of one sign is an envelope already, and keeps its mean. There is no taper,
    so that a circular shift changes nothing.
    """
    squares = np.square(x - x.mean() if x.min() < 0 < x.max() else x)
    np.minimum(squares, LIMIT**2 * squares.mean(), out=squares)
    spectrum = rfft(squares / squares.mean() - 1)
    return (spectrum.real**2 + spectrum.imag**2) / (2 * x.size)


def line_heights(x: Floats, frequencies: Floats, tolerance: float) -> Floats:
    """Return the tallest line near each frequency, over the local floor.

    `frequencies` are in cycles per sample, and `tolerance` is a share of them. The
    floor is never below that of white noise, which a denoised envelope has lost.
    """
    power = envelope_spectrum(x)
    # A line that drifts, or falls between two bins, spreads over its neighbours.
    smooth = np.convolve(power, [0.25, 0.5, 0.25])[1:-1]

    def around(centre: float, reach: float) -> slice:
        first = min(max(int(np.ceil(centre - reach)), 1), power.size - 1)
        return slice(first, max(int(centre + reach), first) + 1)

    heights = np.empty(frequencies.size)
    for i, centre in enumerate(frequencies * x.size):
        line = smooth[around(centre, max(tolerance * centre, 0.5))].max()
        floor = np.median(power[around(centre, max(FLOOR_SPAN * centre, FLOOR_BINS))])
        heights[i] = line / max(floor / np.log(2), 1)
    return heights
