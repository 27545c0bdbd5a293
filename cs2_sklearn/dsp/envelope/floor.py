"""The floor that stationary noise leaves in the spectrum of its square."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, rfft
from scipy.special import digamma

from ..._typing import Floats
from ..core import squared_spectra

#: Bins over which the floor's level is measured locally.
BLOCK = 512
#: A floor that is known to vary by less than this counts as flat.
FLAT = 0.05
_TINY = 1e-30


def floor_shape(frames: Floats, size: int) -> Floats:
    """Predict the `size`-point periodogram of ``frames ** 2``, up to its level.

    The square of a stationary Gaussian signal with autocorrelation ``r`` has the
    autocovariance ``2 * r ** 2``. This follows resonances of any sharpness, as no
    running median could, and is blind to the lines that it is compared with.
    """
    power = squared_spectra(frames, size)
    power *= power.size / (power.sum() + _TINY)
    # By Parseval, this is the sum of r ** 2 over all lags but 0: it bounds the ripple.
    ripple = np.vdot(power, power) / power.size / 2 - 1
    if ripple + 2 / np.sqrt(power.shape[1]) < FLAT:
        shape = np.ones(power.shape[1])
    else:
        r = irfft(power, size)
        shape = rfft(np.einsum("ij,ij->j", r, r)).real.astype(float)
        shape[0] = shape[1]  # bin 0 holds the square of the mean
        # Where the theory predicts nothing, leakage from the frame's edges remains.
        shape = np.maximum(shape / (shape.mean() + _TINY), 0.2)
        # A frame that spans few correlation times has heavier tails.
        shape *= 1 + 20 * max(ripple, 0) / size
    shape[-1] *= 2  # the Nyquist bin is real, which makes it heavier-tailed
    return shape


def noise_floor(power: NDArray[np.floating], shape: Floats, n_frames: float) -> Floats:
    """Scale `shape` to `power`, and raise it where non-Gaussian noise lifts a band."""
    level = float(power.sum()) / power.size + _TINY
    n_blocks = power.size // BLOCK
    if n_blocks < 2:
        return level * shape
    # Lines barely move a mean of logs. Its bias is that of a gamma distribution.
    logs = np.log(np.divide(power + _TINY, shape, dtype=np.float32))
    logs = logs[: n_blocks * BLOCK].reshape(n_blocks, BLOCK).sum(axis=1) / BLOCK
    means = np.exp(logs - digamma(n_frames)) * n_frames
    # A block counts only as far as it exceeds its own sampling error.
    local = means * (1 - 3 / np.sqrt(BLOCK * n_frames))
    if local.max() <= level:
        return level * shape
    centres = BLOCK * (np.arange(n_blocks) + 0.5)
    return shape * np.interp(np.arange(power.size), centres, np.maximum(local, level))
