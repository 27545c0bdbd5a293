"""Shaft speed, from pulses or from the vibration, and resampling by shaft angle."""

from .pulses import pulse_speed
from .resampling import resample
from .tacho import pulse_times
from .tracking import track

__all__ = ["pulse_speed", "pulse_times", "resample", "track"]
