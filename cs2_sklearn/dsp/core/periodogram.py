"""Periodograms, in single precision: they only locate peaks and floors."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft


def fft_size(length: int) -> int:
    """Return a fast, even FFT size of at least `length`."""
    return 2 * next_fast_len(-(-length // 2), real=True)


def periodogram(frames: NDArray, size: int) -> NDArray:
    """Average the `squared_spectra` over the frames: the last axis but one."""
    power = squared_spectra(frames, size)
    return power[..., 0, :] if power.shape[-2] == 1 else power.mean(axis=-2)


def squared_spectra(frames: NDArray, size: int) -> NDArray:
    """Return ``abs(rfft(frames, size)) ** 2``, for values of order 1."""
    magnitude = abs(rfft(frames.astype(np.float32, copy=False), size))
    return np.square(magnitude, out=magnitude)
