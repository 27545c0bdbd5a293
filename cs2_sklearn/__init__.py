"""Blind whitening and envelope recovery for cyclostationary signals."""

__version__ = "0.1.0"
