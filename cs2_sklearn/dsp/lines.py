"""The standard deviation of a signal over time, as a sum of cyclic lines."""

from typing import NamedTuple

import numpy as np

from .._typing import Complexes, Floats
from .floor import fft_size, floor_shape, noise_floor, periodogram
from .frames import blend, split
from .peaks import find_peaks
from .significance import critical_height, joint_p_value, posterior_gains, rarity
from .sinusoids import Sinusoids

MAX_LINES = 256
MAX_REFINEMENTS = 3
#: Peaks are fitted down to the height that noise reaches this often.
DOUBTFUL = 12.0
#: Lines closer than this, in bins, are one line.
RESOLUTION = 0.75


class Lines(NamedTuple):
    """A fitted variance, and the lines that passed the threshold, strongest first."""

    variance: Floats
    #: Cycles per sample.
    frequency: Floats
    #: Amplitude over the mean of the standard deviation.
    depth: Floats
    #: Minus log10 of the number of noise peaks expected to be as high.
    significance: Floats


def fit_lines(
    y: Floats,
    length: int,
    threshold: float | str | None = "auto",
    false_alarm_rate: float = 0.01,
) -> Lines:
    """Fit the variance of the zero-mean `y`, with lines coherent over `length` samples.

    Peaks in the spectrum of ``y ** 2`` give the first lines, and a least-squares fit
    to ``abs(y)`` their amplitudes. Each refinement is a Fisher scoring step of the
    Gaussian likelihood. It trusts quiet samples most, so its residual has a lower
    floor, in which further lines may show.
    """
    power = y @ y / y.size
    frames = split(y / np.sqrt(power), length)
    squares = frames * frames
    search = _Search(frames, y.size / length, threshold, false_alarm_rate)

    omega, height = search.peaks(squares - squares.mean(axis=1, keepdims=True))
    if not search.detects(height):
        return Lines(np.full(y.size, power), *np.empty((3, 0)))
    basis = Sinusoids(omega, length)
    transform = basis.analyse(np.abs(frames))
    amplitudes = basis.solve(transform)

    for _ in range(MAX_REFINEMENTS):
        deviation = basis.synthesise(
            basis.solve(transform, search.gains(omega, height))
        )
        norm = np.sqrt(np.vdot(deviation, deviation) / deviation.size)
        deviation /= norm
        step = _scoring_step(deviation, squares)
        omega = omega + basis.frequency_step(amplitudes / norm, step)

        new_omega, new_height = search.peaks(step, known=omega)
        omega = np.clip(np.append(omega, new_omega), 0.5 / length, np.pi)
        basis = Sinusoids(omega, length)
        transform = basis.analyse(deviation + step)
        amplitudes = basis.solve(transform)
        height = basis.power(amplitudes) / search.floor_at(omega)
        if not search.passes(new_height).any():
            break

    shrunk = basis.solve(transform, search.gains(omega, height))
    shrunk[:, 0] = _shrink_levels(shrunk[:, 0].real, search.floor[0] / length**2)
    variance = blend(basis.synthesise(shrunk), y.size) ** 2
    variance *= power / variance.mean()

    order = np.argsort(-height)
    order = order[search.passes(height[order])]
    return Lines(
        variance,
        omega[order] / (2 * np.pi),
        _depths(amplitudes, height)[order],
        search.rarity(height[order]) / np.log(10),
    )


class _Search:
    """Finds and weighs peaks in one signal's frames, under one threshold rule."""

    def __init__(
        self,
        frames: Floats,
        n_frames: float,
        threshold: float | str | None,
        rate: float,
    ) -> None:
        self.length, self.n_frames, self.rate = frames.shape[1], n_frames, rate
        self.n_bins = self.length / 2
        self.multiple = None if threshold == "auto" else float(threshold or 0)
        self.n_doubtful = max(min(DOUBTFUL, self.n_bins / 100), 2.0)
        self.size = fft_size(self.length)
        self.shape = floor_shape(frames, self.size)

    def peaks(
        self, residual: Floats, known: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Return the frequency and height of new peaks, and update the floor."""
        power = periodogram(residual, 2 * self.size)
        self.floor = noise_floor(power[::2], self.shape, self.n_frames)
        if self.multiple is None:
            height = critical_height(self.n_doubtful, self.n_bins, self.n_frames)
            cut = np.repeat(height * self.floor, 2)[:-1]
        else:
            cut = np.full(power.size, self.multiple**2 * np.median(power))

        known = np.empty(0) if known is None else known
        omega, top = find_peaks(power, cut, self.length, MAX_LINES - known.size)
        gap = abs(omega[:, np.newaxis] - known).min(axis=1, initial=np.inf)
        new = gap > RESOLUTION * 2 * np.pi / self.length
        return omega[new], top[new] / self.floor_at(omega[new])

    def floor_at(self, omega: Floats) -> Floats:
        return self.floor[np.rint(omega * self.size / (2 * np.pi)).astype(int)]

    def rarity(self, height: Floats) -> Floats:
        return rarity(height, self.n_bins, self.n_frames)

    def detects(self, height: Floats) -> bool:
        """Say whether the signal is modulated at all."""
        if self.multiple is not None:
            return height.size > 0
        return joint_p_value(self.rarity(height)) < self.rate

    def passes(self, height: Floats) -> np.ndarray:
        """Say which peaks are lines, each on its own evidence."""
        if self.multiple is not None:
            return np.full(height.size, True)
        return self.rarity(height) > -np.log(self.rate)

    def gains(self, omega: Floats, height: Floats) -> Floats:
        """Return the share of each peak's amplitude to keep."""
        if self.multiple is not None:
            return np.ones(omega.size)
        belief = posterior_gains(
            omega, self.rarity(height), self.n_bins, self.n_doubtful
        )
        return np.maximum(belief * (1 - 1 / np.maximum(height, 1)), 1e-9)


def _scoring_step(deviation: Floats, squares: Floats) -> Floats:
    """Return the change to `deviation` that each sample asks for, weighted."""
    variance = deviation * deviation
    # The offset bounds the weight of samples where the fit is near zero.
    weight = deviation / np.square(variance + 0.2)
    weight *= deviation.size / (2 * np.vdot(weight, deviation))
    return weight * (squares - variance)


def _shrink_levels(levels: Floats, noise: float) -> Floats:
    """Pull the frames' mean levels together, as far as noise explains their spread."""
    gain = 1 - noise / max(levels.var(), noise)
    return levels.mean() + gain * (levels - levels.mean())


def _depths(amplitudes: Complexes, height: Floats) -> Floats:
    """Return each line's amplitude over the mean, less the noise's share."""
    power = (abs(amplitudes) ** 2).mean(axis=0)
    return np.sqrt(power[1:] / power[0] * (1 - 1 / np.maximum(height, 1)))
