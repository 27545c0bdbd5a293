"""The whole filter that undoes a path: whitening, noise suppression and phase."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import numpy as np

from ..._typing import Floats
from ..core import Blocks, find_dropout, may_be_damaged, sum_of_squares
from ..envelope import mend_knocks
from .allpass import REACH, fit_allpass
from .filters import Filter, apply_filters, design_filter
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
        if self.sensor_noise is not None:
            reach += self.n // 2
        if self.phase == "mixed":
            reach += REACH
        return 2 * reach + 1

    @property
    def delay(self) -> int:
        """The index of lag 0."""
        return 0 if self.causal else self.n_taps // 2

    def whiten(
        self, X: Floats, learned: Sequence[Filter | None]
    ) -> tuple[Floats, Floats]:
        """Filter each row, and return the outputs and the taps.

        A row without a learned filter gets one of its own. The ends of a dropout are
        steps that no path has smoothed, so the spikes that they become are mended.
        """
        blocks, filters = Blocks(X, self.n_taps), list(learned)
        own = [i for i, filter_ in enumerate(learned) if filter_ is None]
        if own:
            r = blocks.autocorrelation(self.n)
        for i in own:
            whitening = design_filter(r[i], self.phase == "zero", X[i])
            filters[i] = self._complete(whitening, X.shape[1], [X[i]])
        complete = cast("list[Filter]", filters)
        Y = apply_filters(blocks, complete)
        for i in np.flatnonzero(may_be_damaged(X)).tolist():
            if find_dropout(X[i]):
                Y[i] = mend_knocks(Y[i])

        gains = np.ones((len(X), 1))
        power = blocks.power[own] if self.scale == "input" else 1
        gains[own] = np.sqrt(power * X.shape[1] / sum_of_squares(Y)[own])
        Y *= gains
        return Y, gains * [filter_.taps for filter_ in complete]

    def learn(self, r: Floats, n_samples: int, signals: Iterable[Floats]) -> Floats:
        """Return one filter's taps for `signals`, whose mean autocorrelation is `r`.

        Only mixed phase reads the signals.
        """
        whitening = design_filter(r, self.phase == "zero")
        taps = self._complete(whitening, n_samples, signals).taps
        return taps * np.sqrt(r[0]) if self.scale == "input" else taps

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
            blocks = (Blocks(x[np.newaxis], self.n) for x in signals)
            white = (apply_filters(row, [whitening])[0] for row in blocks)
            taps = np.convolve(taps, fit_allpass(white))
        return Filter(taps, self.delay, whitening.predictor)
