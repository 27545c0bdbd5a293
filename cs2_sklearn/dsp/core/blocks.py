"""Autocorrelation and convolution of long signals, from one set of short FFTs.

A batch of blocks that fit in the cache is about twice as fast as one long FFT, and
its cost is linear in the signal's length.
"""

from functools import lru_cache

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from ..._typing import Complexes, Floats

#: Share of the record that the taper takes at each end.
TAPER = 0.05
_TRIANGLE = np.triu(np.ones((128, 128)))


class Blocks:
    """Signals less their `tapered_mean`, ready for up to `n_taps` lags or taps.

    Time is the last axis. To save copies, each method uses up its data: call it once
    at most.
    """

    def __init__(self, x: Floats, n_taps: int) -> None:
        self.signal, self.mean = x, tapered_mean(x)
        *self._batch, n_times = x.shape
        size = max(1024, 1 << (4 * n_taps).bit_length())
        hop = size - n_taps + 1
        if n_times + n_taps <= size:
            hop = size = next_fast_len(n_times + n_taps, real=True)
        self._size, self._hop = size, hop

        n_full, rest = divmod(n_times, hop)
        blocks = np.empty((*self._batch, -(-(n_times + n_taps - 1) // hop), size))
        blocks[..., hop:] = blocks[..., n_full:, :] = 0
        full = x[..., : n_times - rest].reshape(*self._batch, n_full, hop)
        np.subtract(full, self.mean[..., np.newaxis], out=blocks[..., :n_full, :hop])
        if rest:
            blocks[..., n_full, :rest] = x[..., -rest:] - self.mean
        self.power = sum_of_squares(blocks.reshape(*self._batch, -1)) / n_times
        self._blocks, self._spectra = blocks, rfft(blocks)

    def autocorrelation(self, n: int) -> Floats:
        """Estimate lags 0 to n - 1 from the tapered record.

        Without the taper, leakage from the edges would fill the spectrum's valleys.
        The estimate is positive semi-definite; lag 0 is the tapered record's power.
        """
        blocks, hop = self._blocks[..., : self._hop], self._hop
        n_blocks = blocks.shape[-2]
        first, last, window, weight = _taper(self.signal.shape[-1], n_blocks, hop)
        blocks[..., :first, :] *= window[:first]
        blocks[..., last:, :] *= window[first:]
        # Only the blocks that the taper touched need a second transform.
        ends = [self._blocks[..., :first, :], self._blocks[..., last:, :]]
        energy = _energy(rfft(np.concatenate(ends, axis=-2)))
        energy += _energy(self._spectra[..., first:last, :])
        sums = irfft(energy, self._size)[..., :n]
        if n > 1 and n_blocks > 1:
            sums[..., 1:] += _across(
                blocks[..., :-1, 1 - n :], blocks[..., 1:, : n - 1]
            )
        return sums / weight

    def convolve(self, taps: Floats) -> Floats:
        """Return the full convolution with `taps`, by overlap-add."""
        hop = self._hop
        self._spectra *= rfft(taps, self._size)[..., np.newaxis, :]
        blocks = irfft(self._spectra, self._size)
        # Memory that was just used is still in the cache.
        full = np.ndarray((*blocks.shape[:-1], hop), float, self._blocks)
        full[:] = blocks[..., :hop]
        full[..., 1:, : self._size - hop] += blocks[..., :-1, hop:]
        length = self.signal.shape[-1] + taps.shape[-1] - 1
        return full.reshape(*self._batch, -1)[..., :length]


def tapered_mean(x: Floats) -> Floats:
    """Return the mean, free of leakage from the record's edges, in an axis of size 1.

    A whitening filter would amplify that leakage if the path is weak at 0 Hz.
    """
    n_times = x.shape[-1]
    ramp = _ramp(n_times)
    m = ramp.size
    ends = (x[..., :m] + x[..., : -m - 1 : -1]) * ramp
    total = x[..., m : n_times - m].sum(axis=-1) + ends.sum(axis=-1)
    return total[..., np.newaxis] / (n_times - m)


def sum_of_squares(x: Floats) -> Floats:
    """Return each signal's energy, in an axis of size 1."""
    return (x[..., np.newaxis, :] @ x[..., np.newaxis])[..., 0]


def autocorrelation(x: Floats, n: int) -> Floats:
    """Return `Blocks.autocorrelation` of `x`."""
    return Blocks(x, n).autocorrelation(n)


def convolve_valid(x: Floats, taps: Floats) -> Floats:
    """Convolve one signal, less its mean; keep the samples that all `taps` reach."""
    return Blocks(x, taps.size).convolve(taps)[taps.size - 1 : x.size]


def _energy(spectra: Complexes) -> Floats:
    parts = spectra.view(np.float64)
    squares = np.einsum("...ij,...ij->...j", parts, parts)
    return squares[..., ::2] + squares[..., 1::2]


def _across(tails: Floats, heads: Floats) -> Floats:
    """Sum, from lag 1 up, the products of samples in neighbouring blocks."""
    m = tails.shape[-1]
    if not 8 <= m <= len(_TRIANGLE):
        size = next_fast_len(2 * m, real=True)
        cross = (rfft(tails, size).conj() * rfft(heads, size)).sum(axis=-2)
        return irfft(cross, size)[..., np.arange(1 - m, 1)]
    products = np.ascontiguousarray(tails[..., ::-1]).swapaxes(-1, -2) @ heads
    # Starting each row one place early turns the anti-diagonals into columns.
    strides = (*products.strides[:-2], 8 * (m - 1), 8)
    skewed = np.ndarray(products.shape, float, products, 0, strides)
    return np.einsum("...ij,ij->...j", skewed, _TRIANGLE[:m, :m])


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
