"""Time `read_recording` against `pandas.read_csv` on long text files.

Run as ``python benchmarks/reading.py [--samples N] [--repeats R]``. The target is a
ratio of at most 2 on ten million samples.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from cs2_sklearn.io import read_recording

FS = 25_600.0
LAYOUTS = {  # the header, and the format of a row
    "one column": ("acceleration\n", "{1:.6f}\n"),
    "time and signal": ("time (s),acceleration\n", "{0:.8f},{1:.6f}\n"),
}


def write_table(path: Path, header: str, row: str, signal: np.ndarray) -> None:
    """Write a signal as text, one row per sample."""
    with path.open("w") as file:
        file.write(header)
        file.writelines(row.format(i / FS, x) for i, x in enumerate(signal.tolist()))


def seconds(read: Callable[..., object], path: Path, **options: float) -> float:
    """Time one call of a reader."""
    start = time.perf_counter()
    read(path, **options)
    return time.perf_counter() - start


def main() -> None:
    """Print the best time of each reader on each layout, as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    signal = np.random.default_rng(0).normal(size=args.samples)

    print(
        f"{args.samples:,} samples, best of {args.repeats}, pandas {pd.__version__}\n"
    )
    print("| Layout | `pandas.read_csv` | `read_recording` | Ratio |")
    print("|---|---|---|---|")
    with TemporaryDirectory() as folder:
        path = Path(folder, "recording.csv")
        for name, (header, row) in LAYOUTS.items():
            write_table(path, header, row, signal)
            read_back = read_recording(path, fs=FS).signal
            np.testing.assert_allclose(read_back, signal, rtol=0, atol=1e-6)
            # The readers take turns, so that a busy spell slows both.
            runs = [
                (seconds(pd.read_csv, path), seconds(read_recording, path, fs=FS))
                for _ in range(args.repeats)
            ]
            theirs, ours = np.min(runs, axis=0)
            print(f"| {name} | {theirs:.2f} s | {ours:.2f} s | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
