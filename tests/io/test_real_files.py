"""Public data sets, against what numpy and scipy read when told the layout."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat, wavfile

from cs2_sklearn.io import load_fleet, read_recording


@pytest.mark.parametrize(
    ("name", "delimiter", "channel", "fs"),
    [
        ("femto_commas.csv", ",", 4, 25_600),
        ("femto_semicolons.csv", ";", 5, 25_600),
        ("2004.02.12.10.32.39", "\t", 3, 20_000),
    ],
)
def test_text(data_dir, refusal, name, delimiter, channel, fs):
    path = data_dir / "formats" / name
    expected = np.loadtxt(path, delimiter=delimiter)[:, channel]
    assert_allclose(read_recording(path, channel, fs).signal, expected, rtol=1e-12)
    assert "set channel" in refusal(path, fs=fs)
    assert "set fs" in refusal(path, channel=channel)


def test_wav(data_dir):
    path = data_dir / "formats" / "tanker_10.wav"
    signal, fs = read_recording(path)
    assert_array_equal(signal, wavfile.read(path)[1], strict=True)
    assert fs == 32_000


@pytest.mark.parametrize("sensor", ["DE", "FE", "BA"])
def test_cwru(data_dir, refusal, sensor):
    path = data_dir / "cwru" / "106.mat"
    expected = loadmat(path)[f"X106_{sensor}_time"].ravel()
    assert_array_equal(read_recording(path, sensor, 12_000).signal, expected)
    assert f"X106_{sensor}_time" in refusal(path, fs=12_000)


@pytest.mark.parametrize("rig", ["self_built", "spectraquest"])
def test_hit_sm(data_dir, rig):
    paths = sorted((data_dir / "hit_sm" / rig).glob("*.mat"))
    assert len(paths) == 7
    for path in paths:
        (expected,) = (v for k, v in loadmat(path).items() if not k.startswith("__"))
        assert_array_equal(read_recording(path, fs=51_200).signal, expected.ravel())


def test_cwru_as_a_fleet(data_dir, monkeypatch):
    monkeypatch.chdir(data_dir / "cwru")
    table = pd.read_csv("labels.csv").assign(channel="DE")
    manifest = table.rename(columns={"bearing": "machine", "fault": "label"})
    with pytest.raises(ValueError, match="mixed rates"):
        load_fleet(manifest.head(2))
    X, y, fs = load_fleet(manifest, fs=12_000)
    assert (X.shape[1], fs) == (24_000, 12_000)
    assert y.groupby("recording", sort=False).first().tolist() == table.fault.tolist()
    first = X.xs("106.mat", level="recording").iloc[0]
    assert_array_equal(first, loadmat("106.mat")["X106_DE_time"][:24_000, 0])
