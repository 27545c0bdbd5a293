"""Settle the sampling rate from what a file and its user say."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

RATE_NAME = r"(?:fs|sr|f_?sample|samp(?:le|ling)?[ _]?(?:rate|freq(?:uency)?))"


class Rate(NamedTuple):
    """A sampling rate that a file states or implies."""

    hz: float
    source: str  # where in the file, for messages
    tolerance: float = 1e-4  # relative
    doubt: str = ""  # why it can only check a rate, and not supply one
    scales: tuple[float, ...] = (1,)  # its possible factors, if its unit is unknown

    def agrees(self, fs: float) -> bool:
        return any(abs(fs / self.hz / k - 1) <= self.tolerance for k in self.scales)

    def __str__(self) -> str:
        return f"{self.hz:.8g} Hz ({self.source})"


def settle_rate(rates: Sequence[Rate], fs: float | None) -> float:
    """Return `fs` if the file allows it, or else the rate that the file gives."""
    checks = [rate for rate in rates if math.isfinite(rate.tolerance)]
    stated = " or ".join(map(str, checks))
    if fs is not None:
        if checks and not any(rate.agrees(fs) for rate in checks):
            raise ValueError(
                f"fs is {fs:.8g} Hz, but the file says {stated}; "
                "correct fs or leave it out"
            )
        return float(fs)
    sure = [rate.hz for rate in rates if not rate.doubt]
    if not sure:
        cause = rates[0].doubt if rates else "the file does not state it"
        raise ValueError(
            f"the sampling rate is unknown, as {cause}; "
            "set fs in Hz (for a fleet, in the manifest's fs column)"
        )
    if not all(rate.agrees(sure[0]) for rate in checks):
        raise ValueError(f"the sampling rate is either {stated}; set fs to one of them")
    return sure[0]


def is_rate_name(name: str) -> bool:
    """Tell whether a variable of this name holds a sampling rate in Hz."""
    return bool(re.fullmatch(rf"{RATE_NAME}(_?hz)?", name, re.IGNORECASE))


def simplest(hz: float, tolerance: float = 1e-7) -> float:
    """Round to the fewest digits that stay within a relative tolerance."""
    rounded = (float(f"{hz:.{digits}e}") for digits in range(17))
    return next(value for value in rounded if abs(value - hz) <= tolerance * hz)
