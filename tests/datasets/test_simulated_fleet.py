import numpy as np
import pytest
from scipy.signal import welch

from cs2_sklearn.datasets import make_fleet


def test_each_fault_modulates_its_source_at_its_order():
    fleet = make_fleet(2, 3, depth=0.3, random_state=0)
    for (_, _, shaft_hz), source in fleet.sources[fleet.y != "healthy"].iterrows():
        spectrum = abs(np.fft.rfft(source**2))[1:]
        order = (1 + spectrum.argmax()) / 2 / shaft_hz
        assert order == pytest.approx(fleet.orders[fleet.y[source.name]], rel=0.015)


def test_a_path_belongs_to_a_machine():
    fleet = make_fleet(2, 2, random_state=0)
    a, b, c, _ = np.log10(welch(fleet.X.to_numpy(), window="blackmanharris")[1])
    assert np.std(a - b) < 0.1 < 0.5 < np.std(a - c)


@pytest.mark.parametrize(("confounded", "n_classes"), [(False, 3), (True, 1)])
def test_a_confounded_machine_has_one_class(confounded, n_classes):
    fleet = make_fleet(3, 3, 100, confounded=confounded, random_state=0)
    assert fleet.y.groupby("machine").nunique().tolist() == [n_classes] * 3
    assert fleet.y.nunique() == 3


@pytest.mark.parametrize("option", ["background", "interference"])
def test_noise_is_added_to_the_same_machines_at_its_level(option):
    clean = make_fleet(2, 3, random_state=0)
    noisy = make_fleet(2, 3, random_state=0, **{option: 0.5})
    assert noisy.sources.equals(clean.sources)
    added, own = (X.to_numpy().reshape(2, -1) for X in (noisy.X - clean.X, clean.X))
    assert added.std(axis=1) == pytest.approx(0.5 * own.std(axis=1))
    power = welch(added)[1][:, 1:-1]
    assert (power.max(axis=1) > 10 * power.min(axis=1)).all()


@pytest.mark.parametrize(
    ("option", "modulated"), [("background", False), ("interference", True)]
)
def test_only_interference_is_modulated(option, modulated):
    clean, noisy = (make_fleet(1, 1, random_state=0, **{option: x}).X for x in (0, 1))
    spectrum = abs(np.fft.rfft((noisy - clean).iloc[0] ** 2))[1:1000]
    assert (spectrum.max() > 10 * np.median(spectrum)) == modulated
