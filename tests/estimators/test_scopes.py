"""Filters that are learned in fit, for each machine or for all."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from cs2_sklearn import BlindWhitener
from cs2_sklearn.datasets import make_cs2_signal

POLES = {"a": 0.9, "b": -0.5, "c": 0.2}


@pytest.fixture
def X(rng):
    ids = pd.Index(list("ababab"), name="machine")
    rows = [lfilter([1], [1, -POLES[key]], rng.standard_normal(8000)) for key in ids]
    return pd.DataFrame(np.array(rows), index=ids)


def per_machine(**options):
    return BlindWhitener(5, scope="machine", **options)


def test_each_machine_gets_the_inverse_of_its_path(X):
    whitener = per_machine(scale="unit").fit(X)
    assert set(whitener.filters_) == {"a", "b"}
    for key, taps in whitener.filters_.items():
        assert_allclose(taps, [1, -POLES[key], 0, 0, 0], atol=0.03)
    assert_array_equal(whitener.get_filters(X)[3], whitener.filters_["b"])


@pytest.mark.parametrize("scope", ["machine", "global"])
@pytest.mark.parametrize("scale", ["input", "unit"])
def test_a_later_rise_in_level_stays_visible(X, scope, scale):
    whitener = BlindWhitener(scope=scope, scale=scale).fit(X)
    white = whitener.transform(X)
    assert white.var() == pytest.approx(
        X.to_numpy().var() if scale == "input" else 1, rel=0.03
    )
    assert_allclose(whitener.transform(3 * X), 3 * white, atol=1e-9)


@pytest.mark.parametrize("ids", [(7, 8), ("7", 7), ((1, "x"), (1, "y")), (b"a", 2.5)])
def test_any_hashable_id_works_as_an_argument_or_in_the_index(X, ids):
    expected = per_machine().fit(X).transform(X)
    machine = [*ids] * 3
    assert_array_equal(
        per_machine().fit_transform(X.to_numpy(), machine=machine), expected
    )
    X.index = pd.Index(machine, name="machine", tupleize_cols=False)
    assert_array_equal(per_machine().fit_transform(X), expected)


def test_an_unseen_machine_follows_handle_unknown(X):
    new = X[:2].rename({"b": "c"})
    whitener = per_machine().fit(X)
    own = BlindWhitener(5).fit_transform(new)
    assert_array_equal(whitener.transform(new), [whitener.transform(X)[0], own[1]])
    pooled = BlindWhitener(5, scope="global").fit(X).transform(new)
    whitener.set_params(handle_unknown="global")
    assert_array_equal(whitener.transform(new)[1], pooled[1])
    with pytest.raises(ValueError, match=r"'c' was not seen.*row 1.*partial_fit"):
        whitener.set_params(handle_unknown="error").transform(new)


def test_lost_ids_are_an_error(X):
    whitener = per_machine().fit(X)
    with pytest.raises(ValueError, match=r"index level named 'machine'.*set_output"):
        whitener.transform(X.to_numpy())
    with pytest.raises(ValueError, match="2 values but X has 6 rows"):
        whitener.transform(X, machine=["a", "b"])
    with pytest.raises(ValueError, match=r"missing.* row 1"):
        whitener.transform(X[:2], machine=["a", None])


@pytest.mark.parametrize("scope", ["machine", "global"])
@pytest.mark.parametrize("options", [{}, {"phase": "zero"}, {"sensor_noise": "auto"}])
def test_partial_fit_equals_fit(X, scope, options):
    whole = BlindWhitener(scope=scope, **options).fit(X)
    streamed = BlindWhitener(scope=scope, **options)
    for batch in X[:1], X[1:4], X[4:]:
        streamed = pickle.loads(pickle.dumps(streamed.partial_fit(batch)))
    assert_array_equal(streamed.get_filters(X), whole.get_filters(X))
    assert_array_equal(streamed.transform(X), whole.transform(X))


def test_state_does_not_grow_with_the_data(X):
    whitener = per_machine().fit(X)
    size = len(pickle.dumps(whitener))
    for _ in range(10):
        whitener.partial_fit(X)
    assert len(pickle.dumps(whitener)) == pytest.approx(size, abs=100)


def test_a_failed_call_keeps_what_was_learned(X):
    whitener = per_machine().fit(X)
    expected = whitener.transform(X)
    for method in whitener.fit, whitener.partial_fit, whitener.fit_transform:
        with pytest.raises(ValueError, match="machine"):
            method(X.to_numpy())
    assert_array_equal(whitener.transform(X), expected)


def test_settings_that_changed_since_fit_are_an_error(X):
    with pytest.raises(ValueError, match="n was 5 in fit, and is now 7"):
        per_machine().fit(X).set_params(n=7).partial_fit(X)


@pytest.mark.parametrize("scope", ["machine", "global"])
def test_mixed_phase_is_learned_in_fit_but_not_in_partial_fit(scope):
    data = make_cs2_signal(72_000, mixed_phase=True, n_poles=8, random_state=3)
    X, source = data.signal.reshape(3, -1), data.source[48_000:]

    def match(phase):
        whitener = BlindWhitener(phase=phase, scope=scope).fit(X[:2], machine="m")
        white = whitener.transform(X[2:], machine="m")[0]
        return max(
            abs(np.corrcoef(np.roll(white, k), source)[0, 1]) for k in range(-25, 26)
        )

    assert match("mixed") > 0.97 > 0.9 > match("minimum")
    with pytest.raises(ValueError, match="partial_fit can't learn phase='mixed'"):
        BlindWhitener(phase="mixed", scope=scope).partial_fit(X, machine="m")
