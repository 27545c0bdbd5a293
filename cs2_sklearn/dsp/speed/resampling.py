"""Band-limited resampling at equal steps of shaft angle."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ..._typing import Floats
from .splines import basis

#: Grid points per output sample. A cubic B-spline then leaves the image of a carrier
#: at 0.4 of the sampling rate at (0.4 / 2.6) ** 4, or -65 dB.
OVERSAMPLING = 3
#: Samples mirrored at each end, which keep the FFT's wrap-around off the record.
MARGIN = 64


def shaft_angle(speed: Floats) -> Floats:
    """Integrate the speed, in units in which the angle runs from 0 to n_times - 1."""
    angle = np.zeros(speed.size)
    np.cumsum(speed[:-1] + speed[1:], out=angle[1:])
    angle *= (speed.size - 1) / angle[-1]
    return angle


def resample(x: Floats, speed: Floats) -> Floats:
    """Return `x` as it would be at the mean of `speed`, with both ends in place.

    This evaluates the Fourier integral of `x` over angle, as a non-uniform FFT does,
    and keeps the orders that the result can hold. So a slow stretch loses just what
    would alias there, and the cost does not grow as the shaft slows.
    """
    if speed.min() == speed.max():
        return x.copy()
    mean = x.mean()
    size = next_fast_len(x.size + 2 * MARGIN, real=True)
    pad = (MARGIN, size - x.size - MARGIN)
    padded = np.pad(x - mean, pad, mode="reflect")
    fade = np.sin(np.pi / 2 * np.arange(MARGIN) / MARGIN) ** 2
    padded[:MARGIN] *= fade
    padded[MARGIN + x.size :] *= np.pad(fade[::-1], (0, pad[1] - MARGIN))

    # The integrand reaches half the sampling rate from x, and as much again times the
    # relative speed from the highest order. The sum's rate must exceed that.
    angle = shaft_angle(speed)
    fastest = np.diff(angle).max()
    n_points = next_fast_len(int(np.ceil(size * (1 + fastest) / 2)) + 1, real=True)
    spectrum = rfft(padded)
    spectrum[-1] /= 2 - size % 2
    values = irfft(spectrum, n_points) * (n_points / size)

    before, after = angle[1] * np.arange(-pad[0], 0), np.arange(1, pad[1] + 1)
    angle = np.concatenate([before, angle, angle[-1] + (angle[-1] - angle[-2]) * after])
    times = np.arange(n_points) * (size / n_points)
    angles = np.interp(times, np.arange(size), angle - angle[0])
    values *= np.gradient(angles) * (n_points / size)

    start = -angle[0]
    period = next_fast_len(int(angles[-1]) + 3, real=True)
    shift = np.ceil(start) - start
    grid = _spread(values, (angles + shift) * OVERSAMPLING, period * OVERSAMPLING)
    orders = rfft(grid)[: period // 2 + 1]
    orders /= np.sinc(np.arange(orders.size) / grid.size) ** 4
    first = int(np.ceil(start))
    return irfft(orders, period)[first : first + x.size] * (size / n_points) + mean


def _spread(values: Floats, positions: Floats, size: int) -> Floats:
    """Add a cubic B-spline of each value, at its position, to a periodic grid."""
    index, splines = basis(positions)
    grid = np.zeros(size + 1)
    for k, spline in enumerate(splines):
        np.add.at(grid[k:], index, values * spline)
    grid[-1] += grid[0]
    return grid[1:]
