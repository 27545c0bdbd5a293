"""Random all-pole paths from a source to a sensor."""

import numpy as np
from scipy.signal import sosfilt

from .._typing import Complexes, Floats

#: Samples to discard at each end. A pole of radius 0.95 decays by 445 dB over them.
WARM_UP = 1000


def draw_poles(
    rng: np.random.Generator, n_poles: int | None, radii: tuple[float, float]
) -> Complexes:
    """Draw one pole of each conjugate pair, and a real pole if the count is odd."""
    n_pairs, n_real = divmod(
        int(rng.integers(5, 21)) if n_poles is None else n_poles, 2
    )
    angles = np.append(rng.uniform(0, np.pi, n_pairs), np.zeros(n_real))
    return rng.uniform(*radii, angles.size) * np.exp(1j * angles)


def propagate(source: Floats, poles: Complexes) -> Floats:
    """Filter `source` along its last axis, and cut the warm-up from both ends.

    A pole outside the unit circle runs backwards in time, where it is stable.
    """
    signal = source
    for pole in poles:
        direction = 1 if abs(pole) < 1 else -1
        p = pole**direction
        section = [1, -2 * p.real, abs(p) ** 2] if p.imag else [1, -p.real, 0]
        signal = sosfilt([[1, 0, 0, *section]], signal[..., ::direction])
        signal = signal[..., ::direction]
    return signal[..., WARM_UP:-WARM_UP]
