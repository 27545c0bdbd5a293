"""Evidence of modulation at the frequencies of known faults."""

from .modulation import envelope_spectrum, line_heights

__all__ = ["envelope_spectrum", "line_heights"]
