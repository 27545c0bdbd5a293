import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from cs2_sklearn.datasets import make_cs2_signal


@pytest.mark.parametrize("mixed_phase", [False, True])
def test_the_poles_turn_the_source_into_the_signal(mixed_phase):
    data = make_cs2_signal(n_poles=7, mixed_phase=mixed_phase, random_state=2)
    outside = np.sum(abs(data.poles) > 1)
    assert (data.poles.size, outside > 0) == (7, mixed_phase)
    undone = lfilter(np.poly(data.poles).real, 1, data.signal)[20:-20]
    source = np.roll(data.source, outside)[20:-20]
    assert_allclose(undone / undone.std(), source / source.std(), atol=1e-8)
    assert np.mean(data.signal**2) == pytest.approx(np.mean(data.source**2))


def test_the_source_follows_the_envelope_and_the_snr():
    data = make_cs2_signal(200_000, snr=3, n_components=2, random_state=0)
    assert np.mean(data.envelope**2) / data.noise_variance == pytest.approx(10**0.3)
    deviation = np.sqrt(data.envelope**2 + data.noise_variance)
    assert np.var(data.source / deviation) == pytest.approx(1, abs=0.01)
    phasors = np.exp(2j * np.pi * np.outer(data.frequencies, np.arange(200_000)))
    assert_allclose(2 * abs(phasors @ data.envelope) / 200_000, 0.75, atol=0.25)


def test_tones_and_sensor_noise_add_to_the_same_draw():
    clean = make_cs2_signal(random_state=5)
    noisy = make_cs2_signal(sensor_noise_db=-10, random_state=5)
    tonal = make_cs2_signal(n_tones=1, random_state=5)
    assert_array_equal(noisy.source, clean.source)
    assert np.var(noisy.signal - clean.signal) == pytest.approx(
        noisy.sensor_noise, 0.03
    )
    assert noisy.sensor_noise == pytest.approx(0.1 * np.mean(clean.signal**2))
    assert 1 <= abs(tonal.signal - clean.signal).max() / clean.signal.std() <= 10
