"""Knocks: short bursts that are far louder than anything that repeats."""

import numpy as np

from ..._typing import Floats

#: The record is cut into this many parts. A peak repeats if `REPEATS` of them reach
#: it, so up to three knocks are mended, and four impacts or more are kept.
N_PARTS, REPEATS = 16, 4
#: Power is averaged over this many samples, then over as many averages, and so on. A
#: spike stands out most at the first scale, and a burst at one near its length.
SPAN = 8
#: A knock has this many times the power of the peaks that repeat. In Gaussian noise
#: the loudest average of 8 samples has about 1.25 times as much.
MARGIN = 2.0
#: With fewer averages in a part, the peaks of noise would often differ by `MARGIN`.
MIN_AVERAGES = 8

_WEIGHTS = np.full(SPAN, 1 / SPAN)


def mend_knocks(y: Floats) -> Floats:
    """Turn each knock in the white, zero-mean `y` down to the peaks that repeat.

    One spike spreads over the whole spectrum of ``y ** 2``, and can bury every line.
    A fixed limit would cut periodic impacts too. Without a knock, `y` itself is
    returned.
    """
    mended = _turn_down(y)
    # A huge knock was most of the mean, and leaves the other samples with an offset.
    return y if mended is y else _turn_down(mended - mended.mean())


def _turn_down(y: Floats) -> Floats:
    power, span = y * y, 1
    while power.size >= N_PARTS * MIN_AVERAGES * SPAN:
        power, span = _average(power), span * SPAN
        starts = np.arange(N_PARTS) * power.size // N_PARTS
        peaks = np.sort(np.maximum.reduceat(power, starts))
        usual = peaks[-REPEATS]
        if peaks[-1] > MARGIN * usual > 0:
            gains = usual / np.where(power > MARGIN * usual, power, usual)
            y = y * np.repeat(np.sqrt(gains), span)[: y.size]
            power *= gains
    return y


def _average(power: Floats) -> Floats:
    """Average each `SPAN` values. Those past the end count as zero."""
    if missing := -power.size % SPAN:
        power = np.concatenate([power, np.zeros(missing)])
    return power.reshape(-1, SPAN) @ _WEIGHTS
