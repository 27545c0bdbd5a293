"""Linear prediction. A *predictor* is a prediction-error filter that starts at 1."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from ..._typing import Floats
from .blocks import autocorrelation

#: scipy's recursions take one product at a time. Over more terms than this, it pays to
#: recurse within short stretches, and to join them by numpy's vectorised convolutions.
LEAP = 128


def levinson(r: Floats) -> Floats:
    """Return the predictor of the autocorrelation `r`, with as many taps as lags."""
    predictor = _solve(r[: LEAP + 1])
    while predictor.size < r.size:
        predictor = _extend(predictor, r[: predictor.size + LEAP])
    return predictor


def _solve(r: Floats) -> Floats:
    if r.size == 1:
        return np.ones(1)
    return np.append(1.0, -solve_toeplitz(r[:-1], r[1:], check_finite=False))


def _extend(predictor: Floats, r: Floats) -> Floats:
    """Take Levinson's recursion from `predictor` to the last lag of `r`, in one leap.

    By Schur's algorithm, the next reflection coefficients depend only on the ratio of
    the series `forward` and `backward`: the correlations of the two prediction errors
    with the samples that come next. The short autocorrelation `rest` has the same
    ratio, and so the same coefficients. They mix the predictor and its reverse.
    """
    forward = np.append(0.0, np.convolve(r[1:], predictor, "valid"))
    backward = np.append(np.correlate(r[:-1], predictor, "valid"), 0.0)
    rest = lfilter([1.0], backward - forward, backward)
    step = _solve(rest)
    straight = np.convolve(step, rest)[: step.size]
    crossed = step - straight
    return np.convolve(predictor, straight) + np.convolve(predictor[::-1], crossed)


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
    series = np.concatenate([x[x.size - order :], np.zeros(count)])
    for start in range(0, count, LEAP):
        stretch = series[start : start + order + LEAP]
        errors = np.convolve(stretch, predictor, "valid")
        stretch[order:] = -lfilter([1.0], predictor[:LEAP], errors)
    return series[order:]


def flatness(x: Floats, n_lags: int = 33) -> float:
    """Return the spectrum's geometric over its arithmetic mean: 1 for white noise."""
    r = autocorrelation(x, max(min(n_lags, x.size // 2), 1))
    r[0] *= 1 + 1e-12
    return float(r @ levinson(r) / r[0])
