"""Plots of signals, filters and envelopes, in Hz and seconds.

They need matplotlib, which is imported when one is first drawn. Each draws on `ax`,
or on a new figure, and returns a `Display`. None calls ``show``.
"""

from ._display import Display
from ._modulation import plot_modulation
from ._signals import (
    plot_envelope,
    plot_envelope_spectrum,
    plot_filter,
    plot_fleet,
    plot_whitening,
)
from ._speed import plot_speed

__all__ = [
    "Display",
    "plot_envelope",
    "plot_envelope_spectrum",
    "plot_filter",
    "plot_fleet",
    "plot_modulation",
    "plot_speed",
    "plot_whitening",
]
