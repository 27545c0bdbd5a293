"""Decode delimited text and split it into cells, for recordings and manifests."""

import codecs
import csv
import re
from collections.abc import Sequence
from pathlib import Path

# A number whose separator may as well group thousands as mark decimals.
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

_WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"([^\0]\0){4}": "utf-16-le",
    rb"(\0[^\0]){4}": "utf-16-be",
}


def read_utf8(path: Path) -> bytes:
    """Return a text file as UTF-8, with Unix line ends and no byte-order mark."""
    data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    wide = [name for start, name in _WIDE_ENCODINGS.items() if re.match(start, data)]
    if wide or not data.isascii():
        for encoding in wide[:1] or ["utf-8", "cp1252", "latin-1"]:
            try:
                data = data.decode(encoding).encode()
                break
            except UnicodeDecodeError:
                continue
        else:
            raise ValueError(f"the {wide[0]} text is truncated or damaged")
    if re.search(rb"[\0-\x08]", data[:1024]):
        raise ValueError(
            "the file is binary, in a format that is not supported here; "
            "export it as CSV"
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise ValueError(f"line {line}: null bytes; the file is truncated or damaged")
    if not data or data.isspace():
        raise ValueError("the file is empty")
    return data


def find_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter that splits most of the lines, or else a space.

    The comma comes last, since it also occurs within numbers.
    """
    for delimiter in "\t;|,":
        split = sum(len(split_line(line, delimiter)) > 1 for line in lines)
        if 2 * split > len(lines):
            return delimiter
    return " "


def split_line(line: str, delimiter: str) -> list[str]:
    """Split a line into trimmed cells. A space stands for any run of blanks."""
    if delimiter == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]
