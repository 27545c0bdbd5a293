"""Timing, and printing results as Markdown."""

import time
from collections.abc import Callable, Mapping

import pandas as pd


def print_table(title: str, table: pd.DataFrame, digits: int = 2) -> None:
    """Print a table under its title, with the index as the first column."""
    print(f"\n{title}\n")
    print("|", " | ".join(map(str, [table.index.name or "", *table.columns])), "|")
    print("|---" * (1 + table.shape[1]) + "|")
    for name, *values in table.itertuples():
        cells = [f"{v:.{digits}f}" if isinstance(v, float) else str(v) for v in values]
        print("|", " | ".join([str(name), *cells]), "|", flush=True)


def best_times(tasks: Mapping[str, Callable[[], object]], repeats: int) -> pd.Series:
    """Return each task's best time in seconds.

    The tasks take turns, so that a busy spell slows them all.
    """

    def seconds(task: Callable[[], object]) -> float:
        start = time.perf_counter()
        task()
        return time.perf_counter() - start

    runs = [
        {name: seconds(task) for name, task in tasks.items()} for _ in range(repeats)
    ]
    return pd.DataFrame(runs).min()
