"""Which tones are a modulation, and which merely beat."""

import numpy as np
import pytest
from scipy.signal import lfilter

from cs2_sklearn.dsp.tones import tone_families

FS = 12_000
T = np.arange(24_000) / FS


def families(x, rng):
    return tone_families(x + rng.standard_normal(x.size)) * [FS, 1, 1]


def tone(hz, phase=0.0):
    return np.cos(2 * np.pi * hz * T + phase)


def tones(frequencies, rng):
    return sum(rng.uniform(0.3, 3) * tone(f, rng.uniform(0, 7)) for f in frequencies)


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.mark.parametrize("n_others", [0, 10])
def test_a_modulated_tone_gives_its_rate_and_depth(rng, n_others):
    hz, depth = rng.uniform(8, 200), rng.uniform(0.2, 1)
    x = 5 * (1 + depth * tone(hz, 1)) * tone(rng.uniform(1000, 5000))
    (found,) = families(x + tones(rng.uniform(20, 5900, n_others), rng), rng)
    assert found[:2] == pytest.approx([hz, depth], abs=0.03)


def test_a_low_carrier_is_no_harmonic(rng):
    (found,) = families(5 * (1 + 0.5 * tone(30)) * tone(100), rng)
    assert found[0] == pytest.approx(30, abs=0.03)


def test_one_carrier_may_have_two_modulations(rng):
    x = 5 * (1 + 0.4 * tone(30) + 0.3 * tone(47.3)) * tone(2000)
    assert sorted(families(x, rng)[:, 0]) == pytest.approx([30, 47.3], abs=0.03)


@pytest.mark.parametrize("drift", [0, 5e-4])
def test_periodic_impacts_give_their_rate_once(rng, drift):
    hz = rng.uniform(30, 200)
    since = (T * (1 + drift * (T - 2)) * hz % 1) / hz
    x = 30 * np.exp(-800 * since) * np.sin(2 * np.pi * rng.uniform(1500, 4000) * since)
    assert families(x, rng)[0, 0] == pytest.approx(hz, abs=0.3)


def test_missing_tones_do_not_double_the_rate(rng):
    x = sum(tone(87.3 * k) for k in range(19, 36) if k not in (23, 27, 31))
    (found,) = families(x, rng)
    assert found[0] == pytest.approx(87.3, abs=0.03)


def test_sidebands_that_fill_the_gaps_do_not_hide_the_impacts(rng):
    hits = (np.arange(T.size) % 120 == 0) * (1 + 0.3 * tone(20))
    x = lfilter([60], [1, -0.5, 0.9], hits)
    assert families(x, rng)[0, 0] == pytest.approx(100, abs=0.03)


@pytest.mark.parametrize("n_tones", [0, 2, 3, 40])
@pytest.mark.parametrize("highest", [800, 5900])
def test_unrelated_tones_are_no_family(rng, n_tones, highest):
    x = np.zeros(T.size) + tones(rng.uniform(20, highest, n_tones), rng)
    assert families(x, rng).size == 0


def test_harmonics_and_frequency_modulation_have_no_envelope(rng):
    assert families(tones(29.5 * np.arange(1, 16), rng), rng).size == 0
    assert families(sum(9 / k * tone(50 * k) for k in range(1, 16)), rng).size == 0
    assert families(sum(9 / k * tone(50 * k) for k in range(1, 16, 2)), rng).size == 0
    assert families(5 * tone(2000, 0.5 * tone(30)), rng).size == 0


@pytest.mark.parametrize("x", [np.ones(500), np.arange(5.0)])
def test_a_signal_without_a_spectrum_has_none(x):
    assert tone_families(x).shape == (0, 3)
