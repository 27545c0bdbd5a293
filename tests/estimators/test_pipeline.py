"""The chain inside scikit-learn's searches and splitters."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_predict
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from cs2_sklearn import (
    BlindWhitener,
    CS2EnvelopeEstimator,
    estimate_envelope,
    make_cs2_pipeline,
    whiten,
)
from cs2_sklearn.datasets import make_cs2_signal, make_fleet


@pytest.fixture(scope="module")
def fleet():
    return make_fleet(4, 6, 6000, depth=0.25, random_state=0)


@pytest.fixture(params=[False, True], ids=["plain", "routing"])
def routing(request):
    with config_context(enable_metadata_routing=request.param):
        yield request.param


def classifier(fleet, **options):
    chain = make_cs2_pipeline(fleet.fs, orders=fleet.orders, **options)
    steps = [("scale", StandardScaler()), ("model", LogisticRegression(C=0.1))]
    return Pipeline([*chain.steps, *steps])


def test_the_steps_and_columns_have_stable_names(fleet):
    chain = make_cs2_pipeline(fleet.fs, orders=fleet.orders, harmonics=1)
    table = clone(chain).fit_transform(fleet.X.astype(np.float32))
    assert list(chain.named_steps) == ["whitener", "envelope", "features"]
    assert list(table) == ["inner_1x", "outer_1x", "shaft_1x"]
    assert table.index.equals(fleet.X.index)
    assert set(table.dtypes) == {np.dtype(np.float32)}
    assert "tones" in make_cs2_pipeline(remove_tones=True).named_steps
    assert make_cs2_pipeline(orders={"rotor": 1})["features"].orders == {"rotor": 1}


@pytest.mark.parametrize("scope", ["recording", "machine"])
def test_a_labelled_search_keeps_the_index(fleet, routing, scope):
    grid = {"whitener__n": [1, 101], "envelope__L": [3000, None]}
    search = GridSearchCV(
        classifier(fleet, scope=scope),
        grid,
        scoring="accuracy",
        cv=GroupKFold(2),
        error_score="raise",
    )
    search.fit(fleet.X, fleet.y, groups=fleet.groups)
    assert search.best_params_["whitener__n"] == 101
    assert search.best_score_ > 0.9
    restored = pickle.loads(pickle.dumps(search))
    assert_array_equal(restored.predict_proba(fleet.X), search.predict_proba(fleet.X))


def test_cross_val_predict_keeps_the_index(fleet, routing):
    groups = {"groups": fleet.groups}
    given = {"params": groups} if routing else groups
    model = classifier(fleet, scope="machine")
    predicted = cross_val_predict(model, fleet.X, fleet.y, cv=GroupKFold(2), **given)
    assert np.mean(predicted == fleet.y) > 0.9


def test_routed_metadata_equals_the_index_and_is_never_lost_silently(fleet):
    X = fleet.X.to_numpy()
    known = {
        name: fleet.X.index.get_level_values(name) for name in ["machine", "shaft_hz"]
    }
    model = classifier(fleet, scope="machine")
    expected = clone(model).fit(fleet.X, fleet.y).predict_proba(fleet.X)
    with config_context(enable_metadata_routing=True):
        model.fit(X, fleet.y, **known)
        assert_array_equal(model.predict_proba(X, **known), expected)
        with pytest.raises(ValueError, match="needs each row's machine"):
            cross_val_predict(model, X, fleet.y, cv=2, params=known)


def test_an_unlabelled_search_finds_a_good_envelope(routing):
    draws = [make_cs2_signal(snr=10, n_components=6, random_state=i) for i in range(2)]
    grid = {
        "blindwhitener__n": [3, 63, 6001],
        "cs2envelopeestimator__L": [32, 3000, None],
    }
    chain = make_pipeline(BlindWhitener(), CS2EnvelopeEstimator())
    search = GridSearchCV(chain, grid, cv=2, error_score="raise")
    search.fit(np.array([data.signal for data in draws]))

    def true_score(data, n, L):
        q = estimate_envelope(
            whiten(data.signal, n), L, noise_variance=data.noise_variance
        )
        return r2_score(data.envelope, q)

    truth = [
        np.mean([true_score(data, *params.values()) for data in draws])
        for params in search.cv_results_["params"]
    ]
    assert truth[search.best_index_] > max(truth) - 0.05 > np.median(truth)


@pytest.mark.parametrize("confounded", [False, True])
def test_unseen_machines_do_as_well_as_their_true_sources(confounded):
    fleet = make_fleet(12, confounded=confounded, random_state=1)
    model = classifier(fleet)

    def accuracy(features):
        predicted = cross_val_predict(
            model[3:], features, fleet.y, groups=fleet.groups // 3, cv=GroupKFold(4)
        )
        return np.mean(predicted == fleet.y)

    whitened = accuracy(model[:3].fit_transform(fleet.X))
    assert whitened > accuracy(model["features"].fit_transform(fleet.sources)) - 0.03
    assert whitened > accuracy(model["features"].fit_transform(fleet.X)) + 0.2
