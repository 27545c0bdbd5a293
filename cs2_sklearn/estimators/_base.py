"""The base of all transformers: validation, and work done row by row."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._damage import warn_of_damage
from ._parallel import BatchFunction, map_rows
from ._validation import Rows, as_matrix, check_rows, fix_for_length, warn_of_layout


class RowTransformer(TransformerMixin, BaseEstimator):
    """A transformer whose every output row depends on one input row alone."""

    n_jobs: int | None
    #: Whether the input comes from a sensor, so that `_validate` warns of damage in it.
    _takes_raw_signals: ClassVar[bool] = False

    def _check_params(self) -> None:
        """Raise a ValueError for a bad parameter, without looking at any data."""

    def _validate(self, X: ArrayLike, *, fitted: bool) -> Rows:
        """Check the parameters and `X`. This changes no state, even for a fit."""
        if fitted:
            check_is_fitted(self)
        self._check_params()
        if self.n_jobs is not None and not (
            isinstance(self.n_jobs, int | np.integer) and self.n_jobs
        ):
            raise ValueError(
                f"n_jobs must be None or a non-zero integer; got {self.n_jobs!r}."
            )
        values = as_matrix(X, self if fitted else None)
        if fitted:
            self._check_columns(X, values, reset=False)
        else:
            warn_of_layout(values, X)
        rows = check_rows(values, X)
        if self._takes_raw_signals:
            warn_of_damage(rows)
        return rows

    def _check_columns(self, X: Any, values: NDArray[Any], *, reset: bool) -> None:
        """Record the columns' count and names, or compare them with the record.

        A fit calls this once nothing else can fail, and then sets its attributes.
        """
        if not reset and self._has_fitted_names(X):
            return
        source = X if hasattr(X, "columns") else values
        try:
            validate_data(self, source, reset=reset, skip_check_array=True)
        except ValueError as error:
            if reset or values.shape[1] == self.n_features_in_:
                raise
            fix = fix_for_length(values, X, self.n_features_in_)
            raise ValueError(f"{str(error).rstrip()}\n{fix}") from None

    def _has_fitted_names(self, X: Any) -> bool:
        """Compare the columns' names ten times as fast as `validate_data` does."""
        if not (isinstance(X, pd.DataFrame) and hasattr(self, "feature_names_in_")):
            return False
        return X.columns.tolist() == self.feature_names_in_.tolist()

    def _map(
        self, function: BatchFunction, rows: Rows, *arguments: Sequence[Any]
    ) -> Iterator[Any]:
        """Yield each row's result, or None for a constant row."""
        prefer = self._preferred_workers()
        return map_rows(
            function, rows.values, rows.constant, arguments, self.n_jobs, prefer
        )

    def _preferred_workers(self) -> str:
        """Return "threads" if a row costs less than sending it to a process."""
        return "processes"

    def _stack(self, results: Iterator[Any], rows: Rows, width: int) -> NDArray[Any]:
        """Gather the results of `_map` in a matrix, with zeros for constant rows."""
        out = np.empty((len(rows.values), width), rows.dtype)
        for i, result in enumerate(results):
            out[i] = 0 if result is None else result
        return out

    def _transform_rows(
        self, function: BatchFunction, rows: Rows, *arguments: Sequence[Any]
    ) -> NDArray[Any]:
        """Map signals to signals of the same length."""
        rows.warn_of_constants("so the output there is zero")
        return self._stack(self._map(function, rows, *arguments), rows, rows.n_times)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class SignalTransformer(OneToOneFeatureMixin, RowTransformer):
    """A row transformer that maps each signal to one of the same length."""

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the columns as those of the input, or else ``x0``, ``x1`` and so on.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The input's column names, which must match any seen in `fit`.

        Returns
        -------
        names : ndarray of str objects
        """
        if input_features is not None or hasattr(self, "feature_names_in_"):
            return super().get_feature_names_out(input_features)
        check_is_fitted(self)
        return _sample_names(self.n_features_in_).copy()


@lru_cache(maxsize=1)
def _sample_names(n_times: int) -> NDArray[np.object_]:
    """Pandas output asks for these in each call, and they cost more than a row does."""
    return np.array([f"x{i}" for i in range(n_times)], object)
