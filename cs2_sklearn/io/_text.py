"""Read samples from delimited text."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from ._channels import Channel, find_channel
from ._delimited import EMPTY_CELL, GROUPED, UTF8, open_text, split_line
from ._layout import Layout, find_layout
from ._time import is_time, parse_clock, rate_from_times, rises, time_unit

_HEAD_LINES = 1000
_TAIL_CHARACTERS = 20_000
_COUNTER = re.compile(r"|#|n|no\.?|nr\.?|index|row|samples?", re.IGNORECASE)

Columns = dict[int, np.ndarray]


def read_text(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a table with one row per sample."""
    with open_text(path) as file:
        head = [line.rstrip("\n") for line in islice(file, _HEAD_LINES)]
    if not "".join(head).strip():
        raise ValueError("the file is empty")
    layout = find_layout(head)
    _check_intact(path, layout)
    columns = _parse_quickly(path, layout) or _parse_carefully(path, layout)
    if len(columns[layout.numbers[0]]) < max(len(columns), 2):
        raise ValueError("the table has too few rows; save one row per sample")

    times, channels = _assign_roles(columns, layout)
    names = [layout.names[i] or f"column {i + 1}" for i in channels]
    position = find_channel(names, channel)
    column = channels[position]
    samples = columns[column]
    _check_cells(path, layout, column, samples)
    if not times:
        return Channel(position, samples, layout.rates)
    time = max((i for i in times if i < column), default=times[0])
    _check_cells(path, layout, time, columns[time])
    unit = 1.0 if time in layout.clocks else time_unit(layout.names[time])
    rate = rate_from_times(
        columns[time], unit, lambda i: f"line {_find_row(path, layout, i)[0]}"
    )
    return Channel(position, samples, [*layout.rates, rate])


def _assign_roles(columns: Columns, layout: Layout) -> tuple[list[int], list[int]]:
    """Return the time columns and the channels. A row counter is neither."""
    times = [i for i in layout.numbers if is_time(layout.names[i], columns[i])]
    channels = [i for i in layout.numbers if i not in times]
    may_count = 0 in channels[:-1] and _COUNTER.fullmatch(layout.names[0])
    if may_count and rises(columns[0]):
        channels.remove(0)
        if not any(layout.names) and not layout.clocks:
            times = [0]  # without a header, it may as well hold times
    return (times or layout.clocks), channels


def _parse_quickly(path: Path, layout: Layout) -> Columns | None:
    """Parse a table with pandas, or return None if it has any flaw."""
    separator, width = layout.delimiter, len(layout.names)
    if separator == " ":  # pandas is faster if it need not look for blanks
        separator = r"\s+" if width > 1 else ";"
    dtypes = dict.fromkeys(range(width), "object")
    with open_text(path) as file:
        preamble = [file.readline() for _ in range(layout.start)]
        # Given a path, pandas can parse on several cores, but it miscounts the lines
        # to skip if they have an open quote or end in a lone carriage return.
        by_path = (
            file.encoding == UTF8
            and file.newlines in (None, "\n", "\r\n")
            and not any(line.count('"') % 2 for line in preamble)
        )
        try:
            table = pd.read_csv(
                path.absolute() if by_path else file,
                skiprows=layout.start if by_path else 0,
                sep=separator,
                decimal=layout.decimal,
                header=None,
                dtype=dtypes | dict.fromkeys(layout.numbers, "float64"),
                skipinitialspace=len(layout.numbers) < width,
                keep_default_na=False,
                na_values=[""],
                compression=None,
                encoding_errors="replace",
            )
        except ValueError:
            return None
    if not max(layout.numbers + layout.clocks) < table.shape[1] <= width:
        return None
    if table.shape[1] > 1 and table[layout.numbers[0]].hasnans:
        table = table.dropna(how="all")
    if any(table[i].hasnans for i in layout.numbers):
        return None
    clocks = {i: parse_clock(table[i]) for i in layout.clocks}
    return clocks | {i: table[i].to_numpy() for i in layout.numbers}


def _parse_carefully(path: Path, layout: Layout) -> Columns:
    """Parse a table line by line, with NaN for each cell that is not a number."""
    numbers: dict[int, list[float]] = {i: [] for i in layout.numbers}
    clocks: dict[int, list[str]] = {i: [] for i in layout.clocks}
    needed, width = max(layout.numbers + layout.clocks) + 1, len(layout.names)
    for line, cells in _iter_rows(path, layout):
        if len(cells) < needed or any(cells[width:]):
            text = layout.delimiter.join(cells)[:60]
            raise ValueError(
                f"line {line}: expected {width} column(s) but found {len(cells)} in "
                f"{text!r}; the line is truncated or is not a row of samples, "
                "so complete or remove it"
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


def _check_cells(path: Path, layout: Layout, column: int, values: np.ndarray) -> None:
    """Refuse a column with a gap, a stray word or grouped thousands."""
    finite = np.isfinite(values)
    if not finite.all():
        line, cells = _find_row(path, layout, int(finite.argmin()))
        cell = cells[column][:40]
        kind = "time" if column in layout.clocks else "finite number"
        cause = f"{cell!r} is not a {kind}" if cell else "a gap in the samples"
        raise ValueError(
            f"line {line}, column {column + 1}: {cause}; "
            "correct the cell, or keep only the rows before or after it"
        )
    head = {n: row[column] for n, row in islice(_iter_rows(path, layout), _HEAD_LINES)}
    grouped = [n for n, cell in head.items() if GROUPED.fullmatch(cell)]
    plain = [cell for cell in head.values() if re.fullmatch(r"[-+]?\d{1,3}", cell)]
    if grouped and plain and len(grouped) + len(plain) == len(head):
        raise ValueError(
            f"line {grouped[0]}, column {column + 1}: {head[grouped[0]]!r} may have "
            "decimals or grouped thousands; save the numbers without grouping"
        )


def _check_intact(path: Path, layout: Layout) -> None:
    """Refuse a file with null bytes, or one that visibly ends within a number."""
    tail = ""
    with open_text(path, newline="\n") as file:
        while block := file.read(2**18):
            if "\0" in block:
                raise ValueError("the file is truncated or damaged: it has null bytes")
            tail = tail[-_TAIL_CHARACTERS:] + block[-_TAIL_CHARACTERS:]
    if tail.endswith(("\r", "\n")):
        return
    # Only numbers with a fixed count of decimals, padded with zeros, reveal a cut.
    lines = tail[-_TAIL_CHARACTERS:].splitlines()[-100:]
    *others, last = (split_line(line, layout.delimiter)[-1] for line in lines)
    decimals = [cell.partition(layout.decimal)[2] for cell in others[1:]]
    lengths = {len(digits) for digits in decimals if digits}
    padded = len(lengths) == 1 and any(re.search("0($|[eE])", d) for d in decimals)
    if padded and last and len(last.partition(layout.decimal)[2]) < min(lengths):
        raise ValueError(
            f"the file is truncated, as it ends within {last[:40]!r}; "
            "copy it again, or remove its last line"
        )


def _iter_rows(path: Path, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row that is not empty."""
    with open_text(path) as file:
        for number, line in islice(enumerate(file, start=1), layout.start, None):
            cells = split_line(line, layout.delimiter)
            if any(cells) or line.strip() == EMPTY_CELL:
                yield number, cells


def _find_row(path: Path, layout: Layout, index: int) -> tuple[int, list[str]]:
    return next(islice(_iter_rows(path, layout), index, None))
