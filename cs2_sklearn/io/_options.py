"""The options that override what the readers would guess."""

import re
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

_MARKS = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
    "point": ".",
    "dot": ".",
}


class ReadOptions(NamedTuple):
    """How to read a file, as `read_recording` describes. None stands for a guess."""

    delimiter: str | None = None
    decimal: str | None = None
    skiprows: int | None = None
    encoding: str | None = None
    time: int | str | None = None  # False if no column holds times


def check_options(options: ReadOptions) -> ReadOptions:
    """Validate options, which a manifest or a command may have given as text."""
    delimiter, decimal = _mark(options.delimiter), _mark(options.decimal)
    if delimiter is not None and not re.fullmatch(r'[^\w\r\n"+-]', str(delimiter)):
        raise ValueError(
            "delimiter must be one character such as ';', or 'tab' or 'space'; "
            f"got {options.delimiter!r}"
        )
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {options.decimal!r}")
    if delimiter is not None and delimiter == decimal:
        raise ValueError(f"delimiter and decimal must differ; both are {decimal!r}")
    return ReadOptions(
        delimiter,
        decimal,
        _check_skiprows(options.skiprows),
        check_encoding(options.encoding),
        _check_time(options.time),
    )


def check_encoding(encoding: Any) -> str | None:
    """Require None, or the name of a text encoding."""
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise ValueError(
            f"encoding must be a name such as 'utf-8' or 'cp1251'; got {encoding!r}"
        ) from None
    return encoding


def _mark(value: Any) -> Any:
    return _MARKS.get(value.lower(), value) if isinstance(value, str) else value


def _check_skiprows(value: Any) -> int | None:
    if value is None:
        return None
    # pandas makes floats of the integers in a column with gaps.
    if not re.fullmatch(r"\s*\d{1,9}(\.0)?\s*", str(value)):
        raise ValueError(f"skiprows must be a count of lines; got {value!r}")
    return int(float(value))


def _check_time(value: Any) -> int | str | None:
    if value is None:
        return None
    if value is np.False_ or str(value).strip().lower() in ("none", "false"):
        return False
    if re.fullmatch(r"\d+\.0", str(value)):
        return int(float(value))
    if value is True or not isinstance(value, Integral | str):
        raise ValueError(
            f"time must be a column's name or position, or False; got {value!r}"
        )
    return value if isinstance(value, str) else int(value)
