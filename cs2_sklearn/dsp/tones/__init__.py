"""Blind removal of deterministic tones. Frequencies are in FFT bins throughout."""

import numpy as np

from ..._typing import Floats
from .drifting import level_peaks
from .families import tone_families
from .steady import fit_sinusoids, synthesise
from .survey import OVER_FLOOR, survey_tones

__all__ = ["subtract_tones", "tone_families"]

_MIN_LENGTH = 128  # a shorter record has too few bins to tell a peak from the floor
_MASKING_HEIGHT = 1e6  # the leakage of a peak this far over the floor can hide others


def subtract_tones(x: Floats) -> Floats:
    """Return the zero-mean `x`, whose values are of order 1, less its tones.

    Steady tones are fitted off the FFT grid and subtracted over the whole record. The
    others (drifting tones, unresolved pairs) are cut down to the floor bin by bin.
    """
    if x.size < _MIN_LENGTH or not (survey := survey_tones(x)).peaks.size:
        return x.copy()

    # Where few tones are steady the speed drifts, and the fits that pass are poor
    # at the record's edges.
    peaks = survey.peaks
    frequencies, amplitudes, steady = fit_sinusoids(survey)
    if np.average(steady, weights=np.log(survey.heights / OVER_FLOOR)) > 0.75:
        x = x - synthesise(frequencies[steady], amplitudes[steady], x.size)
        if steady.all() or not (survey := survey_tones(x)).peaks.size:
            return x
        peaks = np.concatenate([peaks, survey.peaks])

    x = level_peaks(x, peaks, survey.floor)
    if (
        survey.heights.max() > _MASKING_HEIGHT
        and (survey := survey_tones(x)).peaks.size
    ):
        x = level_peaks(x, survey.peaks, survey.floor)
    return x
