"""Blind whitening and envelope recovery for cyclostationary signals."""

from . import datasets, io
from .estimators._envelope import CS2EnvelopeEstimator, cyclic_lines, estimate_envelope
from .estimators._tones import ToneRemover, remove_tones
from .estimators._whitener import BlindWhitener, whiten, whitening_filter
from .io import segment_recordings

__version__ = "0.1.0"
