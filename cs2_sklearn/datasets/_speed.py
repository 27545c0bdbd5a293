"""The clock of a source whose shaft changes speed."""

import numpy as np
from numpy.typing import ArrayLike

from .._typing import Floats
from ._path import WARM_UP


def shaft_clock(profile: ArrayLike | None, n_times: int) -> tuple[Floats, Floats]:
    """Return the source's time in samples, warm-up included, and its relative speed.

    The profile's values are spread evenly over the record, and joined by lines.
    """
    t = np.arange(-WARM_UP, n_times + WARM_UP, dtype=float)
    if profile is None:
        return t, np.ones(n_times)
    values = np.asarray(profile)
    if not (
        values.ndim == 1
        and values.size
        and values.dtype.kind in "iuf"
        and np.all(np.isfinite(values) & (values > 0))
    ):
        raise ValueError(
            "speed must be None or a sequence of finite numbers above 0, as [1, 1.1] "
            f"for a ramp of 10%; got {profile!r}."
        )
    speed = np.interp(t, np.linspace(0, n_times - 1, values.size), values)
    speed /= speed[WARM_UP:-WARM_UP].mean()
    clock = np.cumsum(speed) - speed / 2
    return clock - clock[WARM_UP], speed[WARM_UP:-WARM_UP]
