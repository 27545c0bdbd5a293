"""Blind removal of the path from a white source to the sensor."""

from .deconvolution import Deconvolution
from .filters import Filter, regularised_predictor

__all__ = ["Deconvolution", "Filter", "regularised_predictor"]
