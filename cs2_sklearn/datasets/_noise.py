"""What a sensor picks up beside the machine: background noise and interference."""

import numpy as np
from scipy.fft import irfft, rfft

from .._typing import Floats
from ._path import WARM_UP, draw_poles, propagate

#: The share of the spectrum that interference fills.
INTERFERENCE_WIDTH = 0.4


def draw_background(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Return rows of stationary noise of unit power, in a colour that they share."""
    white = rng.standard_normal((shape[0], shape[1] + 2 * WARM_UP))
    noise = propagate(white, draw_poles(rng, 6, (0.5, 0.9)))
    return noise / noise.std()


def draw_interference(rng: np.random.Generator, signals: Floats, fs: float) -> Floats:
    """Return bursts of unit power, at the end of the spectrum where `signals` are weak.

    They come 45 to 110 times a second, as an inverter's do, whatever the shaft does.
    """
    n_times = signals.shape[1]
    power = np.mean(abs(rfft(signals)) ** 2, axis=0)
    band = np.arange(power.size) < INTERFERENCE_WIDTH * power.size
    if power[band].sum() > power[band[::-1]].sum():
        band = band[::-1]
    cycles = rng.uniform(45, 110) * np.arange(n_times) / fs
    gate = np.cos(np.pi * (cycles + rng.random((len(signals), 1)))) ** 8
    bursts = irfft(rfft(gate * rng.standard_normal(signals.shape)) * band, n_times)
    return bursts / np.sqrt(np.mean(bursts**2))
