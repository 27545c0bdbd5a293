"""Whitening filters: their design from an autocorrelation, and their use."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, hankel, solve_toeplitz, toeplitz
from scipy.signal import lfilter

from .._typing import Floats
from .correlation import convolve_valid

#: White floors added to the spectrum, relative to the signal's power. The first, per
#: tap, only covers rounding error, since a path can span 140 dB. A band that lies
#: below even that is empty: the second floor keeps the filter from chasing it.
ROUNDING_FLOOR = 2e-16
EMPTY_BAND_FLOOR = 1e-9


class Filter(NamedTuple):
    """A FIR filter, with what it takes to apply it aligned and without transients."""

    taps: Floats
    #: Index of the tap at lag 0.
    delay: int
    #: Prediction-error filter of the input, to continue it past its ends.
    predictor: Floats


def design_filter(r: Floats, zero_phase: bool = False) -> Filter:
    """Return the filter that turns the autocorrelation `r` into unit white noise."""
    for floor in (ROUNDING_FLOOR * r.size, EMPTY_BAND_FLOOR):
        loaded = r / r[0]
        loaded[0] += floor
        predictor = _prediction_error_filter(loaded)
        error = predictor @ loaded
        if floor * (predictor @ predictor) < 0.1 * error:  # share of the band at floor
            break
    taps = _mahalanobis_filter(loaded) if zero_phase else predictor / np.sqrt(error)
    output_power = r[0] * (1 - floor * (taps @ taps))
    return Filter(taps / np.sqrt(output_power), r.size // 2 * zero_phase, predictor)


def apply_filter(x: Floats, filter_: Filter) -> Floats:
    """Filter `x` without delay, predicting the samples that lie past its ends."""
    taps, delay, predictor = filter_
    before = _predict(x[::-1], predictor, taps.size - 1 - delay)[::-1]
    after = _predict(x, predictor, delay)
    return convolve_valid(np.concatenate([before, x, after]), taps)


def _prediction_error_filter(r: Floats) -> Floats:
    """Return the minimum-phase whitening filter, with a first tap of 1."""
    if r.size == 1:
        return np.ones(1)
    return np.append(1.0, -solve_toeplitz(r[:-1], r[1:], check_finite=False))


def _mahalanobis_filter(r: Floats) -> Floats:
    """Return the middle column of ``toeplitz(r) ** -0.5``: equations 12 and 13.

    The column is symmetric, so only the symmetric eigenvectors count. Folding the
    matrix in half leaves an eighth of the work.
    """
    half = r.size // 2
    fold = np.append(np.sqrt(0.5), np.ones(half))
    folded = toeplitz(r[: half + 1]) + hankel(r[: half + 1], r[half:])
    values, vectors = eigh(folded * np.outer(fold, fold), driver="evd")
    values = np.maximum(values, ROUNDING_FLOOR * r.size)
    side = vectors @ (vectors[0] / np.sqrt(values))
    side[1:] *= np.sqrt(0.5)
    return np.concatenate([side[:0:-1], side])


def _predict(x: Floats, predictor: Floats, count: int) -> Floats:
    """Continue `x` by the `count` samples that make the prediction error zero."""
    order = predictor.size - 1
    drive = np.zeros(count)
    if not (order and count):
        return drive
    drive[:order] = -np.convolve(predictor, x[-order:])[order : order + count]
    return lfilter([1.0], predictor[:count], drive)
