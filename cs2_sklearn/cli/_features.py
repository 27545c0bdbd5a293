"""Write a fleet's feature table, one row per segment."""

import csv
import re
from argparse import Namespace

import pandas as pd
from tqdm import tqdm

from .. import make_cs2_pipeline
from ..io._fleet import Fleet, iter_fleet
from ..io._manifest import Entry, parse_manifest
from ._output import replacing

#: Where a spreadsheet may start a formula. In some locales it also splits at ";".
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[-=+@])")
_SIGNED_NUMBER = re.compile(r"[-+]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


def run(args: Namespace) -> None:
    names = [name for name, _ in args.order + args.frequency]
    lines = parse_manifest(args.file)
    entries = [line for line in lines if isinstance(line, Entry)]
    if args.order and any(entry.shaft_hz is None for entry in entries):
        raise ValueError(f"{args.file}: --order needs an rpm or shaft_hz column")
    # Without a byte-order mark, Excel reads UTF-8 in a legacy code page.
    encoding = "utf-8" if repr([entries, names]).isascii() else "utf-8-sig"

    n_rows = 0
    with (
        replacing(args.output, [args.file, *(e.path for e in entries)]) as partial,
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
    if not isinstance(cell, str) or _SIGNED_NUMBER.fullmatch(cell):
        return cell
    return _FORMULA.sub("'", cell)
