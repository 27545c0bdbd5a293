"""The arguments of all commands, apart from their work, which is slow to import."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._checks import check_integer, check_number


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def make_parser() -> ArgumentParser:
    """Build the parser. The command `name` is run by the module ``_name``."""
    parser = _Parser(prog="cs2", description="Find cyclic faults in vibration.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, add_arguments in _COMMANDS.items():
        summary = add_arguments.__doc__
        add_arguments(commands.add_parser(name, help=summary, description=summary))
    return parser


def check_arguments(args: Namespace) -> None:
    """Raise for the mistakes that show without reading a file."""
    given = {name: value for name, value in vars(args).items() if value is not None}
    for name, minimum in {"top": 1, "seed": 0, "harmonics": 1}.items():
        if name in given:
            check_integer(_flag(name), given[name], minimum)
    for name in ("fs", "duration"):
        check_number(_flag(name), given.get(name), above=0, also=[None])
    faults = given.get("order", []) + given.get("frequency", [])
    names = [name for name, _ in faults]
    for name, number in faults:
        check_number(name, number, above=0)
        if names.count(name) > 1:
            raise ValueError(f"the name {name!r} is given twice")
    if "file" in given:
        args.file.stat()


def _demo(parser: ArgumentParser) -> None:
    """Classify faults on unseen simulated machines."""
    add = parser.add_argument
    add("--plot", type=Path, metavar="OUT.png", help="default: cs2_demo.png")
    add("--seed", type=int, default=0, metavar="N", help="of the simulation")


def _analyze(parser: ArgumentParser) -> None:
    """List the strongest cyclic lines in one recording."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a WAV, NPY, MAT or text file")
    add("--channel", metavar="C", help="a name, or a position from 0")
    add("--fs", type=float, metavar="HZ", help="the rate, if the file has none")
    add("--top", type=int, default=10, metavar="N", help="lines to list (default: 10)")
    add("--plot", type=Path, metavar="OUT.png", help="also save a picture")
    add("--json", action="store_true", help="print JSON instead of a table")


def _features(parser: ArgumentParser) -> None:
    """Write a fleet's feature table, one row per segment."""
    add = parser.add_argument
    add("file", type=Path, metavar="MANIFEST", help="a CSV that lists recordings")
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


_COMMANDS = {"demo": _demo, "analyze": _analyze, "features": _features}


def _named(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        if name:
            return name, float(number)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a name and a number, as inner=5.4; got {text!r}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
