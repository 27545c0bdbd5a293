"""What is known of each row, from an argument or from a DataFrame's index."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ._validation import Rows


def row_metadata(name: str, given: Any, rows: Rows, needed_by: str) -> list[Any]:
    """Return one hashable value per row: `given`, or else the index level `name`."""
    if given is None:
        if rows.index is None or name not in rows.index.names:
            raise ValueError(
                f"{needed_by} needs each row's {name}, and got none. Pass X as a "
                f"DataFrame with an index level named {name!r}, and call "
                "set_output(transform='pandas') on the Pipeline so that the index "
                f"reaches every step. A routed {name}= works too, but scikit-learn "
                "drops it in cross_val_predict and when scoring= is given."
            )
        given = rows.index.get_level_values(name)

    n_rows = len(rows.values)
    if isinstance(given, Mapping | set):
        raise ValueError(f"{name} must be a sequence in the order of the rows of X.")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        values = [given] * n_rows
    else:
        values = given.tolist() if hasattr(given, "tolist") else list(given)
    if len(values) != n_rows:
        raise ValueError(
            f"{name} has {len(values)} values but X has {n_rows} rows. Give one each."
        )

    unusable = [
        i
        for i, value in enumerate(values)
        if not pd.api.types.is_hashable(value) or pd.isna(value) is True
    ]
    if unusable:
        raise ValueError(
            f"{name} is missing or not hashable in {rows.name(unusable)}. Give each "
            "row a single value, or drop those rows."
        )
    return values
