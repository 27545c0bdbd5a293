"""The whole filter that undoes a path: whitening, noise suppression and phase."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._typing import Floats
from .allpass import REACH, fit_allpass
from .correlation import autocorrelation, centre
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
        centred = centre(x)
        r = autocorrelation(centred, self.n)
        # With 24 bits or fewer, the deepest valleys hold only rounding error.
        precise = (np.frexp(x[:: x.size // 64 + 1])[0] * 2**24 % 1).any()
        whitening = design_filter(r, self.phase == "zero", centred if precise else None)
        filter_ = self._complete(whitening, x.size, [centred])

        y = apply_filter(centred, filter_)
        gain = np.sqrt(
            (centred @ centred if self.scale == "input" else y.size) / (y @ y)
        )
        y *= gain
        return y, gain * filter_.taps

    def correlate(self, x: Floats) -> Floats:
        """Return the autocorrelation of `x`, to be averaged for `learn`."""
        return autocorrelation(centre(x), self.n)

    def learn(self, r: Floats, n_samples: int, signals: Iterable[Floats]) -> Floats:
        """Return one filter's taps for `signals`, whose mean autocorrelation is `r`.

        Only mixed phase reads the signals.
        """
        whitening = design_filter(r, self.phase == "zero")
        taps = self._complete(whitening, n_samples, map(centre, signals)).taps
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
            white = (apply_filter(x, whitening) for x in signals)
            taps = np.convolve(taps, fit_allpass(white))
        return Filter(taps, self.delay, whitening.predictor)
