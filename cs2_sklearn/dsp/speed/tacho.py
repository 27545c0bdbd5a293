"""The times of the pulses in a sampled tachometer channel."""

import numpy as np

from ..._typing import Floats


def pulse_times(tacho: Floats) -> Floats:
    """Return the leading edge of each pulse, in samples, whatever its polarity."""
    level = tacho - np.median(tacho)
    if np.mean(level**3) < 0:
        level = -level
    low, high = np.quantile(level, 0.1), np.median(level[level >= level.max() / 2])
    level = (level - low) / max(high - low, np.finfo(float).tiny)
    decided = np.flatnonzero((level < 0.3) | (level > 0.7))
    edges = decided[1:][np.diff((level[decided] > 0.5).astype(int)) > 0]
    return edges - (level[edges] - 0.7) / (level[edges] - level[edges - 1])
