import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from cs2_sklearn import track_speed
from cs2_sklearn.datasets import make_cs2_signal, make_fleet

FS, N = 12_000, 36_001
U = np.linspace(0, 1, N)
PROFILES = {
    "slight": 1 + 0.005 * U,
    "ramp": 1.1 - 0.1 * U,
    "wander": 1 + 0.03 * np.sin(9 * U),
    "knee": 1 + 0.2 * np.maximum(U - 0.6, 0),
    "run-up": 1 + U,
}


def resonance(x, hz, radius):
    return lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * hz / FS), radius**2], x)


def impacts(rng, speed):
    """Impacts with 1% of jitter that ring one resonance, 5 dB under white noise."""
    cycles = 97 * np.cumsum(speed / speed.mean()) / FS
    due = np.arange(1, int(cycles[-1]))
    x = np.zeros(N)
    x[np.searchsorted(cycles, due + 0.01 * rng.standard_normal(due.size))] = 1
    x = resonance(x, 3000, 0.94)
    return 0.56 * x / x.std() + rng.standard_normal(N)


def error(x, speed):
    return np.std(track_speed(x, FS) - speed / speed.mean())


@pytest.mark.parametrize("profile", PROFILES)
def test_tones(rng, profile):
    speed = PROFILES[profile]
    turns = 25 * np.cumsum(speed) / FS
    x = sum(np.cos(2 * np.pi * order * turns) for order in (3, 17, 34, 51))
    assert error(x + 2 * rng.standard_normal(N), speed) < 5e-4


@pytest.mark.parametrize("profile", PROFILES)
def test_modulated_noise_has_no_tones(profile):
    fleet = make_fleet(1, 2, N, depth=0.3, speed=PROFILES[profile], random_state=3)
    assert error(fleet.X.iloc[1], fleet.speed) < 1.5e-3


@pytest.mark.parametrize("profile", ["ramp", "wander", "run-up"])
def test_fixed_tones_do_not_hold_the_track(rng, profile):
    hum = sum(np.cos(2 * np.pi * hz * np.arange(N) / FS) for hz in (50, 150, 250, 4000))
    assert error(impacts(rng, PROFILES[profile]) + hum, PROFILES[profile]) < 1.5e-3


@pytest.mark.parametrize("profile", ["ramp", "wander"])
def test_one_tone_is_followed_unless_the_machine_is_steady(rng, profile):
    speed, t = PROFILES[profile], np.arange(N) / FS
    x = 3 * np.cos(2 * np.pi * 777 * np.cumsum(speed) / FS) + rng.standard_normal(N)
    assert error(x + np.cos(2 * np.pi * 50 * t), speed) < 5e-4
    shaft = sum(0.1 * np.cos(2 * np.pi * 25 * k * t + k * k) for k in range(1, 20))
    assert_array_equal(track_speed(x + shaft, FS), 1)


def test_a_knock_and_a_dropout_do_not_lose_it(rng):
    x = impacts(rng, PROFILES["ramp"])
    x[9000], x[20_000:21_000] = 100, 0
    assert error(x, PROFILES["ramp"]) < 2e-3


@pytest.mark.parametrize("seed", range(8))
def test_noise_and_steady_machines_are_left_alone(seed):
    rng = np.random.default_rng(seed)
    for x in [
        rng.standard_normal(N),
        rng.standard_t(3, N),
        resonance(rng.standard_normal(N), rng.uniform(200, 5000), 0.998),
        impacts(rng, np.ones(N)),
        make_cs2_signal(n_tones=5, random_state=seed).signal,
    ]:
        assert_array_equal(track_speed(x, FS), 1)


@pytest.mark.parametrize("fs", [1, 255, 256, 300, 1001, 48_000])
def test_any_rate_and_length(rng, fs):
    for n_times in 2, fs // 2 + 2, fs + 3:
        lone = np.eye(1, n_times, n_times // 2)[0]
        for x in rng.standard_normal(n_times), np.ones(n_times), lone:
            assert_array_equal(track_speed(x, fs), np.ones(n_times))


def test_neither_scale_nor_offset_matters(rng):
    x = impacts(rng, PROFILES["ramp"])
    speed = track_speed(x, FS)
    assert speed.mean() == pytest.approx(1)
    assert_allclose(track_speed(1e-60 * (x + 1e4), FS), speed, atol=1e-5)
