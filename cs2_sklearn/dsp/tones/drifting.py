"""Removal of tones that no single sinusoid explains."""

from functools import lru_cache

import numpy as np
from scipy import fft, linalg, ndimage, signal, special

from ..._typing import Floats, Integers
from ..core import levinson
from .survey import squared, tapered_power


def level_peaks(x: Floats, peaks: Integers, floor: Floats) -> Floats:
    """Cut the run of raised bins around each peak down to the floor.

    The record is continued at both ends first, or its edges would spread every tone
    over the whole spectrum. The runs are refilled from the record's interior, since
    what they hold belongs mostly to the edges, and would ring there.
    """
    margin = x.size // 16
    record = slice(margin, margin + x.size)
    padded = np.concatenate([_predict(x[::-1], margin)[::-1], x, _predict(x, margin)])
    size = fft.next_fast_len(padded.size, real=True)
    spectrum = fft.rfft(padded, size)

    stretch = (spectrum.size - 1) / (floor.size - 1)
    floor = floor[(np.arange(spectrum.size) / stretch).astype(np.intp)]
    # A mean of five bins of noise passes twice the floor 3% of the time, so runs end.
    raised = np.convolve(squared(spectrum) / floor, np.full(5, 0.2), "same") > 2
    runs, n_runs = ndimage.label(raised)
    tonal = np.zeros(n_runs + 1, dtype=bool)
    tonal[runs[np.rint(peaks * stretch).astype(np.intp)]] = True
    bins = np.flatnonzero(tonal[runs] & raised)

    fade = _fade_out(x.size // 4)
    interior = np.zeros(size)
    interior[record] = x
    interior[record][: fade.size] *= fade[::-1]
    interior[record][-fade.size :] *= fade
    fill = fft.rfft(interior)[bins]
    spectrum[bins] = fill / np.sqrt(np.maximum(squared(fill) / floor[bins], 1))
    return fft.irfft(spectrum, size)[record]


def _predict(x: Floats, n_samples: int) -> Floats:
    """Continue `x` by linear prediction from its last quarter, fading to zero."""
    length = 2 * fft.next_fast_len(x.size // 8, real=True)
    order = min(128, length // 4)
    r = fft.irfft(tapered_power(fft.rfft(x[-length:])))[: order + 1]
    if r[0] < 1e-200:
        return np.zeros(n_samples)
    r[0] *= 1 + 1e-13  # keeps the predictor stable under rounding
    predictor = levinson(r)
    state = linalg.hankel(-predictor[1:]) @ x[: -order - 1 : -1]
    drive = np.full(n_samples, 1e-100)  # zeros would decay into slow subnormals
    future, _ = signal.lfilter([1.0], predictor, drive, zi=state)
    return future * _fade_out(n_samples)


@lru_cache(maxsize=2)
def _fade_out(n_samples: int) -> Floats:
    """A step from 1 to 0 whose spectrum falls as fast as a Gaussian."""
    return special.ndtr(np.linspace(5.5, -5.5, n_samples))
