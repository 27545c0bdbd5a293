"""The floor that stationary noise leaves in the spectrum of its square."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft

from .._typing import Floats

#: Bins over which the floor's level is measured locally.
BLOCK = 512


def fft_size(length: int) -> int:
    """Return a fast, even FFT size of at least `length`."""
    return 2 * next_fast_len(-(-length // 2), real=True)


def periodogram(frames: NDArray[np.floating], size: int) -> Floats:
    """Return the squared magnitude of the `size`-point FFT, averaged over frames."""
    power = np.abs(rfft(frames, size))
    power *= power
    return power[0] if len(power) == 1 else power.mean(axis=0)


def floor_shape(frames: Floats, size: int) -> Floats:
    """Predict the `size`-point periodogram of ``frames ** 2``, up to its level.

    The square of a stationary Gaussian signal with autocorrelation ``r`` has the
    autocovariance ``2 * r ** 2``. This follows resonances of any sharpness, as no
    running median could, and is blind to the lines that it is compared with.
    """
    r = irfft(np.abs(rfft(frames, size)) ** 2, size)
    shape = rfft(np.einsum("ij,ij->j", r, r)).real
    shape[0] = shape[1]  # bin 0 holds the square of the mean
    # Where the theory predicts nothing, leakage from the frame's edges remains.
    shape = np.maximum(shape / max(shape.mean(), np.finfo(float).tiny), 0.2)
    shape[-1] *= 2  # the Nyquist bin is real, which makes it heavier-tailed
    return shape


def noise_floor(power: Floats, shape: Floats, n_frames: float) -> Floats:
    """Scale `shape` to `power`, and raise it where non-Gaussian noise lifts a band."""
    level = max(power.mean(), np.finfo(np.float32).tiny)
    n_blocks = power.size // BLOCK
    if n_blocks < 2:
        return level * shape
    ratios = (power / shape)[: n_blocks * BLOCK].reshape(n_blocks, BLOCK)
    medians = np.partition(ratios, BLOCK // 2)[:, BLOCK // 2]
    means = medians / (1 - 0.31 / n_frames)  # true of a gamma distribution
    # A block counts only as far as it exceeds its own sampling error.
    local = np.maximum(means * (1 - 3 / np.sqrt(BLOCK * n_frames)), level)
    centres = BLOCK * (np.arange(n_blocks) + 0.5)
    return shape * np.interp(np.arange(power.size), centres, local)
