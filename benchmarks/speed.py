"""Time on 100 recordings of 24,000 samples, on one thread.

The unit is one rfft plus irfft of the batch. The peers are timed if they are there:
``pip install gwpy`` and ``pip install --no-deps openconmo``.
"""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from report import best_times, print_table
from scipy.fft import irfft, rfft
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from cs2_sklearn import (
    BlindWhitener,
    CS2EnvelopeEstimator,
    ToneRemover,
    make_cs2_pipeline,
)
from cs2_sklearn.datasets import make_cs2_signal

FS = 24_000
UNIT = "`rfft` plus `irfft`"


def batch(**options: object) -> np.ndarray:
    draws = [make_cs2_signal(random_state=i, **options) for i in range(100)]
    return np.array([data.signal for data in draws])


def with_drifting_tones(X: np.ndarray) -> np.ndarray:
    """Add 100 harmonics of a shaft whose speed rises by 0.05%."""
    turns = np.cumsum(np.linspace(29.5, 29.515, X.shape[1])) / FS
    tones = sum(np.cos(2 * np.pi * k * turns + k * k) for k in range(1, 101))
    return X + X.std(axis=1, keepdims=True) * tones


def peers(X: np.ndarray) -> dict[str, Callable[[], object]]:
    tasks = {}
    if find_spec("openconmo"):
        from openconmo.benchmark_methods import cepstrum_prewhitening, envelope

        def prewhiten() -> list[np.ndarray]:
            return [cepstrum_prewhitening(x, FS)[1] for x in X]

        tasks["openconmo, prewhitening"] = prewhiten
        tasks["openconmo, with envelope"] = lambda: [
            envelope(y, FS) for y in prewhiten()
        ]
    if find_spec("gwpy"):
        from gwpy.timeseries import TimeSeries

        tasks["gwpy, 512-sample filter"] = lambda: [
            TimeSeries(x, sample_rate=FS).whiten(512 / FS, fduration=512 / FS)
            for x in X
        ]
    return tasks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    args = parser.parse_args()
    X, tonal, mixed = batch(), batch(n_tones=10), batch(mixed_phase=True)
    chain = make_pipeline(BlindWhitener(), CS2EnvelopeEstimator())
    faults = {"inner": 162.0, "outer": 107.0, "ball": 141.0}
    quick = {
        "`BlindWhitener(n=101)`": (BlindWhitener(101), X),
        "The default whitener and envelope": (chain, X),
        '`sensor_noise="auto"`': (BlindWhitener(sensor_noise="auto"), X),
        "`ToneRemover`, no tones": (ToneRemover(), X),
        "`ToneRemover`, ten tones": (ToneRemover(), tonal),
        "`ToneRemover`, 100 drifting tones": (ToneRemover(), with_drifting_tones(X)),
        "`make_cs2_pipeline`": (make_cs2_pipeline(FS, frequencies=faults), X),
    }
    slow = {
        '`phase="zero"`, `n=1023`': (BlindWhitener(1023, phase="zero"), X),
        '`phase="mixed"`': (BlindWhitener(phase="mixed"), mixed),
    }

    def tasks(models: dict) -> dict[str, Callable[[], object]]:
        return {name: partial(m.fit_transform, x) for name, (m, x) in models.items()}

    with threadpool_limits(1):
        reference = {UNIT: lambda: irfft(rfft(X))}
        times = best_times(reference | tasks(quick) | peers(X), args.repeats)
        times = pd.concat([times, best_times(tasks(slow), 1)])
    table = pd.DataFrame(
        {"ms per row": 1e3 * times / len(X), "Units": times / times[UNIT]}
    )
    print_table(f"Best of {args.repeats}", table)


if __name__ == "__main__":
    main()
