"""Blind removal of the path from a white source to the sensor."""

from .deconvolution import Deconvolution
from .filters import Filter, regularised_predictor
from .spectral import FADE, FINEST_BINS, flatten_spectrum, flattening_taps

__all__ = [
    "FADE",
    "FINEST_BINS",
    "Deconvolution",
    "Filter",
    "flatten_spectrum",
    "flattening_taps",
    "regularised_predictor",
]
