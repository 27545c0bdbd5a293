"""How time and memory grow with rows, length, workers and machines."""

import argparse
import pickle
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from report import best_times, print_table
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from cs2_sklearn import (
    BlindWhitener,
    CS2EnvelopeEstimator,
    make_cs2_pipeline,
    make_fault_pipeline,
)
from cs2_sklearn.datasets import make_cs2_signal, make_fleet

ORDERS = {"inner": 5.4152, "outer": 3.5848}
MODELS: dict[str, Callable[..., BaseEstimator]] = {
    "Whitener": BlindWhitener,
    "Whitener and envelope": lambda **jobs: make_pipeline(
        BlindWhitener(**jobs), CS2EnvelopeEstimator(**jobs)
    ),
    "`make_cs2_pipeline`": partial(make_cs2_pipeline, 24_000, frequencies={"f": 160}),
}


def peak_megabytes(task: Callable[[], object]) -> float:
    """Return the peak of what `task` allocates, less the array that it returns."""
    tracemalloc.start()
    result = task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - getattr(result, "nbytes", 0)) / 1e6


def time_ratios(make: Callable[..., BaseEstimator], X: np.ndarray) -> dict[str, float]:
    long = make_cs2_signal(10**7, random_state=0).signal[np.newaxis]
    run = make().fit_transform
    tasks = {
        "200": partial(run, X[:200]),
        "2000": partial(run, X),
        "two": partial(make(n_jobs=2).fit_transform, X),
        "frame": partial(run, pd.DataFrame(X)),
        "short": partial(run, long[:, : 10**6]),
        "long": partial(run, long),
    }
    t = best_times(tasks, 5)
    return {
        "2,000 rows over 200": t["2000"] / t["200"],
        "10 million samples over 1 million": t["long"] / t["short"],
        "DataFrame over array": t["frame"] / t["2000"],
        "One worker over two": t["2000"] / t["two"],
    }


def fault_chain(repeats: int) -> pd.DataFrame:
    """Measure `make_fault_pipeline` with two faults, on more rows and longer ones."""
    rows = {}
    for n_rows, n_times in (40, 24_000), (400, 24_000), (40, 240_000):
        fleet = make_fleet(4, n_rows // 4, n_times, random_state=0)
        make = partial(make_fault_pipeline, fleet.fs, orders=ORDERS)
        one, two = (partial(make(n_jobs=n).fit_transform, fleet.X) for n in (1, 2))
        t = best_times({"one": one, "two": two}, repeats)
        rows[f"{n_rows} × {n_times:,}"] = {
            "Seconds": t["one"],
            "Peak, MB": peak_megabytes(one),
            "Input, MB": fleet.X.to_numpy().nbytes / 1e6,
            "One worker over two": t["one"] / t["two"],
        }
    return pd.DataFrame(rows).T.rename_axis("Rows × samples")


def stream_machines(X: np.ndarray) -> pd.DataFrame:
    whitener, rows = BlindWhitener(scope="machine"), {}
    for machine in range(1, 1001):
        step = partial(whitener.partial_fit, X[machine : machine + 2], machine=machine)
        peak = peak_megabytes(step)
        if machine in (10, 100, 1000):
            size = len(pickle.dumps(whitener)) / 1e6
            rows[machine] = {"Peak in a call": peak, "The model": size}
    return pd.DataFrame(rows).rename_axis("Machines")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fault-chain-only", action="store_true")
    args = parser.parse_args()
    with threadpool_limits(1):
        print_table("`make_fault_pipeline`", fault_chain(5))
    if args.fault_chain_only:
        return

    X = np.array([make_cs2_signal(random_state=i).signal for i in range(2000)])
    with threadpool_limits(1):
        ratios = {name: time_ratios(make, X) for name, make in MODELS.items()}
    print_table("Ratios of time", pd.DataFrame(ratios))
    memory = {
        n_rows: {
            step.__name__: peak_megabytes(partial(step().fit_transform, X[:n_rows]))
            for step in (BlindWhitener, CS2EnvelopeEstimator)
        }
        for n_rows in (20, 200, 2000)
    }
    print_table("Working memory, MB", pd.DataFrame(memory).rename_axis("Rows"))
    print_table("partial_fit, MB", stream_machines(X))


if __name__ == "__main__":
    main()
