"""Time `read_recording` against `pandas.read_csv` on long text files."""

import argparse
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from report import best_times, print_table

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


def main() -> None:
    """Print the best time of each reader on each layout, as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    signal = np.random.default_rng(0).normal(size=args.samples)

    rows = {}
    with TemporaryDirectory() as folder:
        path = Path(folder, "recording.csv")
        for name, (header, row) in LAYOUTS.items():
            write_table(path, header, row, signal)
            read_back = read_recording(path, fs=FS).signal
            np.testing.assert_allclose(read_back, signal, rtol=0, atol=1e-6)
            readers = {
                "`pandas.read_csv`": partial(pd.read_csv, path),
                "`read_recording`": partial(read_recording, path, fs=FS),
            }
            times = best_times(readers, args.repeats)
            rows[name] = {**times, "Ratio": times.iloc[1] / times.iloc[0]}
    print_table(f"Seconds for {args.samples:,} samples", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
