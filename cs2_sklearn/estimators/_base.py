"""The base of all transformers: validation, and work done row by row."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._parallel import BatchFunction, map_rows
from ._validation import Rows, as_matrix, check_rows


class RowTransformer(TransformerMixin, BaseEstimator):
    """A transformer whose every output row depends on one input row alone."""

    n_jobs: int | None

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
        return check_rows(values, X)

    def _check_columns(self, X: Any, values: NDArray[Any], *, reset: bool) -> None:
        """Record the columns' count and names, or compare them with the record.

        A fit calls this once nothing else can fail, and then sets its attributes.
        """
        source = X if hasattr(X, "columns") else values
        validate_data(self, source, reset=reset, skip_check_array=True)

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
