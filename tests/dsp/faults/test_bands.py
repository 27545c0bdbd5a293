import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, periodogram, sosfilt, welch

from cs2_sklearn.dsp.faults import BandBank, Faults, fault_evidence, select_band

N = 24_000
FAULT = 0.0125
WAVE = np.cos(2 * np.pi * FAULT * np.arange(N))


def band_noise(rng, low, high):
    sos = butter(10, [low, high], "bandpass", fs=1, output="sos")
    return sosfilt(sos, rng.standard_normal(N))


@pytest.mark.parametrize("highest", [0.001, FAULT, 0.06, 0.25])
def test_bands_of_each_width_cover_the_spectrum(rng, highest):
    bank = BandBank(rng.standard_normal(N), highest)
    widths = bank.members.sum(axis=1)
    for width in set(widths):
        assert bank.members[widths == width].any(axis=0).all()
    assert bank.edges()[-1].tolist() == [0, 0.5]


def test_the_last_band_is_the_signal(rng):
    x = rng.standard_normal(N - 7)
    bank = BandBank(x, FAULT)
    mixed = bank.mix(np.eye(len(bank.members))[-1])
    assert_allclose(mixed / mixed.std(), (x - x.mean()) / x.std(), atol=1e-5)


def test_the_edges_are_at_half_power(rng):
    x = rng.standard_normal(N)
    bank = BandBank(x, FAULT)
    f, output = periodogram(bank.mix(np.eye(len(bank.members))[14]))
    gain = output[1:] / periodogram(x)[1][1:]
    passed = f[1:][gain > gain.max() / 2]
    assert_allclose(passed[[0, -1]], bank.edges()[14], atol=2 / N)


def test_a_line_is_in_the_cell_of_its_carrier(rng):
    x = rng.standard_normal(N) + 3 * (1 + WAVE) * band_noise(rng, 0.29, 0.31)
    bank = BandBank(x, FAULT)
    heights = bank.envelope_spectra().at(np.array(FAULT))[: bank.members.shape[1]]
    low, high = bank.edges()[heights.argmax()]
    assert low < 0.3 < high
    assert heights.max() > 100 > 10 > heights[:4].max()


def test_the_band_with_the_fault_beats_one_with_deeper_interference(rng):
    bursts = np.cos(np.pi * 0.0043 * np.arange(N)) ** 8
    x = (1 + 0.4 * WAVE) * band_noise(rng, 0.01, 0.15) + band_noise(rng, 0.15, 0.3)
    x += 2 * bursts * band_noise(rng, 0.3, 0.49)
    f, power = welch(select_band(x, Faults(np.array([FAULT]), None)))
    assert power[f < 0.2].sum() > 0.95 * power.sum()


def test_the_search_adds_little_evidence_to_noise(rng):
    faults = Faults(np.array([FAULT]), None)
    bands = [select_band(x, faults) for x in rng.standard_normal((60, N))]
    assert np.mean([fault_evidence(band, faults) for band in bands]) < 0.95
