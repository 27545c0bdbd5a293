"""Blind whitening and envelope recovery for cyclostationary signals."""

from . import datasets, io, plotting
from .estimators._envelope import CS2EnvelopeEstimator, cyclic_lines, estimate_envelope
from .estimators._features import CyclicFeatures, cyclic_features
from .estimators._pipeline import make_cs2_pipeline
from .estimators._tones import ToneRemover, remove_tones
from .estimators._whitener import BlindWhitener, whiten, whitening_filter
from .io import segment_recordings

__version__ = "0.1.0"

__all__ = [
    "BlindWhitener",
    "CS2EnvelopeEstimator",
    "CyclicFeatures",
    "ToneRemover",
    "cyclic_features",
    "cyclic_lines",
    "datasets",
    "estimate_envelope",
    "io",
    "make_cs2_pipeline",
    "plotting",
    "remove_tones",
    "segment_recordings",
    "whiten",
    "whitening_filter",
]
