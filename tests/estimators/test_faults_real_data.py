import pandas as pd
import pytest

from cs2_sklearn import bearing_orders, diagnose, make_fault_pipeline
from cs2_sklearn.io import load_fleet, read_recording

DRIVE_END, FAN_END = bearing_orders(9, 0.3126, 1.537), bearing_orders(8, 0.2656, 1.122)
PADERBORN = {"inner": 4.9457, "outer": 3.0543}


@pytest.mark.parametrize(
    ("name", "channel", "fs", "orders", "rpm", "expected"),
    [
        ("cwru/106.mat", "DE", 12_000, DRIVE_END, 1772, ["inner"]),
        ("cwru/131.mat", "DE", 12_000, DRIVE_END, 1773, ["outer"]),
        ("cwru/279.mat", "FE", 12_000, FAN_END, 1770, ["inner"]),
        ("cwru/97.mat", "DE", 48_000, DRIVE_END, 1796, []),
        ("paderborn/N15_M07_F10_K001_1.npy", None, 64_000, PADERBORN, 1500, []),
        ("paderborn/N09_M07_F10_KA15_1.npy", None, 64_000, PADERBORN, 900, ["outer"]),
        ("paderborn/N15_M07_F10_KI18_1.npy", None, 64_000, PADERBORN, 1500, ["inner"]),
    ],
)
def test_verdicts(data_dir, name, channel, fs, orders, rpm, expected):
    x, _ = read_recording(data_dir / name, channel, fs)
    found = diagnose(x, fs, orders=orders, shaft_hz=rpm / 60).query("detected")
    assert found.index.tolist() == expected


def test_the_band_avoids_the_inverter(data_dir):
    x, fs = read_recording(data_dir / "paderborn/N15_M07_F10_KA15_1.npy", fs=64_000)
    table = diagnose(x, fs, orders=PADERBORN, shaft_hz=25)
    assert table.loc["outer", "band_high"] < 16_000


def test_a_manifest_of_unlike_rigs_gives_comparable_columns(data_dir):
    lines = pd.read_csv(data_dir / "rigs.csv").groupby(["machine", "label"]).head(1)
    lines = lines[lines["machine"].isin(["cwru", "ims", "paderborn"])]
    lines = lines.assign(path=[data_dir / path for path in lines["path"]])
    X, y, fs = load_fleet(lines, duration=1, fs=25_600)
    features = make_fault_pipeline(fs, orders=["inner", "outer"]).fit_transform(X)
    means = features.groupby([y, "machine"]).mean().assign(healthy=0.5)
    assert len(means) == 9
    assert means.idxmax(axis=1).tolist() == [label for label, _ in means.index]
