"""NumPy's NPY files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format

from ._column import Column, Contents, Kind, in_memory, split_array, to_seconds
from ._guards import parsing


@contextmanager
def open_npy(path: Path) -> Iterator[Contents]:
    """Open a vector, a matrix or a record array, without reading it whole."""
    with parsing("NPY"):
        array = _map(path)
    if array.dtype.names:
        yield Contents([_field(name, array[name]) for name in array.dtype.names])
    else:
        vectors = split_array(array, "NPY")
        yield Contents([Column(("",), Kind.SLICE, **vector) for vector in vectors])


def _map(path: Path) -> np.ndarray:
    """Map a file into memory, having checked that it holds what it claims."""
    with path.open("rb") as file:
        if npy_format.read_magic(file) == (1, 0):
            shape, _, dtype = npy_format.read_array_header_1_0(file)
        else:
            shape, _, dtype = npy_format.read_array_header_2_0(file)
        present = path.stat().st_size - file.tell()
    if dtype.hasobject:
        raise ValueError("Object arrays are pickles, which are never loaded")
    stated = dtype.itemsize * np.prod(shape, dtype=object)
    if stated > present:
        raise ValueError(f"it holds {present:,} of its {stated:,} bytes of samples")
    if stated == 0:
        return np.empty(0)
    return np.atleast_1d(np.asarray(np.load(path, mmap_mode="r", allow_pickle=False)))


def _field(name: str, values: np.ndarray) -> Column:
    if values.dtype.kind in "mM":
        return in_memory((name,), Kind.AXIS, to_seconds(values), unit=1.0)
    return in_memory((name,), Kind.SLICE, values)
