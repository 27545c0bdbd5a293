import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, fftconvolve, lfilter, sosfilt, welch

from cs2_sklearn import BlindWhitener, whiten, whitening_filter

N = 24_000
MIDDLE = slice(N // 10, -N // 10)


@pytest.fixture
def x(rng):
    return lfilter([1], [1, -1.2, 0.95], rng.standard_normal(N))


@pytest.mark.parametrize("n", ["auto", "long", 301])
def test_the_spectrum_is_flat(x, n):
    power = welch(whiten(x, n=n, method="spectrum"), nperseg=128)[1][2:-1]
    assert power.max() < 1.3 * power.min()


def test_a_zero_phase_path_is_undone(rng):
    source = rng.standard_normal(N)
    x = np.convolve(source, [0.4, 1, 0.4], "same")
    white = whiten(x, n=101, method="spectrum")
    assert np.corrcoef(white[MIDDLE], source[MIDDLE])[0, 1] > 0.99


def test_the_taps_give_the_output(x):
    taps = whitening_filter(x, n=101, method="spectrum")
    white = whiten(x, n=101, method="spectrum")
    filtered = fftconvolve(x - x.mean(), taps, "same")
    assert_allclose(filtered[MIDDLE], white[MIDDLE], atol=0.02 * white.std())


def test_the_scale_is_that_of_the_input_or_one(x):
    whitener = BlindWhitener(method="spectrum", scale="input")
    assert whitener.fit_transform([x]).std() == pytest.approx(x.std(), rel=1e-3)
    whitener.set_params(scale="unit")
    assert whitener.fit_transform([x]).std() == pytest.approx(1, rel=1e-3)


def test_a_strong_tone_leaves_no_spike_at_the_ends(rng):
    x = rng.standard_normal(N) + 1000 * np.cos(0.1234 * np.arange(N))
    white = whiten(x, method="spectrum")
    assert abs(white).max() < 6 * white.std()


def test_an_empty_band_stays_finite(rng):
    x = sosfilt(butter(20, 0.1, output="sos"), rng.standard_normal(N))
    f, power = welch(whiten(x, method="spectrum"), nperseg=256, window="blackmanharris")
    assert power[f > 0.3].max() < 0.01 * power[f < 0.04].mean()


@pytest.mark.parametrize(
    "params", [{"scope": "global"}, {"phase": "mixed"}, {"sensor_noise": "auto"}]
)
def test_options_of_the_filter_are_refused(x, params):
    with pytest.raises(ValueError, match=f"{next(iter(params))}.*'spectrum'"):
        BlindWhitener(method="spectrum", **params).fit([x])
