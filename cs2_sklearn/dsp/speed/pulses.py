"""Shaft speed from the times of a tachometer's pulses."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter

from ..._typing import Floats


def pulse_speed(times: Floats, fs: float, n_times: int, per_turn: int) -> Floats:
    """Return the speed in Hz at each sample, from increasing times in seconds."""
    if times.size < 2 * per_turn + 1:
        raise ValueError(
            f"Found {times.size} pulses, but the speed needs at least two revolutions."
        )
    gaps = np.diff(times)
    times = times[np.append(True, gaps > 0.25 * np.average(gaps, weights=gaps))]
    gaps = np.diff(times)
    usual = median_filter(gaps, 9, mode="mirror")
    ends = times[0] / usual[0], (n_times / fs - times[-1]) / usual[-1]
    if max(*ends, (gaps / usual).max()) > 6 * per_turn:
        raise ValueError("The pulses cease: the shaft stops, or the tachometer fails.")
    slots = np.append(0, np.cumsum(np.maximum(np.rint(gaps / usual), 1)))
    turns = np.arange(slots[-1] // per_turn + 1)
    angle = CubicSpline(np.interp(turns * per_turn, slots, times), turns)
    return angle(np.clip(np.arange(n_times) / fs, angle.x[0], angle.x[-1]), 1)
