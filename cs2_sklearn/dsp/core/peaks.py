"""Peaks of a periodogram that is sampled twice per bin."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats


class Peaks(NamedTuple):
    #: Radians per sample.
    omega: Floats
    power: Floats
    #: Whether some were left out because they may be sidelobes of taller ones.
    masked: bool


def find_peaks(
    power: NDArray[np.floating], cut: NDArray[np.floating], length: int, limit: int
) -> Peaks:
    """Return the `limit` peaks that clear `cut` by most, less any sidelobes.

    `power` covers 0 to pi, from frames of `length` samples. `cut` has a value per bin,
    which is every other point of `power`.
    """
    last = power.size - 1
    # Half a step from its top, a peak keeps 0.81 of its power.
    index = 1 + (power[1:] > 0.8 * float(cut.min())).nonzero()[0]
    around = np.array([index - 1, index, last - abs(last - index - 1)])
    left, top, right = magnitudes = np.sqrt(power[around], dtype=np.float64)
    needed = np.sqrt(cut[index // 2])
    chosen = ((top > left) & (top >= right) & (top > 0.9 * needed)).nonzero()[0]
    chosen = chosen[(needed[chosen] / top[chosen]).argsort()[:limit]]
    left, top, right = magnitudes[:, chosen]

    shift = (right - left) / (2 * (2 * top - left - right))
    top = top + (right - left) * shift / 4
    omega = (index[chosen] + shift) * (np.pi / last)

    distance = (omega[:, np.newaxis] - omega) * (length / 2)
    distance[top[:, np.newaxis] >= top] = np.inf
    leakage = np.sqrt((1 / (distance * distance)) @ (top * top))
    margin = top - needed[chosen]
    clear = margin > leakage
    masked = np.where(
        clear, (margin > 0.2 * top) & (leakage > 0.04 * top), margin > 0.5 * top
    ).any()
    return Peaks(omega[clear], top[clear] ** 2, bool(masked))
