"""Evidence of modulation at the frequencies of known faults."""

from .bands import BandBank
from .combs import HARMONICS
from .evidence import Faults, fault_evidence, fit_combs, select_band
from .geometry import bearing_orders
from .modulation import envelope_spectrum, line_heights
from .verdicts import MIN_EVIDENCE, judge, whitened_bank

__all__ = [
    "HARMONICS",
    "MIN_EVIDENCE",
    "BandBank",
    "Faults",
    "bearing_orders",
    "envelope_spectrum",
    "fault_evidence",
    "fit_combs",
    "judge",
    "line_heights",
    "select_band",
    "whitened_bank",
]
