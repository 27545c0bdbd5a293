"""Read MATLAB files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from ._binary import parsing
from ._channels import Channel, check_signal, find_channel, split_channels
from ._rate import Rate, is_rate_name, simplest
from ._time import is_time, rate_from_times, rises, time_unit

_MIN_SAMPLES = 16  # a shorter vector beside longer ones is a setting, not a signal


def read_mat(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a MAT file of version 4 to 7."""
    with parsing("MAT"), path.open("rb") as file:
        variables = loadmat(file, simplify_cells=True)
    return _select(dict(_flatten(variables)), channel)


def read_mat73(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a MAT file of version 7.3, which is HDF5."""
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "MAT 7.3 files need h5py; run pip install h5py, or save the file with -v7"
        ) from None
    with parsing("MAT"), h5py.File(path, "r") as file:
        variables = _from_hdf5(file)
    return _select(dict(_flatten(variables)), channel)


def _from_hdf5(node: Any) -> Any:
    """Convert an HDF5 node to the dicts, lists and arrays that `loadmat` gives."""
    if {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"} & set(node.attrs):
        return None
    if hasattr(node, "keys"):
        return {key: _from_hdf5(node[key]) for key in node if not key.startswith("#")}
    values = np.asarray(node).T
    if values.dtype == object:
        return [_from_hdf5(node.file[reference]) for reference in values.flat]
    if node.attrs.get("MATLAB_class") == b"char":
        return "".join(map(chr, values.flat))
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _flatten(value: Any, name: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Yield the numeric arrays within structs and cells, by names like "a(2).b"."""
    if isinstance(value, dict):
        for key, field in value.items():
            if not key.startswith("__"):
                yield from _flatten(field, f"{name}.{key}" if name else key)
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        items = value if isinstance(value, list) else value.flat
        for number, item in enumerate(items, start=1):
            yield from _flatten(item, f"{name}({number})")
    elif isinstance(value, str):
        if re.fullmatch(r"\s*\d+(\.\d+)?\s*", value):
            yield name, np.array(float(value))
    elif (array := np.asarray(value)).dtype.kind in "iufc":
        yield name, array.squeeze()


def _select(arrays: dict[str, np.ndarray], channel: int | str | None) -> Channel:
    """Sort the variables into signals, times and rates, and pick the channel."""
    longest = max((array.size for array in arrays.values()), default=0)
    shortest = _MIN_SAMPLES if longest >= _MIN_SAMPLES else 2
    signals, times = {}, {}
    for name, array in arrays.items():
        if array.size < shortest or array.ndim > 2:
            continue
        if array.ndim == 2:
            if array.shape[0] != array.shape[1]:
                rows = enumerate(split_channels(array))
                signals.update({f"{name}[{i}]": row for i, row in rows})
        elif is_time(_leaf(name), array) and rises(array):
            times[name] = array
        else:
            signals[name] = array

    position = find_channel(list(signals), channel)
    name, samples = list(signals.items())[position]
    stated = {
        k: rate for k, array in arrays.items() if (rate := _scalar_rate(k, array))
    }
    aligned = [key for key in times if len(times[key]) == len(samples)]
    rates = [stated[key] for key in _nearest(stated, name, signals)]
    rates += [_time_rate(key, times[key]) for key in _nearest(aligned, name, signals)]
    return Channel(position, samples, rates)


def _scalar_rate(name: str, array: np.ndarray) -> Rate | None:
    """Return the rate that a variable such as `fs` or `dt` states, if it is one."""
    if array.ndim or array.dtype.kind == "c" or not 0 < array < np.inf:
        return None
    if is_rate_name(_leaf(name)):
        return Rate(float(array), f"in {name}")
    if _leaf(name).lower() == "dt":
        return Rate(simplest(1 / float(array)), f"from {name}")
    return None


def _time_rate(name: str, array: np.ndarray) -> Rate:
    times = check_signal(array, name)
    return rate_from_times(times, time_unit(_leaf(name)), lambda i: f"{name}({i + 1})")


def _nearest(names: Iterable[str], signal: str, signals: Iterable[str]) -> list[str]:
    """Keep the variables that share the innermost struct with the signal.

    Those that lie beside other signals, in a struct apart, describe only these.
    """
    apart = {_scope(other) for other in signals if not signal.startswith(_scope(other))}
    usable = [name for name in names if _scope(name) not in apart]
    scope = signal
    while scope := _scope(scope.removesuffix(".")):
        if inside := [name for name in usable if name.startswith(scope)]:
            return inside
    return [name for name in usable if not _scope(name)] or usable


def _scope(name: str) -> str:
    return name.removesuffix(_leaf(name))


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]
