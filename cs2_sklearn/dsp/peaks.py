"""Peaks of a periodogram that is sampled twice per bin."""

import numpy as np

from .._typing import Floats


def find_peaks(
    power: Floats, cut: Floats, length: int, limit: int
) -> tuple[Floats, Floats]:
    """Return the frequency (radians) and power of the peaks above `cut`.

    `power` covers 0 to pi, from frames of `length` samples. Of the `limit` peaks that
    clear the cut by most, those that may be sidelobes of taller ones are left out.
    """
    last = power.size - 1
    # Half a step from its top, a peak keeps 0.81 of its power.
    index = 1 + np.flatnonzero(power[1:] > 0.8 * cut[1:])
    around = np.stack([index - 1, index, last - abs(last - index - 1)])
    magnitudes = np.sqrt(power[around], dtype=np.float64)
    left, top, right = magnitudes
    chosen = np.flatnonzero((top > left) & (top >= right))
    chosen = chosen[np.argsort(cut[index[chosen]] / top[chosen] ** 2)[:limit]]
    index, (left, top, right) = index[chosen], magnitudes[:, chosen]

    shift = (right - left) / (2 * (2 * top - left - right))
    top = top + (right - left) * shift / 4
    omega = (index + shift) * (np.pi / last)

    distance = abs(omega[:, np.newaxis] - omega) * (length / 2)
    distance[top[:, np.newaxis] >= top] = np.inf
    leakage = np.sqrt(((top / distance) ** 2).sum(axis=1))
    clear = top - leakage > np.sqrt(cut[index])
    return omega[clear], top[clear] ** 2
