"""Read samples from delimited text."""

import io
import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ._channels import Channel, find_channel
from ._delimited import GROUPED, read_utf8, split_line
from ._layout import Layout, find_layout
from ._time import is_time, parse_clock, rate_from_times, rises, time_unit

_HEAD_LINES = 1000
_COUNTER = re.compile(r"|#|n|no\.?|nr\.?|index|row|samples?", re.IGNORECASE)

Columns = dict[int, np.ndarray]


def read_text(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a table with one row per sample."""
    data = read_utf8(path)
    head = islice(io.BytesIO(data), _HEAD_LINES)
    layout = find_layout([line.decode().rstrip("\n") for line in head])
    _check_last_line(data, layout)
    columns = _parse_quickly(data, layout) or _parse_carefully(data, layout)
    if len(columns[layout.numbers[0]]) < max(len(columns), 2):
        raise ValueError("the table has too few rows; save one row per sample")

    time, channels = _assign_roles(columns, layout)
    names = [layout.names[i] or f"column {i + 1}" for i in channels]
    position = find_channel(names, channel)
    samples = columns[channels[position]]
    _check_cells(data, layout, channels[position], samples)
    if time is None:
        return Channel(position, samples, layout.rates)
    _check_cells(data, layout, time, columns[time])
    unit = 1.0 if time in layout.clocks else time_unit(layout.names[time])
    rate = rate_from_times(
        columns[time], unit, lambda i: f"line {_find_row(data, layout, i)[0]}"
    )
    return Channel(position, samples, [*layout.rates, rate])


def _assign_roles(columns: Columns, layout: Layout) -> tuple[int | None, list[int]]:
    """Return the time column, if any, and the channels. A row counter is neither."""
    numbers, names = layout.numbers, layout.names
    times = [i for i in numbers if is_time(names[i], columns[i])] + layout.clocks
    channels = [i for i in numbers if i not in times]
    if len(channels) > 1 and _COUNTER.fullmatch(names[0]) and channels[0] == 0:
        if rises(columns[0]):
            channels.remove(0)
            times += [] if any(names) else [0]
    return next(iter(times), None), channels


def _parse_quickly(data: bytes, layout: Layout) -> Columns | None:
    """Parse a table with pandas, or return None if it has any flaw."""
    stream = _open_at_samples(data, layout)
    dtypes = dict.fromkeys(range(len(layout.names)), "object")
    try:
        table = pd.read_csv(
            stream,
            sep=r"\s+" if layout.delimiter == " " else layout.delimiter,
            decimal=layout.decimal,
            header=None,
            dtype=dtypes | dict.fromkeys(layout.numbers, "float64"),
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
        )
    except ValueError:
        return None
    if not max(layout.numbers + layout.clocks) < table.shape[1] <= len(layout.names):
        return None
    if table.shape[1] > 1 and table[layout.numbers[0]].hasnans:
        table = table.dropna(how="all")
    if any(table[i].hasnans for i in layout.numbers):
        return None
    clocks = {i: parse_clock(table[i]) for i in layout.clocks}
    return clocks | {i: table[i].to_numpy() for i in layout.numbers}


def _parse_carefully(data: bytes, layout: Layout) -> Columns:
    """Parse a table line by line, with NaN for each cell that is not a number."""
    numbers: dict[int, list[float]] = {i: [] for i in layout.numbers}
    clocks: dict[int, list[str]] = {i: [] for i in layout.clocks}
    needed, width = max(layout.numbers + layout.clocks) + 1, len(layout.names)
    for line, cells in _iter_rows(data, layout):
        if len(cells) < needed or any(cells[width:]):
            text = layout.delimiter.join(cells)[:60]
            raise ValueError(
                f"line {line}: expected {width} column(s) but found {len(cells)} in "
                f"{text!r}; the line is truncated or is not a row of samples"
            )
        for i, values in numbers.items():
            values.append(_to_float(cells[i], layout.decimal))
        for i, stamps in clocks.items():
            stamps.append(cells[i])
    columns = {i: np.array(values) for i, values in numbers.items()}
    return columns | {i: parse_clock(pd.Series(clocks[i])) for i in clocks}


def _to_float(cell: str, decimal: str) -> float:
    if "_" in cell or (decimal == "," and "." in cell):
        return math.nan
    try:
        return float(cell.replace(decimal, ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _check_cells(data: bytes, layout: Layout, column: int, values: np.ndarray) -> None:
    """Refuse a column with a gap, a stray word or grouped thousands."""
    finite = np.isfinite(values)
    if not finite.all():
        line, cells = _find_row(data, layout, int(finite.argmin()))
        cause = (
            f"{cells[column][:40]!r} is not a finite number" if cells[column] else ""
        )
        if column in layout.clocks and cause:
            cause = f"{cells[column][:40]!r} is not a time"
        raise ValueError(
            f"line {line}, column {column + 1}: {cause or 'a gap in the samples'}; "
            "correct the cell, or keep only the rows before or after it"
        )
    head = {n: row[column] for n, row in islice(_iter_rows(data, layout), _HEAD_LINES)}
    grouped = [n for n, cell in head.items() if GROUPED.fullmatch(cell)]
    plain = [cell for cell in head.values() if re.fullmatch(r"[-+]?\d{1,3}", cell)]
    if grouped and plain and len(grouped) + len(plain) == len(head):
        raise ValueError(
            f"line {grouped[0]}, column {column + 1}: {head[grouped[0]]!r} may have "
            "decimals or grouped thousands; save the numbers without grouping"
        )


def _check_last_line(data: bytes, layout: Layout) -> None:
    """Refuse a file that ends within a number, where fixed decimals reveal it."""
    if data.endswith(b"\n"):
        return
    lines = data[-20_000:].decode(errors="ignore").split("\n")[-100:]
    *others, last = (split_line(line, layout.delimiter)[-1] for line in lines)
    decimals = [cell.partition(layout.decimal)[2] for cell in others[1:]]
    lengths = {len(digits) for digits in decimals if digits}
    padded = len(lengths) == 1 and any(digits.endswith("0") for digits in decimals)
    if padded and last and len(last.partition(layout.decimal)[2]) < min(lengths):
        line = data.count(b"\n") + 1
        raise ValueError(
            f"line {line}: the file is truncated, as it ends within {last[:40]!r}; "
            "copy it again, or remove that line"
        )


def _open_at_samples(data: bytes, layout: Layout) -> io.BytesIO:
    stream = io.BytesIO(data)
    for _ in range(layout.start):
        stream.readline()
    return stream


def _iter_rows(data: bytes, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row that is not empty."""
    for number, line in enumerate(_open_at_samples(data, layout), layout.start + 1):
        cells = split_line(line.decode(), layout.delimiter)
        # A lone pair of quotes is how a table of one column marks a missing value.
        if any(cells) or line.strip() == b'""':
            yield number, cells


def _find_row(data: bytes, layout: Layout, index: int) -> tuple[int, list[str]]:
    return next(islice(_iter_rows(data, layout), index, None))
