"""Time on recordings of 24,000 samples, on one thread.

The unit is one rfft plus irfft of the batch. The peers are timed if they are there:
``pip install gwpy`` and ``pip install --no-deps openconmo``.
"""

import argparse
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from baselines import cepstral_prewhitening
from report import best_times, print_table
from scipy.fft import irfft, rfft
from scipy.signal import hilbert
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.utils import Bunch
from threadpoolctl import threadpool_limits

from cs2_sklearn import (
    BlindWhitener,
    CS2EnvelopeEstimator,
    ToneRemover,
    make_cs2_pipeline,
    make_fault_pipeline,
)
from cs2_sklearn.datasets import make_cs2_signal, make_fleet

FS = 24_000
ORDERS = {"inner": 5.4152, "outer": 3.5848}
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
    tasks = {
        "Cepstral prewhitening and a Hilbert envelope, in scipy": lambda: abs(
            hilbert(cepstral_prewhitening(X))
        )
    }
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


def steps(repeats: int) -> pd.DataFrame:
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

    times = best_times(unit(X) | tasks(quick) | peers(X), repeats)
    return in_units(pd.concat([times, best_times(tasks(slow), 1)]), len(X))


def fault_chain(fleet: Bunch, repeats: int) -> pd.DataFrame:
    X = fleet.X.to_numpy()
    chain = make_fault_pipeline(fleet.fs, orders=ORDERS)
    tasks = unit(X) | {"`make_fault_pipeline`": partial(chain.fit_transform, fleet.X)}
    if find_spec("openconmo"):
        from openconmo.kurtogram import fast_kurtogram

        tasks["openconmo, the kurtogram alone"] = lambda: [
            fast_kurtogram(x, fleet.fs) for x in X
        ]
    return in_units(best_times(tasks, repeats), len(X))


def row_by_row(fleet: Bunch, repeats: int) -> pd.DataFrame:
    """Time fitted chains as a monitor calls them, and on the same rows in a batch."""
    rows = [fleet.X.iloc[[i]] for i in range(len(fleet.X))]

    def measure(chain: BaseEstimator) -> dict[str, float]:
        tasks = {
            "In a batch": partial(chain.fit(fleet.X).transform, fleet.X),
            "One at a time": lambda: [chain.transform(row) for row in rows],
        }
        ms = 1e3 * best_times(tasks, repeats) / len(rows)
        return {**ms, "Ratio": ms["One at a time"] / ms["In a batch"]}

    chains = {
        "`make_fault_pipeline`": make_fault_pipeline(fleet.fs, orders=ORDERS),
        "`make_cs2_pipeline`": make_cs2_pipeline(fleet.fs, orders=ORDERS),
        'with `scope="machine"`': make_cs2_pipeline(
            fleet.fs, orders=ORDERS, scope="machine"
        ),
        "The default whitener and envelope": make_pipeline(
            BlindWhitener(), CS2EnvelopeEstimator()
        ),
    }
    return pd.DataFrame({name: measure(chain) for name, chain in chains.items()}).T


def unit(X: np.ndarray) -> dict[str, Callable[[], object]]:
    return {UNIT: lambda: irfft(rfft(X))}


def in_units(times: pd.Series, n_rows: int) -> pd.DataFrame:
    return pd.DataFrame(
        {"ms per row": 1e3 * times / n_rows, "Units": times / times[UNIT]}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    repeats = parser.parse_args().repeats
    fleet = make_fleet(4, 10, 24_000, random_state=0)
    with threadpool_limits(1):
        print_table(f"100 rows, best of {repeats}", steps(repeats))
        print_table("40 rows, with two faults", fault_chain(fleet, repeats))
        title = f"A fitted chain, ms per row, with pandas {pd.__version__}"
        print_table(title, row_by_row(fleet, repeats))


if __name__ == "__main__":
    main()
