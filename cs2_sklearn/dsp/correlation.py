"""Autocorrelation and convolution of long signals, by short block FFTs.

A batch of blocks that fit in the cache is about twice as fast as one long FFT, and
its cost is linear in the signal's length.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.fft import irfft, next_fast_len, rfft

from .._typing import Floats

#: Share of the record that the taper takes at each end.
TAPER = 0.05


def centre(x: Floats) -> Floats:
    """Subtract the tapered mean.

    The plain mean holds leakage from the record's edges. Subtracting that would add
    an offset, which a whitening filter amplifies if the path is weak at 0 Hz.
    """
    ramp = _ramp(x.size)
    m = ramp.size
    ends = (x[:m] + x[: -m - 1 : -1]) @ ramp
    return x - (x[m : x.size - m].sum() + ends) / (x.size - m)


def autocorrelation(x: Floats, n: int) -> Floats:
    """Estimate lags 0 to n - 1 from the tapered record.

    Without the taper, leakage from the edges would fill the spectrum's valleys. The
    estimate is positive semi-definite, and lag 0 is the tapered record's power.
    """
    overlap = n - 1
    size = _block_size(2 * n, x.size)
    hop = size - 2 * overlap
    padded = _pad(x, hop, overlap)
    ramp = _ramp(x.size)
    padded[: ramp.size] *= ramp
    padded[x.size - ramp.size : x.size] *= ramp[::-1]

    # Two samples less than n apart share one block, or two if both lie in an overlap.
    blocks = _blocks(padded, hop, overlap)
    sums = _lag_sums(blocks, size, n)
    if overlap and len(blocks) > 1:
        sums -= _lag_sums(blocks[1:, :overlap], next_fast_len(2 * n, real=True), n)
    return sums / (x.size - 2 * ramp.size + 2 * (ramp @ ramp))


def convolve_valid(x: Floats, taps: Floats) -> Floats:
    """Return ``np.convolve(x, taps, "valid")``, by overlap-save."""
    overlap = taps.size - 1
    size = _block_size(taps.size, x.size)
    hop = size - overlap
    spectra = rfft(_blocks(_pad(x, hop, overlap), hop, overlap))
    spectra *= rfft(taps, size)
    return irfft(spectra, size)[:, overlap:].ravel()[: x.size - overlap]


@lru_cache(maxsize=4)
def _ramp(n_times: int) -> Floats:
    m = int(TAPER * n_times)
    return np.sin(np.pi / 2 * (np.arange(m) + 0.5) / max(m, 1)) ** 2


def _block_size(waste: int, n_times: int) -> int:
    """Pick an FFT size for blocks that each lose `waste` samples to overlap."""
    return min(
        max(512, 1 << (4 * waste).bit_length()),
        next_fast_len(n_times + waste, real=True),
    )


def _pad(x: Floats, hop: int, overlap: int) -> Floats:
    """Copy `x`, with zeros to fill the last block."""
    n_blocks = max(1, -(-(x.size - overlap) // hop))
    return np.concatenate([x, np.zeros(n_blocks * hop + overlap - x.size)])


def _blocks(padded: Floats, hop: int, overlap: int) -> Floats:
    shape = ((padded.size - overlap) // hop, hop + overlap)
    return as_strided(padded, shape, (hop * padded.itemsize, padded.itemsize))


def _lag_sums(blocks: Floats, size: int, n: int) -> Floats:
    parts = rfft(blocks, size).view(np.float64)
    squares = np.einsum("ij,ij->j", parts, parts)
    return irfft(squares[::2] + squares[1::2], size)[:n]
