import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat
from scipy.signal import resample_poly

from cs2_sklearn import diagnose, resample_by_angle, speed_from_pulses, track_speed
from cs2_sklearn.io import read_recording

FS = 97_656


def turbine(data_dir, day):
    file = loadmat(data_dir / "wind_turbine" / f"day_{day:02}.mat", squeeze_me=True)
    x = file["vibration"]
    return x, speed_from_pulses(file["tach"], FS, x.size, 2)


def inner_race(x, speed):
    return diagnose(x, FS, orders={"inner": 9.34}, shaft_hz=speed.mean()).loc["inner"]


@pytest.mark.parametrize("day", [4, 9, 24, 34, 44])
def test_the_blind_track_agrees_with_the_turbines_pulses(data_dir, day):
    x, speed = turbine(data_dir, day)
    assert_allclose(track_speed(x, FS), speed / speed.mean(), atol=0.0015)


@pytest.mark.parametrize("day", [4, 24, 34, 44])
def test_the_turbines_fault_is_found(data_dir, day):
    x, speed = turbine(data_dir, day)
    for route in speed, track_speed(x, FS):
        assert inner_race(resample_by_angle(x, route), speed)["detected"]


@pytest.mark.parametrize("day", [4, 34])
def test_tracking_raises_the_evidence_where_the_speed_wanders(data_dir, day):
    x, speed = turbine(data_dir, day)
    tracked = inner_race(resample_by_angle(x, speed), speed)
    assert tracked["evidence"] > 1.5 * inner_race(x, speed)["evidence"]


@pytest.mark.parametrize("record", [106, 210, 279])
def test_a_ramp_is_found_in_a_rigs_recording(data_dir, record):
    x = read_recording(data_dir / "cwru" / f"{record}.mat", "DE", 12_000).signal[
        :48_000
    ]
    assert_array_equal(track_speed(x, 12_000), 1)
    speed, fine = np.linspace(0.95, 1.05, x.size), resample_poly(x, 16, 1)
    warped = np.interp(16 * np.cumsum(speed), np.arange(fine.size), fine)
    assert_allclose(track_speed(warped, 12_000), speed, atol=0.002)
