"""Running a function over the rows of a matrix, in bounded memory."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

#: Samples in one task. Tasks are a few dozen rows, so that reading a column-major
#: matrix, as a DataFrame often is, uses whole cache lines.
CHUNK = 2**20

Arguments = Sequence[tuple[Any, ...] | None]


def map_rows(
    function: Callable[..., Any],
    values: NDArray[Any],
    arguments: Arguments,
    n_jobs: int | None,
) -> Iterator[Any]:
    """Yield ``function(row, *args)`` in order, or None for a row whose args are None.

    Each row is a contiguous float64 array, which `function` must not change. It runs
    alone and on one BLAS thread, so a result depends on neither the batch nor `n_jobs`.
    """
    n_workers = min(effective_n_jobs(n_jobs), len(values))
    step = max(1, min(CHUNK // values.shape[1], len(values) // n_workers))
    tasks = (
        (function, values[start : start + step], arguments[start : start + step])
        for start in range(0, len(values), step)
    )
    with _controller().limit(limits=1, user_api="blas"):
        if n_workers == 1:
            yield from chain.from_iterable(_each_row(*task) for task in tasks)
            return
        # The FFTs release the GIL, and threads need no copies of the data.
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator")
        yield from chain.from_iterable(parallel(delayed(_run)(*task) for task in tasks))


def _run(*task: Any) -> list[Any]:
    with _controller().limit(limits=1, user_api="blas"):
        return list(_each_row(*task))


def _each_row(
    function: Callable[..., Any], chunk: NDArray[Any], arguments: Arguments
) -> Iterator[Any]:
    if chunk.strides[1] > chunk.strides[0]:
        chunk = np.asfortranarray(chunk)  # gather first: the transpose is then in cache
    for row, args in zip(chunk, arguments, strict=True):
        yield (
            None if args is None else function(np.ascontiguousarray(row, float), *args)
        )


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
