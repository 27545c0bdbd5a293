"""The speed over the spectrogram, to check a track by eye."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter
from scipy.signal import spectrogram, welch

from .._checks import check_number
from ..dsp.speed import resample, track
from ..estimators._speed import check_speed
from ._display import Display, as_signal, decibels, get_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_speed(
    x: ArrayLike,
    fs: float,
    speed: ArrayLike | None = None,
    *,
    frequency: float | None = None,
    ax: "Axes | None" = None,
) -> Display:
    """Plot the speed over the spectrogram. A right track runs along a ridge.

    Parameters
    ----------
    x : array-like of shape (n_times,)
        The signal, as recorded.
    fs : float
        Sampling rate in Hz.
    speed : array-like of shape (n_times,), default=None
        In any unit, which the right axis shows. None calls `track_speed`.
    frequency : float, default=None
        The ridge to draw along, in Hz at the mean speed. None takes the clearest.
    ax : matplotlib Axes, default=None
        Where to draw.

    Returns
    -------
    display : Display
    """
    check_number("fs", fs, above=0)
    check_number("frequency", frequency, above=0, at_most=fs / 2, also=[None])
    y = as_signal(x)
    speed = track(y, fs) if speed is None else check_speed(speed, y.size)
    length = min(y.size, round(fs / 4))
    if frequency is None:
        hz, power = welch(resample(y, speed), fs, nperseg=length)
        level = decibels(power)
        frequency = hz[1 + (level - median_filter(level, 31))[1:].argmax()]
    scale = frequency / speed.mean()
    hz, t, power = spectrogram(y, fs, "hann", length, 3 * length // 4)
    (panel,) = get_panels(ax, 1)
    panel.pcolormesh(t, hz, decibels(power), cmap="Greys", rasterized=True)
    lines = panel.plot(np.arange(y.size) / fs, scale * speed, "C3--", linewidth=1)
    panel.set(xlabel="Time (s)", ylabel="Frequency (Hz)")
    panel.set_ylim(0.9 * scale * speed.min(), 1.1 * scale * speed.max())
    return Display(panel.figure, panel, lines)
