"""The real recordings, from the folder that CS2_DATA_DIR names."""

import os
from pathlib import Path

import pandas as pd

from cs2_sklearn.io import Fleet, read_recording, segment_recordings

#: Fault frequencies in multiples of the shaft speed: SKF 6205 (DE) and 6203 (FE).
ORDERS = {
    "DE": {"inner": 5.4152, "outer": 3.5848, "ball": 4.7135},
    "FE": {"inner": 4.9469, "outer": 3.0530, "ball": 3.9874},
}
SENSORS = ["DE", "FE", "BA"]


def data_dir() -> Path:
    if "CS2_DATA_DIR" not in os.environ:
        raise SystemExit("Set CS2_DATA_DIR to the folder of real recordings.")
    return Path(os.environ["CS2_DATA_DIR"])


def cwru_manifest() -> pd.DataFrame:
    """List each fault at each sensor. A machine is a bearing and a sensor: "DE/BA"."""
    faults = pd.read_csv(data_dir() / "cwru" / "labels.csv")
    faults = faults[faults["fault"].isin(ORDERS["DE"])]
    table = faults.merge(pd.DataFrame({"channel": SENSORS}), how="cross")
    return table.assign(
        path=[data_dir() / "cwru" / name for name in table["file"]],
        machine=table["bearing"] + "/" + table["channel"],
        label=table["fault"],
    ).drop(columns="file")


def load(manifest: pd.DataFrame, fs: int, start: float) -> Fleet:
    """Cut the recordings into segments of 2 s, from `start` seconds on."""
    signals = [
        read_recording(line.path, line.channel, fs).signal[round(start * fs) :]
        for line in manifest.itertuples()
    ]
    X = segment_recordings(
        signals, 2 * fs, machine=manifest["machine"], shaft_hz=manifest["rpm"] / 60
    )
    return Fleet(X, manifest["label"].iloc[X.index.get_level_values("recording")], fs)
