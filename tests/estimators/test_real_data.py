import pytest
from sklearn.pipeline import make_pipeline

from cs2_sklearn import (
    BlindWhitener,
    CS2EnvelopeEstimator,
    cyclic_features,
    cyclic_lines,
    remove_tones,
    whiten,
)
from cs2_sklearn.io import read_recording

FAULTS = {"inner": 5.4152 * 29.53, "outer": 3.5848 * 29.53, "ball": 4.7135 * 29.53}


@pytest.mark.parametrize(("record", "fault"), [(106, "inner"), (131, "outer")])
def test_the_fault_is_the_strongest_line(data_dir, record, fault):
    x, fs = read_recording(data_dir / f"cwru/{record}.mat", "DE", 12_000)
    for white in whiten(x), whiten(remove_tones(x)):
        strongest = cyclic_lines(white, fs)["frequency"][0]
        assert strongest == pytest.approx(FAULTS[fault], rel=0.015)
    q = make_pipeline(BlindWhitener(), CS2EnvelopeEstimator()).fit_transform([x])[0]
    assert cyclic_features(q, fs, frequencies=FAULTS).idxmax().startswith(fault)


def test_drive_tones_are_most_of_a_quiet_rigs_power(data_dir):
    x, _ = read_recording(data_dir / "hit_sm/spectraquest/Normal_1200.mat", fs=51_200)
    assert remove_tones(x).var() < 0.5 * x.var()
