"""Autocorrelation and convolution of a long signal, from one set of short FFTs.

A batch of blocks that fit in the cache is about twice as fast as one long FFT, and
its cost is linear in the signal's length.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from .._typing import Complexes, Floats

#: Share of the record that the taper takes at each end.
TAPER = 0.05
_TRIANGLE = np.triu(np.ones((128, 128)))


class Blocks:
    """A signal less its `tapered_mean`, ready for up to `n_taps` lags or taps.

    To save copies, each method uses up its data: call it once at most.
    """

    def __init__(self, x: Floats, n_taps: int) -> None:
        self.signal, self.mean = x, tapered_mean(x)
        size = max(1024, 1 << (4 * n_taps).bit_length())
        hop = size - n_taps + 1
        if x.size + n_taps <= size:
            hop = size = next_fast_len(x.size + n_taps, real=True)
        self._size, self._hop = size, hop

        self._blocks = np.zeros((-(-(x.size + n_taps - 1) // hop), size))
        n_full, rest = divmod(x.size, hop)
        full = x[: x.size - rest].reshape(n_full, hop)
        np.subtract(full, self.mean, out=self._blocks[:n_full, :hop])
        self._blocks[n_full : n_full + 1, :rest] = x[x.size - rest :] - self.mean
        self.power = np.vdot(self._blocks, self._blocks) / x.size
        self._spectra = rfft(self._blocks)

    def autocorrelation(self, n: int) -> Floats:
        """Estimate lags 0 to n - 1 from the tapered record.

        Without the taper, leakage from the edges would fill the spectrum's valleys.
        The estimate is positive semi-definite; lag 0 is the tapered record's power.
        """
        blocks, hop = self._blocks, self._hop
        first, last, window, weight = _taper(self.signal.size, len(blocks), hop)
        blocks[:first, :hop] *= window[:first]
        blocks[last:, :hop] *= window[first:]
        # Only the blocks that the taper touched need a second transform.
        ends = rfft(np.concatenate([blocks[:first], blocks[last:]]))
        sums = irfft(_energy(self._spectra[first:last]) + _energy(ends), self._size)[:n]
        if n > 1 and len(blocks) > 1:
            sums[1:] += _across(blocks[:-1, hop - n + 1 : hop], blocks[1:, : n - 1])
        return sums / weight

    def convolve(self, taps: Floats) -> Floats:
        """Return the full convolution with `taps`, by overlap-add."""
        self._spectra *= rfft(taps, self._size)
        blocks = irfft(self._spectra, self._size)
        blocks[1:, : self._size - self._hop] += blocks[:-1, self._hop :]
        # Memory that was just used is still in the cache.
        full = self._blocks.ravel()[: len(blocks) * self._hop]
        full.reshape(-1, self._hop)[:] = blocks[:, : self._hop]
        return full[: self.signal.size + taps.size - 1]


def tapered_mean(x: Floats) -> float:
    """Return the mean, free of leakage from the record's edges.

    A whitening filter would amplify that leakage if the path is weak at 0 Hz.
    """
    ramp = _ramp(x.size)
    m = ramp.size
    return (x[m : x.size - m].sum() + (x[:m] + x[: -m - 1 : -1]) @ ramp) / (x.size - m)


def autocorrelation(x: Floats, n: int) -> Floats:
    """Return `Blocks.autocorrelation` of `x`."""
    return Blocks(x, n).autocorrelation(n)


def convolve_valid(x: Floats, taps: Floats) -> Floats:
    """Convolve `x`, less its mean, and keep the samples that all `taps` reach."""
    return Blocks(x, taps.size).convolve(taps)[taps.size - 1 : x.size]


def _energy(spectra: Complexes) -> Floats:
    parts = spectra.view(np.float64)
    squares = np.einsum("ij,ij->j", parts, parts)
    return squares[::2] + squares[1::2]


def _across(tails: Floats, heads: Floats) -> Floats:
    """Sum, from lag 1 up, the products of samples in neighbouring blocks."""
    m = tails.shape[1]
    if m > len(_TRIANGLE):
        size = next_fast_len(2 * m, real=True)
        cross = (rfft(tails, size).conj() * rfft(heads, size)).sum(axis=0)
        return irfft(cross, size)[np.arange(1 - m, 1)]
    products = np.ascontiguousarray(tails[:, ::-1]).T @ heads
    # Starting each row one place early turns the anti-diagonals into columns.
    skewed = np.ndarray((m, m), float, products, 0, (8 * (m - 1), 8))
    return np.einsum("ij,ij->j", skewed, _TRIANGLE[:m, :m])


@lru_cache(maxsize=4)
def _taper(n_times: int, n_blocks: int, hop: int) -> tuple[int, int, Floats, float]:
    """Return the range of blocks that the taper spares, the rest, and its energy."""
    ramp = _ramp(n_times)
    window = np.zeros(n_blocks * hop)
    window[:n_times] = np.concatenate(
        [ramp, np.ones(n_times - 2 * ramp.size), ramp[::-1]]
    )
    first = -(-ramp.size // hop)
    last = max((n_times - ramp.size) // hop, first)
    ends = np.delete(window.reshape(-1, hop), slice(first, last), axis=0)
    return first, last, ends, float(window @ window)


@lru_cache(maxsize=4)
def _ramp(n_times: int) -> Floats:
    m = int(TAPER * n_times)
    return np.sin(np.pi / 2 * (np.arange(m) + 0.5) / max(m, 1)) ** 2
