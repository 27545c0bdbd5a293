import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cs2_sklearn import CyclicFeatures, cyclic_features, estimate_envelope

FS = 12_000
T = np.arange(24_000) / FS
FAULTS = {"inner": 162.0, "outer": 107.0}


def modulated(rng, hz, depth=0.4):
    return (1 + depth * np.cos(2 * np.pi * hz * T)) * rng.standard_normal(T.size)


def test_a_line_has_its_closed_form_height():
    variance = 1 + 0.4 * np.cos(2 * np.pi * 214 * T)
    # Its bin holds (0.4 N / 2) ** 2 over a floor of 2 N, and smoothing keeps half.
    height = 0.4**2 * T.size / 16
    options = {"fs": FS, "frequencies": {"outer": 107}}
    features = cyclic_features(np.sqrt(variance), **options)
    assert list(features.index) == ["outer_1x", "outer_2x", "outer_3x"]
    assert_allclose(10 ** (features / 10) - 1, [0, height, 0], atol=1e-6)
    features = cyclic_features(np.sqrt(variance), cumulative=True, **options)
    assert_allclose(10 ** (features / 10) - 1, [0, height / 2, height / 3], atol=1e-6)


@pytest.mark.parametrize("frequencies", [FAULTS, None])
def test_features_depend_on_neither_shift_nor_gain(rng, frequencies):
    x = modulated(rng, 107.3)
    X = [x, np.roll(x, 1234), -1e-9 * x, 1e9 * x]
    features = CyclicFeatures(FS, frequencies=frequencies).fit_transform(X)
    assert_allclose(features, features[[0, 0, 0, 0]], atol=1e-9)


@pytest.mark.parametrize("prepare", [np.asarray, estimate_envelope])
def test_the_fault_stands_out_after_either_transformer(rng, prepare):
    features = cyclic_features(prepare(modulated(rng, 163.5)), FS, frequencies=FAULTS)
    assert features["inner_1x"] > 20
    assert features.filter(like="outer_1").item() < 8


def test_a_few_knocks_hide_no_line(rng):
    x = modulated(rng, 107, depth=0.2)
    clean = cyclic_features(x, FS, frequencies=FAULTS)["outer_1x"]
    x[rng.integers(x.size, size=10)] = 40
    assert cyclic_features(x, FS, frequencies=FAULTS)["outer_1x"] > clean - 5 > 15


def test_a_flat_envelope_gives_zeros_without_a_warning():
    assert not CyclicFeatures().fit_transform([np.zeros(500), np.ones(500)]).any()


def test_tolerance_sets_how_far_a_line_may_slip(rng):
    x, options = modulated(rng, 107 * 1.04), {"fs": FS, "frequencies": FAULTS}
    assert cyclic_features(x, **options)["outer_1x"] < 8
    assert cyclic_features(x, tolerance=0.05, **options)["outer_1x"] > 20


def test_orders_follow_each_rows_speed(rng):
    speeds = pd.Index([20.0, 33.0], name="shaft_hz")
    X = pd.DataFrame(np.array([modulated(rng, 5 * hz) for hz in speeds]), index=speeds)
    step = CyclicFeatures(
        FS, frequencies={"mains": 100}, orders={"inner": 5}, harmonics=1
    )
    table = step.set_output(transform="pandas").fit_transform(X)
    assert (table > 20).to_dict("list") == {
        "mains_1x": [True, False],
        "inner_1x": [True, True],
    }
    assert_array_equal(step.transform(X.to_numpy(), shaft_hz=[20, 33]), table)


@pytest.mark.parametrize("hz", [23, 160, 700, 5000])
def test_bands_are_named_by_their_middle(rng, hz):
    features = cyclic_features(modulated(rng, hz), FS)
    assert features.index.is_unique
    middle = float(features.idxmax().removeprefix("band_").removesuffix("Hz"))
    assert middle == pytest.approx(hz, rel=0.13)


@pytest.mark.parametrize(
    ("options", "shaft_hz", "message"),
    [
        (
            {"frequencies": {"f": 2500}},
            None,
            "Harmonic 3 of 'f' is at 7500 Hz.*Nyquist",
        ),
        ({"frequencies": {"f": 1}}, None, "too low for a recording of 2 s.*least 3 s"),
        ({"orders": {"f": 5}}, None, "needs each row's shaft_hz"),
        ({"orders": {"f": 5}}, [30, 1800], "row 1, beyond the Nyquist"),
        ({"orders": {"f": 0.4}}, [30, 2], "0.8 Hz in row 1, too low"),
        ({"orders": {"f": 5}}, [30, np.nan], "shaft_hz is missing.* row 1"),
        ({"orders": {"f": 5}}, [0, 30], "positive number, but is 0 in row 0"),
        ({"orders": {"f": 5}}, [30, "fast"], "'fast' in row 1"),
    ],
)
@pytest.mark.filterwarnings("ignore:shaft_hz looks like rpm")
def test_an_impossible_frequency_is_an_error(rng, options, shaft_hz, message):
    X = rng.standard_normal((2, T.size))
    with pytest.raises(ValueError, match=message):
        CyclicFeatures(FS, **options).fit_transform(X, shaft_hz=shaft_hz)
