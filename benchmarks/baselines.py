"""The methods that the library is compared with, from their published descriptions."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft, rfftfreq
from scipy.linalg import eigh, solve
from scipy.signal import hilbert, periodogram


def cepstral_prewhitening(x: np.ndarray) -> np.ndarray:
    """Give every FFT bin unit magnitude, along the last axis."""
    spectrum = rfft(x - x.mean(axis=-1, keepdims=True))
    spectrum[..., 0] = 0
    return irfft(spectrum / np.where(spectrum == 0, 1, abs(spectrum)), x.shape[-1])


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


def hilbert_envelope(
    y: np.ndarray, noise_variance: float, cutoff: float = 0.5
) -> np.ndarray:
    """Estimate q from the analytic signal's power, below `cutoff` cycles per sample."""
    spectrum = rfft(abs(hilbert(y)) ** 2 / 2)
    spectrum[rfftfreq(y.size) > cutoff] = 0
    return np.sqrt(np.maximum(irfft(spectrum, y.size) - noise_variance, 0))


def oracle_envelope(
    source: np.ndarray, frequencies: np.ndarray, noise_variance: float
) -> np.ndarray:
    """Fit q at the true frequencies to the true source, by maximum likelihood."""
    basis, squares = _sinusoids(frequencies, source.size), source**2

    def cost(q: np.ndarray) -> float:
        return np.sum(np.log(q**2 + noise_variance) + squares / (q**2 + noise_variance))

    level = max(squares.mean() - noise_variance, 0.01 * noise_variance)
    q = np.full(source.size, np.sqrt(level))
    for _ in range(20):  # Fisher scoring, with steps halved until they gain
        variance = q**2 + noise_variance
        slopes = basis * (2 * q / variance)[:, np.newaxis]
        step = basis @ solve(slopes.T @ slopes, slopes.T @ (squares / variance - 1))
        before = cost(q)
        while cost(q + step) > before:
            step /= 2
        q += step
        if before - cost(q) < 0.1:
            break
    return abs(q)


def med(x: np.ndarray, n: int, n_steps: int = 30) -> np.ndarray:
    """Minimum entropy deconvolution (Wiggins, 1978): maximise the kurtosis."""
    lagged, covariance = _lagged(x, n)
    taps = np.eye(n)[n // 2]
    for _ in range(n_steps):
        taps = solve(covariance, lagged.T @ (lagged @ taps) ** 3, assume_a="pos")
        taps /= np.linalg.norm(lagged @ taps)
    return np.pad(lagged @ taps, n // 2)


def cycbd(
    x: np.ndarray, n: int, frequencies: np.ndarray, n_steps: int = 30
) -> np.ndarray:
    """CYCBD (Buzzoni, Antoni and D'Elia, 2018): maximise the lines at `frequencies`.

    Each step solves a generalised eigenproblem, whose weights are the periodic part of
    the last output's square.
    """
    lagged, covariance = _lagged(x, n)
    basis = _sinusoids(frequencies, len(lagged))
    y = lagged[:, n // 2]
    for _ in range(n_steps):
        weights = basis @ (basis.T @ y**2) - np.mean(y**2)
        weighted = lagged.T @ (lagged * weights[:, np.newaxis])
        y = lagged @ eigh(weighted, covariance)[1][:, -1]
    return np.pad(y, n // 2)


def _lagged(x: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the windows of `x` that lie wholly inside it, and their Gram matrix."""
    lagged = sliding_window_view(x / x.std(), n).copy()
    return lagged, lagged.T @ lagged + 1e-12 * len(lagged) * np.eye(n)


def _sinusoids(frequencies: np.ndarray, n_times: int) -> np.ndarray:
    """Return an orthonormal basis of a constant and sinusoids (cycles per sample)."""
    angles = 2 * np.pi * np.outer(np.arange(n_times), frequencies)
    columns = [np.ones(n_times), np.cos(angles), np.sin(angles)]
    return np.linalg.qr(np.column_stack(columns))[0]
