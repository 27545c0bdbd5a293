"""Recognise a column of times, and derive the sampling rate from it."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from ._rate import Rate, simplest

CLOCK = r"\d+:\d\d:\d\d(?:[.,]\d+)?|\d+:\d\d[.,]\d+"  # h:mm:ss or mm:ss.f

_SECONDS = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|millis|milliseconds?": 1e-3,
    r"[uμ]s|[uμ]secs?|micros|microseconds?": 1e-6,
    r"ns|nsecs?|nanoseconds?": 1e-9,
    r"min|minutes?": 60.0,
    r"h|hours?": 3600.0,
}
TIME_UNIT = "|".join(_SECONDS)
_TIME = r"(?:(?:elapsed|rel|relative) ?)?(?:time ?stamps?|times?|zeit|temps|tiempo)"

# Times without a unit are in seconds if that gives a rate in this range: in
# milliseconds or in days they would give one that no vibration recorder has.
_PLAUSIBLE_HZ = (500.0, 1e7)
_ENOUGH = 2**16  # times from which to judge a trend


def is_time(name: str, values: np.ndarray) -> bool:
    """Tell whether a numeric column holds times.

    A name such as "t", or a unit alone, counts only if the values rise.
    """
    words = _words(name)
    if re.fullmatch(rf"{_TIME}( in)? ?({TIME_UNIT})?", words):
        return True
    hinted = words == "t" or re.match(rf"{_TIME}\b", words) or time_unit(name)
    return bool(hinted) and rises(values)


def rises(values: np.ndarray) -> bool:
    """Tell whether values climb as a clock does, allowing it a few faults."""
    values = values[:: len(values) // _ENOUGH + 1]
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).sum() > 2 + 100 * (steps < 0).sum())


def time_unit(name: str) -> float | None:
    """Return the seconds per unit of a column named like "time (ms)" or "t_us"."""
    last = re.sub(rf"^{_TIME}", "", _words(name)).rpartition(" ")[2]
    return next((s for unit, s in _SECONDS.items() if re.fullmatch(unit, last)), None)


def parse_clock(cells: pd.Series) -> np.ndarray:
    """Convert date-times or times of day to seconds from the first; NaN if bad."""
    if re.match(r"\s*\d{4}-\d\d-\d\d", cells.fillna("").iloc[0]):
        cells = cells.str.replace(",", ".") if "," in cells.iloc[0] else cells
        times = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
    else:
        clock = cells.str.extract(f"({CLOCK})", expand=False).str.replace(",", ".")
        clock = clock.where(clock.str.count(":") == 2, "0:" + clock)
        times = pd.to_timedelta(clock, errors="coerce")
    return ((times - times.iloc[0]) / pd.Timedelta(seconds=1)).to_numpy(dtype=float)


def rate_from_times(
    times: np.ndarray, unit: float | None, locate: Callable[[int], str]
) -> Rate:
    """Fit a rate to finite timestamps, which must be even but for their rounding.

    `unit` is in seconds, and `locate` names the place of a sample in the file.
    """
    source, n = "from its timestamps", len(times)
    if times.min() == times.max():
        return Rate(math.nan, source, math.inf, "its timestamps do not advance")
    step, error = _fit_line(times)
    if step <= 0 or error > 0.05 * step:
        _check_even(times, step, error, locate)

    spread = 2 * error / (step * (n - 1))
    precision = max(3 * spread / math.sqrt(min(n, _ENOUGH)), 1e-7)
    hz = simplest(1 / (step * (unit or 1.0)), precision)
    doubt = "its timestamps are too coarse" if spread > 0.02 else ""
    rate = Rate(hz, source, max(spread, 1e-4), doubt)
    if unit is not None:
        return rate
    lowest, highest = _PLAUSIBLE_HZ
    if not lowest <= hz <= highest:
        rate = rate._replace(doubt="its time column has no unit such as (s)")
    if not 1 < hz <= highest:  # counts, ticks or days, which fit any rate
        rate = rate._replace(tolerance=math.inf)
    return rate._replace(source=f"{source}, if in seconds", scales=(1, 1e3, 1e6))


def _fit_line(times: np.ndarray) -> tuple[float, float]:
    """Return the step of the line through the times, and their largest error."""
    ticks = np.arange(0, len(times), len(times) // _ENOUGH + 1)
    origin = float(times[0])
    step, offset = np.polyfit(ticks, times[ticks].astype(float) - origin, deg=1)
    line, error = origin + offset + step * np.arange(_ENOUGH), 0.0
    for start in range(0, len(times), _ENOUGH):  # blocks stay in the cache
        block = times[start : start + _ENOUGH]
        error = max(error, np.abs(block - line[: len(block)] - step * start).max())
    return float(step), float(error)


def _check_even(
    times: np.ndarray, step: float, error: float, locate: Callable[[int], str]
) -> None:
    """Refuse timestamps whose error is more than rounding explains."""
    steps = np.diff(times)
    departure = np.abs(steps - step)
    # One lost or repeated sample can pass for rounding, but it does not recur.
    lone_jump = 0 < (departure > 0.75 * step).sum() <= max(1, len(times) // 1000)
    lone_jump &= (steps == 0).mean() < 0.5
    if step <= 0 or lone_jump or error > 0.75 * _resolution(times) + 0.05 * step:
        worst = int(departure.argmax())
        raise ValueError(
            f"{locate(worst + 1)}: uneven timestamps, with a step of "
            f"{steps[worst]:.6g} where {np.median(steps):.6g} is usual; "
            "keep an even stretch, or resample the recording"
        )


def _resolution(times: np.ndarray) -> float:
    """Return the place value of the last digit kept in the largest timestamps."""
    sample = np.abs(np.r_[times[:: len(times) // 500 + 1], times[-100:]])
    largest = max(abs(times[0]), abs(times[-2]), np.finfo(times.dtype).tiny)
    if (sample % 1).any() and (sample.astype(np.float32) == sample).all():
        return float(np.spacing(np.float32(largest)))
    digits = max(len(f"{value:.14e}"[:16].rstrip("0")) - 1 for value in sample)
    return 10.0 ** (math.floor(math.log10(largest)) - digits + 1)


def _words(name: str) -> str:
    """Lower-case the words of a name, keeping a unit such as "m/s" in one piece."""
    name = unicodedata.normalize("NFKC", name).casefold()
    name = re.sub(rf"^({_TIME}|t)\s*/", r"\1 ", name)
    return " ".join(re.findall(r"(?:[^\W_]|/)+", name))
