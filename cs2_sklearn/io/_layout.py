"""Work out from its first lines how a table of samples is laid out."""

import re
from statistics import mode
from typing import NamedTuple

from ._delimited import EMPTY_CELL, GROUPED, find_delimiter, split_line
from ._rate import RATE_NAME, Rate
from ._time import CLOCK, TIME_UNIT

_MISSING = r"[-+]?(nan|inf|infinity|n/?a|null|none|#[a-z/0]+[!?]|#n/a)"
_DATE = r"\d{1,4}(?P<mark>[-/.])\d\d?(?P=mark)\d{2,4}"
_NUMERIC = re.compile(rf"(?!{_DATE})[-+−(]?[.,]?\d.*|{_MISSING}", re.IGNORECASE)
_NUMBER = re.compile(  # also one in a style that is later refused, such as "(1,200.5)"
    rf"(?!{_DATE})[-+−(]?[.,]?\d[\d.,\s]*(e[-+]?\d+)?[-)]?( \S+)?", re.IGNORECASE
)
_SPOILT_NUMBER = re.compile(  # such as "<0.5", "0.5g" or "NaN"
    rf"\W*\d+[^\w:]\d+\W*|(?!{_DATE})-?\d+[.,]\d.*|{_MISSING}", re.IGNORECASE
)
_SETTING = re.compile(r"\W*[^\W\d][^:=]*[:=]|\s*[#%]\s")  # "Gain: 10", or a comment
_COMMA_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(
    rf"[(\[].*[)\]]|{TIME_UNIT}|µs|m?g|m?v|volts?|pa|(m|mm|in)/s.*|[uµm]m|°c|-",
    re.IGNORECASE,
)
_STATED_RATE = re.compile(
    rf"\W*{RATE_NAME}[\s_(\[]*(?P<before>k?hz)?[\s)\]\":=,;]+"
    r"(?P<value>\d+(?:[.,]\d+)?(?:e\+?\d+)?)[\s\",;]*(?P<after>k?(?:hz|s/s))?[\s\",;]*",
    re.IGNORECASE,
)


class Layout(NamedTuple):
    """The shape of a table of samples."""

    delimiter: str
    decimal: str
    start: int  # the number of lines above the samples
    names: list[str]  # one per column, with its unit; "" if it has none
    numbers: list[int]  # the columns of numbers
    clocks: list[int]  # the columns of date-times
    rates: list[Rate]  # as the preamble states them


