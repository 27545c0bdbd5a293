"""The search for lines in the spectrum of a squared signal."""

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from ..core import fft_size, find_peaks, periodogram
from .floor import floor_shape, noise_floor
from .significance import critical_height, joint_p_value, posterior_gains, rarity

MAX_LINES = 256
#: Peaks are fitted down to the height that noise reaches this often.
DOUBTFUL = 12.0
#: Lines closer than this, in bins, are one line.
RESOLUTION = 0.75


class LineSearch:
    """Finds and weighs peaks in one signal's frames, under one threshold rule.

    Attributes
    ----------
    floor : ndarray
        The noise floor in the last residual, bin by bin.
    masked : bool
        Whether, in the last residual, tall peaks may have hidden others.
    """

    def __init__(
        self,
        frames: Floats,
        n_frames: float,
        threshold: float | str | None,
        false_alarm_rate: float,
    ) -> None:
        self._length, self._n_frames = frames.shape[1], n_frames
        self._n_bins = self._length / 2
        self._rate = false_alarm_rate
        self._multiple = None if threshold == "auto" else float(threshold or 0)
        self._n_doubtful = max(min(DOUBTFUL, self._n_bins / 100), 2.0)
        self._lowest = critical_height(self._n_doubtful, self._n_bins, n_frames)
        self._size = fft_size(self._length)
        self._shape = floor_shape(frames, self._size)

    def peaks(self, residual: Floats, known: Floats) -> tuple[Floats, Floats]:
        """Return the frequency and height of the peaks that are not `known`."""
        power = periodogram(residual, 2 * self._size)
        self.floor = noise_floor(power[::2], self._shape, self._n_frames)
        self._energy = np.vdot(residual, residual)
        if self._multiple is None:
            cut = self._lowest * self.floor
        else:
            cut = np.full(self.floor.size, self._multiple**2 * np.median(power))
        limit = MAX_LINES - known.size
        omega, top, self.masked = find_peaks(power, cut, self._length, limit)
        if known.size:
            gap = abs(omega[:, np.newaxis] - known).min(axis=1)
            new = gap > RESOLUTION * 2 * np.pi / self._length
            omega, top = omega[new], top[new]
        return omega, self.height(omega, top)

    def follow(self, residual: Floats) -> None:
        """Scale the floor to a new residual, without searching it."""
        energy = np.vdot(residual, residual)
        self.floor *= energy / self._energy
        self._energy = energy

    def height(self, omega: Floats, power: Floats) -> Floats:
        """Return `power` over the floor."""
        return power / self.floor[(omega * self._size / (2 * np.pi) + 0.5).astype(int)]

    def rarity(self, height: Floats) -> Floats:
        return rarity(height, self._n_bins, self._n_frames)

    def detects(self, height: Floats) -> bool:
        """Say whether the signal is modulated at all."""
        if self._multiple is not None:
            return height.size > 0
        return joint_p_value(self.rarity(height)) < self._rate

    def passes(self, height: Floats) -> NDArray[np.bool_]:
        """Say which peaks are lines, each on its own evidence."""
        if self._multiple is not None:
            return np.full(height.size, True)
        return self.rarity(height) > -np.log(self._rate)

    def gains(self, omega: Floats, height: Floats) -> Floats:
        """Return the share of each peak's amplitude to keep."""
        if self._multiple is not None:
            return np.ones(omega.size)
        rarities = self.rarity(height)
        belief = posterior_gains(omega, rarities, self._n_bins, self._n_doubtful)
        return np.maximum(belief * (1 - 1 / np.maximum(height, 1)), 1e-9)

    def rough_gains(self, height: Floats) -> Floats:
        """Return a quick stand-in for `gains`, good enough for weights."""
        return 1 - (self._lowest / np.maximum(height, 1.0001 * self._lowest)) ** 2
