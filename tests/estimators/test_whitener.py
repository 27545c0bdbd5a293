import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import inv, sqrtm, toeplitz
from scipy.signal import butter, lfilter, sosfilt, welch
from sklearn.metrics import r2_score

from cs2_sklearn import (
    BlindWhitener,
    cyclic_lines,
    estimate_envelope,
    whiten,
    whitening_filter,
)
from cs2_sklearn.datasets import make_cs2_signal

SLOW = {"n_components": 6, "max_frequency": 0.01}
PHASES = ["minimum", "zero", "mixed"]


def correlation(a, b):
    return np.corrcoef(a, b)[0, 1]


@pytest.mark.parametrize("seed", range(10))
def test_the_source_is_recovered_sample_by_sample(seed):
    data = make_cs2_signal(random_state=seed)
    assert correlation(whiten(data.signal), data.source) > 0.99


def test_zero_phase_agrees_with_the_printed_recipe(rng):
    x = lfilter([1], [1, -0.6, 0.3], rng.standard_normal(100_000))
    r = np.array([x[: x.size - lag] @ x[lag:] for lag in range(15)]) / x.size
    expected = np.sqrt(r[0]) * inv(sqrtm(toeplitz(r)))[:, 7]
    assert_allclose(whitening_filter(x, 15, phase="zero"), expected, atol=0.005)


@pytest.mark.parametrize("sensor_noise", [None, "auto"])
@pytest.mark.parametrize("phase", PHASES)
def test_the_output_is_the_input_through_the_reported_filter(phase, sensor_noise):
    x = make_cs2_signal(6000, n_poles=4, random_state=1).signal
    options = {"n": 21, "phase": phase, "sensor_noise": sensor_noise}
    taps = whitening_filter(x, **options)
    delay = 0 if (phase, sensor_noise) == ("minimum", None) else taps.size // 2
    expected = np.convolve(x, taps)[delay : delay + x.size]
    assert np.ptp((whiten(x, **options) - expected)[200:-200]) < 1e-9


@pytest.mark.parametrize("phase", PHASES)
def test_scale_sets_the_power(rng, phase):
    x = 50 * lfilter([1], [1, -0.9], rng.standard_normal(8000))
    assert whiten(x, phase=phase).var() == pytest.approx(x.var(), rel=1e-3)
    assert whiten(x, phase=phase, scale="unit").var() == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("phase", ["minimum", "zero"])
@pytest.mark.parametrize("seed", range(5))
def test_the_edges_have_no_transient(phase, seed):
    data = make_cs2_signal(n_poles=16, snr=-40, random_state=seed)
    white = whiten(data.signal, phase=phase, scale="unit")
    assert abs(white[np.r_[:100, -100:0]]).max() < 5


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("phase", ["minimum", "zero"])
def test_an_oversampled_signal_keeps_its_modulation(rng, phase, dtype):
    q = 1 + 0.8 * np.cos(2 * np.pi * 0.001 * np.arange(50_000))
    x = sosfilt(butter(16, 0.25, output="sos"), q * rng.standard_normal(q.size))
    white = whiten(x[2000:].astype(dtype), phase=phase, scale="unit")
    assert abs(white).max() < 8
    assert cyclic_lines(white)["frequency"][0] == pytest.approx(0.001, rel=0.01)


@pytest.mark.parametrize(
    ("n", "n_times", "expected"),
    [("auto", 24_000, 101), ("auto", 80, 11), ("long", 24_000, 2047), ("long", 2, 1)],
)
def test_named_lengths_shrink_to_fit(rng, n, n_times, expected):
    assert BlindWhitener(n).fit(rng.standard_normal((1, n_times))).n_ == expected


def aligned_score(data, **options):
    white = whiten(data.signal, **options)
    q = estimate_envelope(white, noise_variance=data.noise_variance)
    return max(r2_score(data.envelope, np.roll(q, k)) for k in range(-25, 26))


def test_mixed_phase_undoes_what_minimum_phase_cannot():
    draws = [make_cs2_signal(mixed_phase=True, random_state=i) for i in range(8)]
    assert np.mean([aligned_score(data, phase="mixed") for data in draws]) > 0.8
    assert np.mean([aligned_score(data) for data in draws]) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_mixed_phase_costs_nothing_on_a_minimum_phase_path(seed):
    data = make_cs2_signal(random_state=seed)
    assert aligned_score(data, phase="mixed") > aligned_score(data) - 0.02


def test_mixed_phase_leaves_stationary_noise_alone(rng):
    X = lfilter([1], [1, -0.8], rng.standard_normal((20, 8000)))
    mixed = BlindWhitener(phase="mixed").fit_transform(X)
    assert_allclose(mixed, BlindWhitener().fit_transform(X), atol=1e-9)


@pytest.mark.parametrize(("level", "target"), [(None, 0.92), (-10, 0.86), (0, 0.7)])
def test_sensor_noise_is_not_amplified(level, target):
    scores = []
    for seed in range(20):
        data = make_cs2_signal(**SLOW, sensor_noise_db=level, random_state=seed)
        q = estimate_envelope(whiten(data.signal, sensor_noise="auto"))
        scores.append(correlation(q, data.envelope) ** 2 if q.any() else 0)
    assert np.mean(scores) > target


def test_a_known_sensor_noise_gives_the_closed_form_spectrum(rng):
    source, noise = rng.standard_normal((2, 400_000))
    x = lfilter([1], [1, -0.9], source) + noise
    hz, power = welch(whiten(x, sensor_noise=1.0), nperseg=64, detrend=False)
    signal = abs(1 - 0.9 * np.exp(-2j * np.pi * hz)) ** -2
    ratio = (power / (signal / (signal + 1)))[1:-1]
    assert ratio.max() / ratio.min() < 1.15


@pytest.mark.parametrize(
    ("n_times", "n"),
    [(9, 2), (924, 101), (1848, 101), (3000, 2), (3000, 9), (5003, 300), (24_000, 101)],
)
def test_batches_change_no_bit(rng, n_times, n):
    X = lfilter([1], [1, -0.99], rng.standard_normal((11, n_times)))
    assert_array_equal(BlindWhitener(n).fit_transform(X), [whiten(x, n) for x in X])
