"""Linear prediction. A *predictor* is a prediction-error filter that starts at 1."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from ..._typing import Floats
from .blocks import autocorrelation


def levinson(r: Floats) -> Floats:
    """Return the predictor of the autocorrelation `r`, with as many taps as lags."""
    if r.size == 1:
        return np.ones(1)
    return np.append(1.0, -solve_toeplitz(r[:-1], r[1:], check_finite=False))


def burg(x: Floats, order: int) -> tuple[Floats, Floats]:
    """Return the predictor of `x`, and the error's power at each order up to `order`.

    Burg's lattice never squares the dynamic range, as an autocorrelation does.
    """
    predictor, errors = np.eye(1, order + 1)[0], np.zeros(order)
    both = np.array([x, x])  # the forward and the backward error
    for stage in range(order):
        both = np.array([both[0, 1:], both[1, :-1]])
        errors[stage] = np.vdot(both, both) / both.size
        if not errors[stage]:
            break
        k = -(both[0] @ both[1]) / (errors[stage] * both.shape[1])
        errors[stage] *= 1 - k * k
        both = np.array([[1, k], [k, 1]]) @ both
        predictor[: stage + 2] += k * predictor[stage + 1 :: -1]
    return predictor, errors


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
