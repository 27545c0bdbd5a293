"""MATLAB files of version 7.3, which are HDF5, through h5py."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from ._column import Contents
from ._guards import check_size, parsing, require
from .mat import MIN_SAMPLES, StructArray, describe

# These hold dimensions, indices or handles, which would pass for samples.
_NOT_SAMPLES = {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"}
_MAX_TEXT = 100_000  # characters; a longer text is neither a name nor a rate


@contextmanager
def open_mat73(path: Path) -> Iterator[Contents]:
    """Open a MAT file of version 7.3, without reading its signals."""
    h5py = require("h5py", "h5py", "MAT 7.3", "save the file with -v7")
    with parsing("MAT"):
        file = h5py.File(path, "r")
    with file:
        with parsing("MAT"):
            variables = _convert(file, count(1))
        yield describe(variables)


def _convert(node: Any, visits: Iterator[int]) -> Any:
    """Convert a node to dicts, lists and texts, leaving long arrays on the disk."""
    check_size(next(visits), "elements")
    if _NOT_SAMPLES & set(node.attrs):
        return None
    if hasattr(node, "keys"):
        members = {key: node[key] for key in node if not key.startswith("#")}
        fields = {key: _convert(member, visits) for key, member in members.items()}
        is_array = _class(node) == "struct" and all(
            map(_is_per_element, members.values())
        )
        return StructArray(fields) if is_array else fields
    if node.dtype == object:
        check_size(node.size, "elements")
        return [_convert(node.file[ref], visits) for ref in np.asarray(node).T.flat]
    if _class(node) == "char":
        if node.size > _MAX_TEXT:
            return None
        rows = ["".join(map(chr, row)) for row in np.atleast_2d(np.asarray(node).T)]
        return rows[0] if len(rows) == 1 else rows
    if node.dtype.names:  # complex: it takes its position, and is refused if asked for
        return np.broadcast_to(0j, node.shape)
    return node if node.size >= MIN_SAMPLES else np.asarray(node)


def _is_per_element(field: Any) -> bool:
    """Tell the field of a struct array from a cell, which states its class."""
    return getattr(field, "dtype", None) == np.dtype(object) and not _class(field)


def _class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode() if isinstance(name, bytes) else str(name)
