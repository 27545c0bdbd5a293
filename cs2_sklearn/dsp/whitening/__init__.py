"""Blind removal of the path from a white source to the sensor."""

from .deconvolution import Deconvolution
from .filters import Filter

__all__ = ["Deconvolution", "Filter"]
