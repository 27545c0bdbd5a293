"""Running a function over the rows of a matrix, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, compress
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

#: Samples in one call of a function: enough to hide Python's overhead, and few enough
#: to stay in the cache.
BATCH = 200_000
#: Samples in one worker's task: enough rows to read whole cache lines of a DataFrame.
TASK = 5 * BATCH

#: Takes a C-ordered float64 matrix, which it must not change, and a sequence for each
#: further argument. Gives a result per row, which the other rows must not affect.
BatchFunction = Callable[..., Iterable[Any]]


def each_row(function: Callable[..., Any], *args: Any) -> BatchFunction:
    """Make a batch function of ``function(*args, row, ...)``."""
    return partial(map, partial(function, *args))


def map_rows(
    function: BatchFunction,
    values: NDArray[Any],
    skip: NDArray[np.bool_],
    arguments: Sequence[Sequence[Any]],
    n_jobs: int | None,
    prefer: str,
) -> Iterator[Any]:
    """Yield each row's result in order, or None for a row to `skip`.

    The function runs on one BLAS thread, so that `n_jobs` changes no result.
    """
    n_workers = min(effective_n_jobs(n_jobs), len(values))
    step = max(1, min(TASK // values.shape[1], len(values) // n_workers))
    tasks = _split(step, values, skip, *arguments)
    with _controller().limit(limits=1, user_api="blas"):
        if n_workers == 1:
            yield from chain.from_iterable(_batches(function, *task) for task in tasks)
            return
        # joblib would keep a memory map of every task until the last one ends.
        parallel = Parallel(
            n_jobs, prefer=prefer, return_as="generator", max_nbytes=None
        )
        results = parallel(delayed(_run)(function, *task) for task in tasks)
        yield from chain.from_iterable(results)


def _run(*task: Any) -> list[Any]:
    with _controller().limit(limits=1, user_api="blas"):
        return list(_batches(*task))


def _batches(
    function: BatchFunction, values: NDArray[Any], *others: Any
) -> Iterator[Any]:
    _warm_allocator()
    step = max(1, BATCH // values.shape[1])
    for rows, skip, *arguments in _split(step, _row_major(values), *others):
        if skip.any():
            rows = rows[~skip]
            arguments = [list(compress(column, ~skip)) for column in arguments]
        rows = np.ascontiguousarray(rows, float)
        results = iter(function(rows, *arguments) if len(rows) else ())
        for skipped in skip:
            yield None if skipped else next(results)


def _split(step: int, *columns: Any) -> Iterator[list[Any]]:
    for start in range(0, len(columns[0]), step):
        yield [column[start : start + step] for column in columns]


def _row_major(rows: NDArray[Any]) -> NDArray[Any]:
    if rows.strides[1] <= rows.strides[0] or len(rows) == 1:
        return rows
    # A DataFrame is often column-major. Tiles that fit in the cache transpose faster.
    floats = np.empty(rows.shape)
    for tile, source in _split(512, floats.T, rows.T):
        tile[:] = source
    return floats


@cache
def _warm_allocator() -> None:
    """Free one large block, after which glibc keeps smaller ones for reuse.

    Otherwise each batch gets fresh pages, which adds half to the whitener's time.
    """
    np.empty(5 * BATCH)


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