def find_layout(lines: list[str]) -> Layout:
    """Describe the table that ends `lines`, below any preamble and header."""
    filled = [line for line in lines if re.search(r"\d", line)]
    body = filled[len(filled) // 2 :]
    delimiter = find_delimiter(body)
    if delimiter == "," and _commas_are_decimal(lines, body):
        delimiter = " "
    rows = [split_line(line, delimiter) for line in body]
    width = mode(map(len, rows)) if rows else 0
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    kinds = [mode([_kind(c) for c in cells if c] or ["blank"]) for cells in columns]
    numbers = [i for i, kind in enumerate(kinds) if kind == "number"]
    if not numbers:
        raise ValueError("the file holds no samples: found no column of numbers")

    clocks = [i for i, kind in enumerate(kinds) if kind == "clock"]
    cells = [cell for i in numbers for cell in columns[i]]
    integers = all(cell.lstrip("+-").isdigit() for cell in cells)
    start = _find_start(lines, delimiter, width, numbers, clocks)
    if width > 2 and not integers:  # pandas names columns "0,1,2" by default
        start += split_line(lines[start], delimiter) == list(map(str, range(width)))
    names = _find_names(lines[:start], delimiter, width, numbers[-1] + 1, integers)
    # A named column that is blank keeps its place among the channels.
    numbers += [i for i in range(numbers[-1]) if kinds[i] == "blank" and names[i]]
    commas, points = (sum(mark in cell for cell in cells) for mark in ",.")
    return Layout(
        delimiter=delimiter,
        decimal="," if commas > points else ".",
        start=start,
        names=names,
        numbers=sorted(numbers),
        clocks=clocks,
        rates=_find_rates(lines[:start]),
    )


def _kind(cell: str) -> str:
    if re.search(CLOCK, cell):
        return "clock"
    return "number" if _NUMERIC.fullmatch(cell) else "text"


def _commas_are_decimal(lines: list[str], body: list[str]) -> bool:
    """Tell "1,5" as one number from "1,5" as two columns."""
    fitting = [
        line.strip()
        for line in body
        if all(_COMMA_NUMBER.fullmatch(word) for word in line.split())
    ]
    signed_second = any(re.fullmatch(r"-?\d+,-\d+\s*", line) for line in body)
    if 2 * len(fitting) <= len(body) or signed_second:
        return False
    if any(re.search(r"\s|^-0,|,0\d|[eE]", line) for line in fitting):
        return True
    above = [
        line for line in lines[: lines.index(body[0])] if re.search("[a-zA-Z]", line)
    ]
    if above and "," in above[-1]:
        return False
    if any("," not in line for line in fitting[:-1]):  # the last may be truncated
        return True
    # Among many true decimals some would start with 0, so the text may be a title.
    if above and sum(bool(re.search(r",\d\d", line)) for line in fitting) < 100:
        return True
    raise ValueError(
        f"{fitting[0]!r} may be one number or two columns; "
        "add a header line that names each column, or save with decimal points"
    )


def _find_start(
    lines: list[str], delimiter: str, width: int, numbers: list[int], clocks: list[int]
) -> int:
    """Find the first line of samples, even if it is spoilt."""
    rows = [split_line(line, delimiter) for line in lines]
    whole = (
        i
        for i, row in enumerate(rows)
        if len(row) > numbers[-1]
        and not any(row[width:])
        and all(_NUMBER.fullmatch(row[j]) or not row[j] for j in numbers)
        and row[numbers[0]]
    )
    start = next(whole, len(lines) - 1)
    for i in reversed(range(start)):
        if _is_spoilt_sample(lines[i], rows[i], width, clocks):
            start = i
        elif any(rows[i]):
            break
    return start


def _is_spoilt_sample(
    line: str, cells: list[str], width: int, clocks: list[int]
) -> bool:
    """Tell a bad row of samples from a header or a line of the preamble."""
    if _SETTING.match(line) or _STATED_RATE.fullmatch(line):
        return False
    if line.strip() == EMPTY_CELL:
        return True
    if len(cells) == width and any(_kind(cells[i]) == "clock" for i in clocks):
        return True
    numbers = [c for c in cells if _NUMBER.fullmatch(c) or _SPOILT_NUMBER.fullmatch(c)]
    # Whole numbers may be part of a title, "Pump 7", or of a header, "time,1,2".
    titled = len(cells) != width and line.lstrip('" ')[:1].isalpha()
    if titled or re.fullmatch(r"(t|time.*)?", cells[0] if cells else "", re.IGNORECASE):
        return not all(cell.isdigit() for cell in numbers)
    return bool(numbers)


def _find_names(
    lines: list[str], delimiter: str, width: int, needed: int, integers: bool
) -> list[str]:
    """Name the columns from the header and the row of units, where there are any."""
    rows = [_split_header(line, delimiter, width) for line in lines]
    above, names = [[], [], *filter(any, rows)][-2:]
    if len(names) < needed:
        if delimiter == "," and len(names) > 1 and integers:
            raise ValueError(
                f"the header names {len(names)} columns but the rows have {width}, as "
                "if commas were also decimal marks; save the file with semicolons"
            )
        return [""] * width
    units = [cell for cell in names if _UNIT.fullmatch(cell)]
    enough = 1 if all(above) else sum(map(bool, names)) / 2  # a title may be padded
    if len(above) == len(names) and len(units) >= enough:
        pairs = zip(above, (unit.strip("()[]") for unit in names), strict=True)
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    return names + [""] * (width - len(names))


def _split_header(line: str, delimiter: str, width: int) -> list[str]:
    """Split a header, whose names may hold spaces even if spaces delimit them."""
    line = re.sub(r"^\s*[#%]\s*(?=\w)", "", line)
    if delimiter != " ":
        return split_line(line, delimiter)
    readings = [
        split_line(line, " "),
        re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line),
        re.split(r"\s{2,}|\t", line.strip()),
        [line.strip().strip('"')],
    ]
    return next((cells for cells in readings if len(cells) == width), [])


def _find_rates(preamble: list[str]) -> list[Rate]:
    """Collect the rates in lines such as "Sample rate: 25.6 kHz"."""
    rates = []
    for number, line in enumerate(preamble, start=1):
        if match := _STATED_RATE.fullmatch(line):
            kilo = "k" in f"{match['before']}{match['after']}".lower()
            hz = round(
                float(match["value"].replace(",", ".")) * (1000 if kilo else 1), 9
            )
            if hz and (kilo or not GROUPED.fullmatch(match["value"])):
                rates.append(Rate(hz, f"on line {number}"))
    return rates
