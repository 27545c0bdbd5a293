"""Write a fleet's feature table, one row per segment."""

import csv
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from .. import make_cs2_pipeline
from ..io._fleet import Fleet, iter_fleet
from ..io._manifest import Entry, parse_manifest
from ._output import replacing

#: Where a spreadsheet may start a formula. In some locales it also splits at ";".
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[-=+@])")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("manifest", type=Path, metavar="MANIFEST", help="a CSV that lists recordings")
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="the table")
    named: dict[str, Any] = {"type": _named, "action": "append", "default": []}
    add("--order", metavar="NAME=X", help="a multiple of the shaft speed", **named)
    add("--frequency", metavar="NAME=HZ", help="a fixed frequency", **named)
    add("--harmonics", type=int, default=3, metavar="N", help="of each (default: 3)")
    add(
        "--duration", type=float, default=2.0, metavar="S", help="of a row (default: 2)"
    )
    add("--fs", type=float, metavar="HZ", help="the rate to resample to")
    parser.epilog = (
        "Repeat --order and --frequency for several faults. With neither, the features "
        "are bands of the envelope spectrum."
    )


def run(args: Namespace) -> None:
    names = [name for name, _ in args.order + args.frequency]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"the name {repeated[0]!r} is given twice")
    lines = parse_manifest(args.manifest)
    entries = [line for line in lines if isinstance(line, Entry)]
    if args.order and any(entry.shaft_hz is None for entry in entries):
        raise ValueError(f"{args.manifest}: --order needs an rpm or shaft_hz column")
    # Without a byte-order mark, Excel reads UTF-8 in a legacy code page.
    encoding = "utf-8" if repr([entries, names]).isascii() else "utf-8-sig"

    n_rows = 0
    with (
        replacing(args.output, [args.manifest, *(e.path for e in entries)]) as partial,
        partial.open("w", encoding=encoding, newline="") as file,
        tqdm(lines, unit="file", leave=False, disable=None) as progress,
    ):
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        for fleet in iter_fleet(progress, duration=args.duration, fs=args.fs):
            table = _table(fleet, args)
            if not n_rows:
                writer.writerow(map(_as_text, table.columns))
            writer.writerows(
                map(_as_text, row) for row in table.itertuples(index=False)
            )
            n_rows += len(table)
    print(f"Wrote {n_rows} rows to {args.output}")


def _table(fleet: Fleet, args: Namespace) -> pd.DataFrame:
    pipeline = make_cs2_pipeline(
        fleet.fs,
        frequencies=dict(args.frequency),
        orders=dict(args.order),
        harmonics=args.harmonics,
    )
    table = pipeline.fit_transform(fleet.X).astype(float).round(4)
    if fleet.y is not None:
        table.insert(0, "label", fleet.y.to_numpy())
    unused = [name for name in table.index.names if name.startswith("order_")]
    return table.droplevel(unused).reset_index()


def _as_text(cell: object) -> object:
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell


def _named(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        if name:
            return name, float(number)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a name and a number, as inner=5.4; got {text!r}")
