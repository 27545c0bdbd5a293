"""Envelope spectra, as heights over their own floor. Frequencies are per sample."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.fft import next_fast_len, rfft

from ..._typing import Floats
from ..whitening import FADE

#: Samples of an envelope per cycle of the highest fault: enough for five harmonics of
#: its highest decoy, and their sidebands.
SAMPLES_PER_CYCLE = 12
#: The floor is measured in blocks that end this many times as high as they start, and
#: hold at least so many bins.
FLOOR_RATIO, FLOOR_BINS = 1.3, 64
#: A line's half-width: half a bin from the recording's length, and this share of its
#: frequency from the wander of a steady shaft.
WANDER = 0.0015
#: A line may be this much taller than expected, and still be put down to its cause.
MARGIN = 2


@dataclass(frozen=True)
class EnvelopeSpectra:
    """The envelope spectra of some bands, in which noise averages 1."""

    #: Of shape (n_points, n_bands).
    heights: Floats
    #: The frequency between two points, which is about half a bin.
    spacing: float
    #: The width of a bin: one cycle per recording.
    resolution: float

    @property
    def highest(self) -> float:
        return self.spacing * len(self.heights)

    def at(self, frequencies: Floats) -> Floats:
        """Return the heights nearest to `frequencies`, with a last axis of bands."""
        points = np.rint(abs(frequencies) / self.spacing).astype(np.intp)
        return self.heights.take(points, axis=0, mode="clip")

    def unresolved(self, one: float, other: float) -> bool:
        """Whether lines at two frequencies would merge."""
        return abs(one - other) < self.resolution / 2 + WANDER * (one + other)

    def levels(self, lines: Floats) -> Floats:
        """Return the mean heights within about a bin around each of `lines`."""
        return self.at(lines + self.spacing * np.array([[-1], [0], [1]])).mean(axis=0)

    def smoothed(self, width: float, highest: float) -> "EnvelopeSpectra":
        """Average the heights over `width`, as far up as the frequency `highest`."""
        count = max(round(width / self.spacing) | 1, 3)
        kept = self.heights[: int(highest / self.spacing) + count]
        ones = np.ones((count // 2, kept.shape[1]), kept.dtype)
        sums = _moving_sum(np.concatenate([ones, kept, ones]), count)
        return replace(self, heights=sums / count)

    def without(self, lines: Floats, levels: Floats) -> "EnvelopeSpectra":
        """Raise the floor by ascending `lines`, whose `levels` in each band are known.

        A line's skirt falls as the square of the distance, as an untapered one's does.
        """
        frequencies = self.spacing * np.arange(len(self.heights))
        nearest = np.searchsorted((lines[1:] + lines[:-1]) / 2, frequencies)
        half_width = self.resolution / 2 + WANDER * lines[nearest]
        distance = np.maximum(abs(frequencies - lines[nearest]), half_width)
        skirt = np.square(half_width / distance, dtype="f4")[:, np.newaxis]
        floor = 1 + (MARGIN * np.maximum(levels - 1, 0))[nearest] * skirt
        return replace(self, heights=self.heights / floor)


def signal_spectrum(x: Floats, highest: float) -> EnvelopeSpectra:
    """Return the spectrum of one signal's power, for faults up to `highest`.

    A signal of one sign is an envelope already, and keeps its mean.
    """
    centred = x - x.mean() if x.min() < 0 < x.max() else x
    step = max(int(1 / (SAMPLES_PER_CYCLE * highest)), 1)
    blocks = centred[: x.size // step * step].reshape(-1, step)
    power = np.einsum("ij,ij->i", blocks, blocks)
    return envelope_spectra((power / (power.max() or 1))[None].astype("f4"), step)


def envelope_spectra(powers: Floats, step: float) -> EnvelopeSpectra:
    """Analyse the power of each band, which was sampled every `step` samples."""
    edge = int(FADE * powers.shape[1])
    powers = powers[:, edge : powers.shape[1] - edge]
    tiny = np.finfo(powers.dtype).tiny
    # The logarithm keeps a glitch, or bursts of interference, from raising the floor.
    levels = np.log(1 + powers / (powers.mean(axis=1, keepdims=True) + tiny))
    levels -= levels.mean(axis=1, keepdims=True)
    # Padding keeps a line between two bins from losing 4 dB.
    size = next_fast_len(2 * levels.shape[1], real=True)
    spectra = rfft(levels, size)
    # No line can be told from the rounding of the levels.
    rounding = levels.shape[1] * np.finfo(levels.dtype).eps ** 2
    density = np.ascontiguousarray((spectra.real**2 + spectra.imag**2 + rounding).T)
    heights = density / _floor(density)
    heights[[0, -1]] = 1  # the mean is no line, and `at` gives the last for all beyond
    return EnvelopeSpectra(heights, 1 / (size * step), 1 / (levels.shape[1] * step))


def _moving_sum(values: Floats, count: int) -> Floats:
    """Sum each `count` rows, by doubling: several times as fast as a `cumsum`."""
    if count == 1:
        return values
    halves = _moving_sum(values, count // 2)
    sums = halves[: -(count // 2)] + halves[count // 2 :]
    return sums[:-1] + values[count - 1 :] if count % 2 else sums


def _floor(density: Floats) -> Floats:
    """Return the mean of the noise under the lines, from local geometric means."""
    n_points = len(density)
    edges = [0]
    while (stop := max(FLOOR_RATIO * edges[-1], edges[-1] + 2 * FLOOR_BINS)) < (
        n_points - FLOOR_BINS
    ):
        edges.append(int(stop))
    edges.append(n_points)
    logs = np.log(density)
    means = [np.einsum("ij->j", logs[a:b]) / (b - a) for a, b in pairwise(edges)]
    middles = np.convolve(edges, [0.5, 0.5], "valid")
    blocks = np.arange(middles.size, dtype="f4")
    position = np.interp(np.arange(n_points), middles, blocks).astype("f4")
    shares = np.maximum(1 - abs(position - blocks[:, np.newaxis]), 0)
    # The logarithm of exponential noise averages Euler's constant too low.
    return np.exp(shares.T @ (np.array(means) + np.euler_gamma))
