"""Read and check the table that lists a fleet's recordings."""

import csv
import math
import os
import re
import warnings
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from .._checks import check_number
from ._delimited import GROUPED, find_delimiter, open_text, split_line

_COLUMNS = ("path", "machine", "label", "channel", "fs", "rpm", "shaft_hz")
_ALIASES = {"file": "path", "fs_hz": "fs"}
_NUMBER = re.compile(r"\+?\d*[.,]?\d+([eE][-+]?\d+)?")
# A manifest may well list work orders. These words, and large numbers, mark them.
_PAPERWORK = re.compile(
    r"order_(id|no|nr|num|number|ref|code|date|time|year|type|status|qty|quantity)",
    re.IGNORECASE,
)
_MAX_ORDER = 1000  # above the tooth count of any gear

Manifest: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Row = dict[str, Any]  # the cells that are filled, by column


class Entry(NamedTuple):
    """A good line of a manifest."""

    where: str  # such as "fleet.csv, line 3"
    path: Path
    recording: str
    machine: Hashable
    label: Hashable | None
    channel: int | str | None
    fs: float | None
    shaft_hz: float | None
    orders: dict[str, float]  # by name; NaN where only other lines have one
    by_channel: bool = False  # the fleet's index needs a channel level


class BadLine(NamedTuple):
    """A line of a manifest that can't be used, and why."""

    where: str
    cause: str


def report(bad_lines: Sequence[BadLine]) -> None:
    """Raise one error that lists the bad lines, if there are any."""
    if bad_lines:
        messages = [f"{where}: {cause}" for where, cause in bad_lines]
        if len(messages) > 1:
            messages.insert(0, f"{len(messages)} bad lines in the manifest:")
        raise ValueError("\n  ".join(messages))


def parse_manifest(manifest: Manifest) -> list[Entry | BadLine]:
    """Judge each line of a manifest; raise only if the table itself is unusable."""
    if isinstance(manifest, pd.DataFrame):
        name, folder = "manifest", Path()
    else:
        name, folder = os.fspath(manifest), Path(manifest).parent
    try:
        rows = _read_rows(manifest)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{name}: {error}") from None

    used = {column for _, row in rows for column in row}
    lines: list[Entry | BadLine] = []
    files: dict[Path, list[Entry]] = {}
    for (place, row), orders in zip(rows, _read_orders(name, rows), strict=True):
        where = f"{name}, {place}"
        try:
            entry = _make_entry(where, row, used, folder, orders)
            siblings = files.setdefault(entry.path.resolve(), [])
            for other in siblings:
                if other.channel == entry.channel:
                    raise ValueError(f"repeats the file and channel of {other.where}")
            siblings.append(entry)
            lines.append(entry._replace(recording=siblings[0].recording))
        except (ValueError, OSError) as error:
            lines.append(BadLine(where, str(error)))
    shared = any(len(siblings) > 1 for siblings in files.values())
    return [
        line._replace(by_channel=shared) if isinstance(line, Entry) else line
        for line in lines
    ]


def _read_rows(manifest: Manifest) -> list[tuple[str, Row]]:
    """Return the place and the known cells of each row that is not empty."""
    if isinstance(manifest, pd.DataFrame):
        header = list(manifest.columns)
        body = [(f"row {key}", cells) for key, *cells in manifest.itertuples(name=None)]
    else:
        header, body = _read_table(Path(manifest))
    columns = _name_columns(header)
    for column in _COLUMNS:
        if columns.count(column) > 1:
            raise ValueError(f"there are several {column} columns; keep one")
    if missing := [column for column in _COLUMNS[:2] if column not in columns]:
        raise ValueError(
            f"no {' or '.join(missing)} column among {header}; a manifest needs path "
            f"and machine, and may have {', '.join(_COLUMNS[2:])}"
        )
    rows = []
    for place, cells in body:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        names = columns + ["surplus cells"] * (len(cells) - len(columns))
        pairs = zip(names, cells, strict=False)
        if row := {k: v for k, v in pairs if pd.isna(v) is not True and str(v)}:
            rows.append((place, row))
    if not rows:
        raise ValueError("no recordings are listed")
    return rows


