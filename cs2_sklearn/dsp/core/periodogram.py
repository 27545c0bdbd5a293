"""Fast periodograms, in single precision: they only locate peaks and floors."""

from functools import lru_cache
from math import gcd

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, next_fast_len, rfft

from ..._typing import Floats

Singles = NDArray[np.float32]


def fft_size(length: int) -> int:
    """Return a fast, even FFT size of at least `length`."""
    factor = 32 if length > 4096 else 2
    return factor * next_fast_len(-(-length // factor), real=True)


def periodogram(frames: Floats, size: int) -> Singles:
    """Return the mean of the frames' `squared_spectra`."""
    power = squared_spectra(frames, size)
    return power[0] if len(power) == 1 else power.mean(axis=0)


def squared_spectra(frames: Floats, size: int) -> Singles:
    """Return ``abs(rfft(frames, size)) ** 2``, for values of order 1.

    A batch of FFTs uses vector instructions, and a lone one doesn't. So a few long
    transforms are folded into matrices, by the four-step algorithm.
    """
    padded = np.zeros((len(frames), size), np.float32)
    padded[:, : frames.shape[1]] = frames
    n_columns = gcd(size // 2, 1 << size.bit_length() // 2)
    if len(frames) >= 4 or size % 2 or n_columns < 16:
        return np.square(abs(rfft(padded)))

    n_rows = size // n_columns
    spectra = rfft(padded.reshape(-1, n_rows, n_columns), axis=1)
    spectra *= _twiddles(n_rows, n_columns)
    folded = abs(fft(spectra, overwrite_x=True)).transpose(0, 2, 1)
    # Bin a * n_rows + b is folded[a, b]; the other half of b lies in the mirror image.
    half = n_columns // 2 + 1
    magnitude = np.concatenate(
        [folded[:, :half], folded[:, ::-1, -2:0:-1][:, :half]], 2
    )
    magnitude *= magnitude
    return magnitude.reshape(len(frames), -1)[:, : size // 2 + 1]


@lru_cache(maxsize=2)
def _twiddles(n_rows: int, n_columns: int) -> NDArray[np.complex64]:
    turns = np.outer(np.arange(n_rows // 2 + 1), np.arange(n_columns))
    angle = (turns * (-2 * np.pi / (n_rows * n_columns))).astype(np.float32)
    return (np.cos(angle) + 1j * np.sin(angle)).astype(np.complex64, copy=False)
