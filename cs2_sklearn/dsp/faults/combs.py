"""The score of one fault: a comb of harmonics, set against decoys on either side."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._typing import Floats
from .spectra import EnvelopeSpectra

#: The weight of each harmonic. Slip smears the higher ones, so they count less.
HARMONICS = np.array([1, 0.8, 0.6, 0.45, 0.3], "f4")
#: The weight of a sideband, over that of its harmonic.
SIDEBAND = 0.5
#: How far a bearing's frequencies may be from the nominal ones, as a share.
SLIP = 0.015
#: Where the decoys lie, as shares of the frequency, and at least in bins. With gaps
#: between them, a pair of sidebands from the cage can light only two of the six.
DECOY_SHARES, DECOY_BINS = np.array([0.06, 0.1, 0.14]), np.array([3, 5, 7])
#: Heights are averaged over this share of the frequency. Impacts stay in step for a
#: few hundred cycles, so a longer recording steadies the score but doesn't raise it.
COHERENCE = 0.005
#: The same as a share of the shaft's speed, if that is less. A bearing of many elements
#: makes more impacts in a turn, and would be averaged over fewer turns than others.
SHAFT_COHERENCE = 0.025
#: A tooth's logarithm counts for at most this much more than that of the line it
#: belongs to, so that a tall line of some other cause doesn't make a fault by itself.
EXCESS = 1
#: The mean and the standard deviation of a tooth on noise.
NOISE_MEAN, NOISE_DEVIATION = 0.63, 0.35


class Comb(NamedTuple):
    """The best fit of a fault's comb in each band."""

    #: In standard deviations of noise, above the median decoy.
    evidence: Floats
    #: The fault's frequency, with the slip that fits best.
    frequency: Floats
    #: How many combs were tried in a band, decoys aside.
    n_trials: int

    @property
    def best_evidence(self) -> float:
        return float(self.evidence.max())

    @property
    def best_frequency(self) -> float:
        return float(self.frequency[self.evidence.argmax()])


def fit_comb(
    spectra: EnvelopeSpectra,
    frequency: float,
    shaft: float | None = None,
    speed_error: float = 0,
) -> Comb:
    """Score a fault, with sidebands at `shaft` or without, whichever fits better.

    If the shaft seems faster than stated by the share `speed_error`, the fault is
    sought at both speeds and between them.
    """
    frequency *= 1 + speed_error / 2
    reach = SLIP + abs(speed_error) / 2
    width = min(COHERENCE * frequency, SHAFT_COHERENCE * (shaft or np.inf))
    width = max(width, 3 * spectra.spacing)
    n_steps = int(np.ceil(reach * frequency * HARMONICS.size / width))
    slips = frequency * reach / n_steps * np.arange(-n_steps, n_steps + 1)
    offsets = np.maximum(DECOY_SHARES * frequency, DECOY_BINS * spectra.resolution)
    centres = frequency + np.concatenate([[0], -offsets, offsets])
    candidates = slips[:, np.newaxis] + centres
    lines = np.multiply.outer(np.arange(1, HARMONICS.size + 1), candidates)

    smooth = spectra.smoothed(width, lines.max() + (shaft or 0))
    logs = replace(smooth, heights=np.log(1 + smooth.heights) - NOISE_MEAN)
    weights = HARMONICS / (np.linalg.norm(HARMONICS) * NOISE_DEVIATION)
    teeth = logs.at(lines)
    np.minimum(teeth, teeth[0] + EXCESS, out=teeth)
    scores = np.einsum("h,h...", weights, teeth)
    if shaft is not None:
        limit = teeth + EXCESS
        sidebands = np.minimum(logs.at(lines - shaft), limit)
        sidebands += np.minimum(logs.at(lines + shaft), limit)
        turning = scores + SIDEBAND * np.einsum("h,h...", weights, sidebands)
        scores = np.maximum(scores, turning / (1 + 2 * SIDEBAND**2) ** 0.5)

    best = scores.max(axis=0)
    return Comb(
        best[0] - np.sort(best[1:], axis=0)[2:4].mean(axis=0),
        candidates[scores[:, 0].argmax(axis=0), 0],
        slips.size * (1 if shaft is None else 2),
    )
