"""Linear prediction. A *predictor* is a prediction-error filter with a first tap of 1."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from .._typing import Floats
from .correlation import autocorrelation


def levinson(r: Floats) -> Floats:
    """Return the predictor of the autocorrelation `r`, with as many taps as lags."""
    if r.size == 1:
        return np.ones(1)
    return np.append(1.0, -solve_toeplitz(r[:-1], r[1:], check_finite=False))


def burg(x: Floats, order: int) -> Floats:
    """Return the predictor of `x` by Burg's lattice.

    It never squares the signal's dynamic range, as an autocorrelation does.
    """
    predictor, forward, backward = np.zeros(order + 1), x, x
    predictor[0] = 1
    for stage in range(1, order + 1):
        forward, backward = forward[1:], backward[:-1]
        energy = forward @ forward + backward @ backward
        k = -2 * (forward @ backward) / energy if energy else 0.0
        forward, backward = forward + k * backward, backward + k * forward
        predictor[: stage + 1] += k * predictor[stage::-1]
    return predictor


def predict(x: Floats, predictor: Floats, count: int) -> Floats:
    """Continue `x` by the `count` samples that make the prediction error zero."""
    order = predictor.size - 1
    drive = np.zeros(count)
    if not (order and count):
        return drive
    drive[:order] = -np.convolve(predictor, x[-order:])[order : order + count]
    return lfilter([1.0], predictor[:count], drive)


def flatness(x: Floats, n_lags: int = 33) -> float:
    """Return the spectrum's geometric over its arithmetic mean: 1 for white noise."""
    r = autocorrelation(x, max(min(n_lags, x.size // 2), 1))
    r[0] *= 1 + 1e-12
    return float(r @ levinson(r) / r[0])