def _read_table(path: Path) -> tuple[list[str], list[tuple[str, list[str]]]]:
    """Return the header of a CSV file, below any title, and the rows under it."""
    with open_text(path) as file:
        lines = [line.rstrip("\n") + "\n" for line in file]
    if not "".join(lines).strip():
        raise ValueError("the file is empty")
    headers = [split_line(line, find_delimiter([line])) for line in lines[:100]]
    scores = [len(set(_name_columns(cells)) & set(_COLUMNS)) for cells in headers]
    start = scores.index(max(scores))
    reader = csv.reader(
        lines[start + 1 :],
        delimiter=find_delimiter([lines[start]]),
        skipinitialspace=True,
    )
    body, number = [], start + 2
    for cells in reader:
        if cells and cells[-1].endswith("\n"):
            raise ValueError(f"line {number}: a quote is never closed")
        body.append((f"line {number}", cells))
        number = start + 2 + reader.line_num
    return headers[start], body


def _name_columns(header: Iterable[object]) -> list[str]:
    """Spell column names one way: "Shaft Hz" is shaft_hz, and "File" is path."""
    names = [_name_column(str(cell).strip()) for cell in header]
    return [
        name if _ALIASES.get(name) in names else _ALIASES.get(name, name)
        for name in names
    ]


def _name_column(cell: str) -> str:
    if fault := re.fullmatch(r"order[\s_-]+(\w.*)", cell, re.IGNORECASE):
        return f"order_{fault[1]}"  # the fault's name is the user's own text
    return "_".join(re.findall(r"[^\W_]+", cell.lower()))


def _read_orders(name: str, rows: list[tuple[str, Row]]) -> list[dict[str, float]]:
    """Return each row's orders. A column that holds none is about something else."""
    orders: list[dict[str, float]] = [{} for _ in rows]
    for column in dict.fromkeys(column for _, row in rows for column in row):
        if not column.startswith("order_") or _PAPERWORK.fullmatch(column):
            continue
        values = [_as_order(row.get(column)) for _, row in rows]
        gaps = [rows[i] for i, value in enumerate(values) if math.isnan(value)]
        if len(gaps) == len(rows):
            continue
        if gaps:
            place, row = gaps[0]
            warnings.warn(
                f"{name}, {place}: {column} is {row.get(column, '')!r}, so it is "
                f"unknown there; {len(gaps)} of {len(rows)} lines lack a multiple of "
                f"the shaft speed, above 0 and at most {_MAX_ORDER}",
                stacklevel=4,
            )
        for known, value in zip(orders, values, strict=True):
            known[column.removeprefix("order_")] = value
    return orders


def _as_order(cell: object) -> float:
    if not _NUMBER.fullmatch(str(cell)):
        return math.nan
    value = float(str(cell).replace(",", "."))
    return value if 0 < value <= _MAX_ORDER else math.nan


def _make_entry(
    where: str, row: Row, used: set[str], folder: Path, orders: dict[str, float]
) -> Entry:
    if "surplus cells" in row:
        raise ValueError("more cells than the header; quote any that holds a delimiter")
    needed = ["path", "machine", *({"label"} & used)]
    if missing := [column for column in needed if column not in row]:
        raise ValueError(f"no {' or '.join(missing)} is given")
    recording = str(row["path"])
    path = folder / recording
    if not path.is_file():
        path = folder / recording.replace("\\", "/")
    if not path.is_file():
        raise ValueError(f"no such file: {path}")

    fs, rpm, shaft_hz = (_number(row, column) for column in ("fs", "rpm", "shaft_hz"))
    if rpm and shaft_hz and not math.isclose(rpm / 60, shaft_hz, rel_tol=0.01):
        raise ValueError(f"rpm {rpm:g} contradicts shaft_hz {shaft_hz:g}; keep one")
    if rpm and not shaft_hz:
        shaft_hz = rpm / 60
    if not shaft_hz and used & {"rpm", "shaft_hz"}:
        raise ValueError("no rpm or shaft_hz is given, though other lines have one")
    channel = row.get("channel")
    if re.fullmatch(r"\d+\.0", str(channel)):
        channel = int(float(row["channel"]))  # pandas' integers, in a column with gaps
    label = row.get("label")
    machine = row["machine"]
    return Entry(where, path, recording, machine, label, channel, fs, shaft_hz, orders)


def _number(row: Row, column: str) -> float | None:
    """Return a positive cell, which may have a decimal comma, or None if blank."""
    if column not in row:
        return None
    value = row[column]
    if isinstance(value, str):
        # No shaft turns at thousands of hertz, so "29.533" is clear there.
        if column != "shaft_hz" and GROUPED.fullmatch(value):
            raise ValueError(
                f"{column} {value!r} may have decimals or grouped thousands; "
                f"write {re.sub('[.,]', '', value)} for thousands, "
                f"or {value}0 for decimals"
            )
        if _NUMBER.fullmatch(value):
            value = float(value.replace(",", "."))
    check_number(column, value, above=0)
    return float(value)
