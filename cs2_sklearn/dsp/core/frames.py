"""Cutting a signal into overlapping frames, and blending frames back into one."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._typing import Floats, Integers


def split(x: Floats, length: int) -> Floats:
    """Cover `x` with evenly spaced frames that overlap by half or a little more."""
    if length == x.size:
        return x[np.newaxis]
    return sliding_window_view(x, length)[_starts(x.size, length)]


def blend(frames: Floats, n_times: int) -> Floats:
    """Undo `split`, cross-fading where the frames overlap."""
    length = frames.shape[1]
    if length == n_times:
        return frames[0]
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    times = (_starts(n_times, length)[:, np.newaxis] + np.arange(length)).ravel()
    total = np.bincount(times, (frames * window).ravel())
    return np.divide(total, np.bincount(times, np.tile(window, len(frames))))


def _starts(n_times: int, length: int) -> Integers:
    n_hops = -(-(n_times - length) // (length // 2))
    return np.arange(n_hops + 1) * (n_times - length) // n_hops
