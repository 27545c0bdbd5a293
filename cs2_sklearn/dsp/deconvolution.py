"""The whole filter that undoes a path: whitening, noise suppression and phase."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._typing import Floats
from .allpass import REACH, fit_allpass
from .blocks import Blocks
from .whitening import Filter, apply_filter, design_filter, regularised_predictor
from .wiener import wiener_taps


class Deconvolution(NamedTuple):
    """The settings of a blind deconvolution, and the steps that follow from them.

    Its filters are causal for plain minimum phase, and otherwise centred.
    """

    n: int
    phase: str
    scale: str
    sensor_noise: float | str | None

    @property
    def causal(self) -> bool:
        return self.phase == "minimum" and self.sensor_noise is None

    @property
    def n_taps(self) -> int:
        if self.causal:
            return self.n
        reach = self.n // 2 if self.phase == "zero" else self.n - 1
        reach += self.n // 2 * (self.sensor_noise is not None)
        return 2 * (reach + REACH * (self.phase == "mixed")) + 1

    @property
    def delay(self) -> int:
        """The index of lag 0."""
        return 0 if self.causal else self.n_taps // 2

    def whiten(self, x: Floats) -> tuple[Floats, Floats]:
        """Filter `x` with a filter of its own; return the output and the taps."""
        blocks = Blocks(x, self.n_taps)
        r = blocks.autocorrelation(self.n)
        filter_ = self._complete(design_filter(r, self.phase == "zero", x), x.size, [x])
        y = apply_filter(blocks, filter_)
        gain = (
            (blocks.power if self.scale == "input" else 1) * y.size / (y @ y)
        ) ** 0.5
        y *= gain
        return y, gain * filter_.taps

    def learn(self, r: Floats, n_samples: int, signals: Iterable[Floats]) -> Floats:
        """Return one filter's taps for `signals`, whose mean autocorrelation is `r`.

        Only mixed phase reads the signals.
        """
        whitening = design_filter(r, self.phase == "zero")
        taps = self._complete(whitening, n_samples, signals).taps
        return taps * np.sqrt(r[0]) if self.scale == "input" else taps

    def restore(self, taps: Floats, r: Floats) -> Filter:
        """Turn the result of `learn` back into a filter."""
        return Filter(taps, self.delay, regularised_predictor(r)[1])

    def _complete(
        self, whitening: Filter, n_samples: int, signals: Iterable[Floats]
    ) -> Filter:
        taps = whitening.taps
        if not self.causal and self.phase != "zero":
            taps = np.pad(taps, (taps.size - 1, 0))
        if self.sensor_noise is not None:
            noise = None if self.sensor_noise == "auto" else float(self.sensor_noise)
            taps = np.convolve(taps, wiener_taps(whitening.taps, noise, n_samples))
        if self.phase == "mixed":
            white = (apply_filter(Blocks(x, self.n), whitening) for x in signals)
            taps = np.convolve(taps, fit_allpass(white))
        return Filter(taps, self.delay, whitening.predictor)
