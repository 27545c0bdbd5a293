"""What counts as a signal, and as a positive quantity."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike


def check_signal(values: ArrayLike, name: str) -> np.ndarray:
    """Return real, finite, 1-D samples as float32 if they were, else as float64."""
    signal = np.asarray(values)
    if signal.dtype.kind not in "iuf":
        raise ValueError(f"{name} holds {signal.dtype.name} values, not real numbers")
    if signal.ndim != 1:
        raise ValueError(f"{name} must be 1-D, but has shape {signal.shape}")
    if signal.size == 0:
        raise ValueError(f"{name} holds no samples")
    finite = np.isfinite(signal) & ~np.ma.getmask(values)
    if not finite.all():
        raise ValueError(f"{name} has NaN or infinity at sample {finite.argmin()}")
    dtype = np.float32 if signal.dtype.type is np.float32 else np.float64
    return np.require(signal, dtype, ["C_CONTIGUOUS", "WRITEABLE"])


def check_positive(value: object, name: str) -> float:
    """Return a positive, finite number as a float."""
    if isinstance(value, Real) and value is not True and 0 < float(value) < np.inf:
        return float(value)
    raise ValueError(f"{name} must be a positive number, got {value!r}")
