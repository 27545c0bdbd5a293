"""The methods that the library is compared with, from their published descriptions."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.signal import periodogram


def cepstral_prewhitening(x: np.ndarray) -> np.ndarray:
    """Give every FFT bin unit magnitude, along the last axis."""
    spectrum = rfft(x - x.mean(axis=-1, keepdims=True))
    spectrum[..., 0] = 0
    return irfft(spectrum / np.maximum(abs(spectrum), 1e-300), x.shape[-1])


def line_heights(
    x: np.ndarray, fs: float, frequencies: list[float], window: str = "hann"
) -> np.ndarray:
    """In the spectrum of x², the tallest bin within 1.5% over the median within 30%.

    The result is in dB.
    """
    hz, power = periodogram((x - x.mean()) ** 2, fs, window)
    ratios = [
        power[abs(hz - f) <= max(0.015 * f, hz[1] / 2)].max()
        / np.median(power[abs(hz - f) <= 0.3 * f])
        for f in frequencies
    ]
    return 10 * np.log10(ratios)
