"""Estimators that were fitted and pickled by a release still open, and still work."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_stored_estimators_give_their_stored_outputs(release):
    stored = pickle.loads(Path(__file__).with_name(f"{release}.pickle").read_bytes())
    index = pd.MultiIndex.from_frame(pd.DataFrame(stored["index"]))
    X = pd.DataFrame(stored["X"], index=index)
    for estimator, expected in zip(
        stored["estimators"], stored["outputs"], strict=True
    ):
        output = np.asarray(estimator.transform(X))[:, :50]
        assert_allclose(output, expected, atol=1e-2 * abs(expected).max())
        assert repr(clone(estimator)) == repr(estimator)

    per_machine = stored["estimators"][1].partial_fit(X, machine="new")
    assert set(per_machine.filters_) == {0, 1, "new"}
