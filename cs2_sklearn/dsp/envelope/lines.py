"""The standard deviation of a signal over time, as a sum of cyclic lines."""

import numpy as np

from ..._typing import Floats
from ..core import Sinusoids, blend, split
from .search import LineSearch

MAX_SEARCHES = 3


class LineFit:
    """Lines in the zero-mean `y` that stay coherent over `length` samples.

    Peaks in the spectrum of ``y ** 2`` give the lines, and a least-squares fit to
    ``abs(y)`` their first amplitudes. A Fisher scoring step of the Gaussian likelihood,
    which trusts quiet samples most, refines them. Where tall lines may mask others, the
    step also moves the frequencies, and its residual is searched again.
    """

    def __init__(
        self,
        y: Floats,
        length: int,
        threshold: float | str | None = "auto",
        false_alarm_rate: float = 0.01,
    ) -> None:
        self._n_times, self._power = y.size, y @ y / y.size
        frames = split(y * self._power**-0.5, length)
        self._search = LineSearch(frames, y.size / length, threshold, false_alarm_rate)
        squares = frames * frames
        levels = squares.sum(axis=1, keepdims=True) / length
        self._omega, self._height = self._search.peaks(squares - levels, np.empty(0))
        self.modulated = self._search.detects(self._height)
        if self.modulated:
            self._basis = Sinusoids(self._omega, length)
            self._transform = self._basis.analyse(abs(frames))
            for _ in range(MAX_SEARCHES):
                if not self._refine(squares):
                    break

    def variance(self) -> Floats:
        """Return the variance at each sample, with doubtful lines shrunk."""
        if not self.modulated:
            return np.full(self._n_times, self._power)
        gains = self._search.gains(self._omega, self._height)
        amplitudes = self._basis.solve(self._transform, gains)
        if len(amplitudes) > 1:
            noise = self._search.floor[0] / self._basis.length**2
            amplitudes[:, 0] = _shrink_levels(amplitudes[:, 0].real, noise)
        variance = blend(self._basis.synthesise(amplitudes), self._n_times)
        variance *= variance
        variance *= self._power * variance.size / variance.sum()
        return variance

    def table(self) -> Floats:
        """Return a row for each line that passes, the most significant first.

        The columns are the frequency in cycles per sample, the amplitude over the mean
        deviation, and minus log10 of the number of noise peaks expected to be as high.
        """
        if not self.modulated:
            return np.empty((0, 3))
        height = self._height
        power = (abs(self._basis.solve(self._transform)) ** 2).mean(axis=0)
        depth = np.sqrt(power[1:] / power[0] * (1 - 1 / np.maximum(height, 1)))
        significance = self._search.rarity(height) / np.log(10)
        table = np.column_stack([self._omega / (2 * np.pi), depth, significance])
        order = np.argsort(-height)
        return table[order[self._search.passes(height[order])]]

    def _refine(self, squares: Floats) -> bool:
        """Take one scoring step, and say whether it revealed a new line."""
        basis, search = self._basis, self._search
        amplitudes = basis.solve(self._transform, search.rough_gains(self._height))
        deviation = basis.synthesise(amplitudes)
        norm = np.sqrt(deviation.size / np.vdot(deviation, deviation))
        deviation *= norm
        step = _scoring_step(deviation, squares)

        revealed = False
        if search.masked:
            shift = basis.frequency_step(norm * basis.solve(self._transform), step)
            omega, height = search.peaks(step, known=self._omega + shift)
            revealed = search.masked = bool(search.passes(height).any())
            omega = np.concatenate([self._omega + shift, omega])
            self._omega = omega.clip(0.5 / basis.length, np.pi)
            self._basis = basis = Sinusoids(self._omega, basis.length)
        else:
            search.follow(step)

        step += deviation
        self._transform = basis.analyse(step)
        self._height = search.height(self._omega, basis.power(self._transform))
        return revealed


def line_variance(
    y: Floats,
    length: int,
    threshold: float | str | None = "auto",
    false_alarm_rate: float = 0.01,
) -> Floats:
    """Estimate ``E[y ** 2]`` from the lines in `y`."""
    return LineFit(y, length, threshold, false_alarm_rate).variance()


def line_table(
    y: Floats, length: int, threshold: float | str | None, false_alarm_rate: float
) -> Floats:
    """List the lines in `y`."""
    return LineFit(y, length, threshold, false_alarm_rate).table()


def _scoring_step(deviation: Floats, squares: Floats) -> Floats:
    """Return the change to `deviation` that each sample asks for, weighted."""
    variance = deviation * deviation
    step = squares - variance
    variance += 0.2  # bounds the weight of samples where the fit is near zero
    variance *= variance
    weight = np.divide(deviation, variance, out=variance)
    step *= weight
    step *= deviation.size / (2 * np.vdot(weight, deviation))
    return step


def _shrink_levels(levels: Floats, noise: float) -> Floats:
    """Pull the frames' mean levels together, as far as noise explains their spread."""
    gain = 1 - noise / max(levels.var(), noise)
    return levels.mean() + gain * (levels - levels.mean())
