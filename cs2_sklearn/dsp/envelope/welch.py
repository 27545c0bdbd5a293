"""Step 5 of the paper: a signal's variance, from the Welch spectrum of its square."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.special import gammainccinv

from ..._typing import Floats
from ..core import blend, split
from .floor import floor_shape, noise_floor


def welch_variance(
    y: Floats, length: int, threshold: float | str | None, false_alarm_rate: float
) -> Floats:
    """Estimate ``E[y ** 2]`` with Welch's magnitudes and each frame's own phase.

    A numeric `threshold` keeps the bins above that multiple of the median magnitude.
    ``"auto"`` keeps those that stand out from the noise floor, less that floor.
    """
    if threshold is None and length == y.size:
        return y * y  # one frame with all its bins is the square itself

    scale = y @ y / y.size
    frames = split(y / np.sqrt(scale), length)
    spectra = rfft(frames * frames)
    sizes = abs(spectra)
    power = (sizes * sizes).mean(axis=0)
    level = spectra[:, 0].real.mean()

    if threshold == "auto":
        power[0] = 0
        n_frames = y.size / length
        floor = noise_floor(power, floor_shape(frames, length), n_frames)
        # Half the rate is a margin for the error in the floor.
        height = gammainccinv(n_frames, false_alarm_rate / 2 / power.size) / n_frames
        magnitude = np.sqrt(np.where(power > max(height, 1) * floor, power - floor, 0))
    else:
        magnitude = np.sqrt(power)
        if threshold is not None:
            magnitude[magnitude <= float(threshold) * np.median(magnitude)] = 0
    if not magnitude[1:].any():
        return np.full(y.size, scale)

    spectra *= magnitude / np.maximum(sizes, 1e-100)
    spectra[:, 0] = level
    return scale * blend(irfft(spectra, length), y.size)
