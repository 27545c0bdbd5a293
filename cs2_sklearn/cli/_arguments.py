"""The arguments of all commands, apart from their work, which is slow to import."""

import math
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from .._checks import check_integer, check_number

#: Samples in a segment. Fewer hold no spectrum to speak of, and more outgrow memory.
MIN_SEGMENT, MAX_SEGMENT = 128, 10_000_000
_GEOMETRY = ("elements", "element_diameter", "pitch_diameter")
_INTEGERS = {
    "top": (1, math.inf),
    "seed": (0, math.inf),
    "skiprows": (0, math.inf),
    "harmonics": (1, 10_000),
    "pulses_per_rev": (1, 100_000),
}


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
    for name, (minimum, maximum) in _INTEGERS.items():
        if name in given:
            check_integer(_flag(name), given[name], minimum)
            if given[name] > maximum:
                raise ValueError(f"{_flag(name)} must be at most {maximum:,}")
    for name in ("fs", "duration", "rpm"):
        if name in given:
            check_number(_flag(name), given[name], above=0)
    if "fs" in given and "duration" in given:
        check_segment(args.duration, args.fs)
    faults = given.get("order", []) + given.get("frequency", [])
    names = [name for name, _ in faults]
    for name, number in faults:
        check_number(name, number, above=0)
        if names.count(name) > 1:
            raise ValueError(f"the name {name!r} is given twice")
    if given.keys() & {*_GEOMETRY, "contact_angle"} and (
        missing := [_flag(name) for name in _GEOMETRY if name not in given]
    ):
        raise ValueError(f"the bearing's geometry also needs {' and '.join(missing)}")
    if given.get("chain") == "fault" and "harmonics" in given:
        raise ValueError("--harmonics applies only to --chain cs2")
    if "file" in given:
        args.file.stat()


def check_segment(duration: float, fs: float) -> None:
    """Require segments that features can be taken from."""
    if not MIN_SEGMENT - 0.5 <= duration * fs <= MAX_SEGMENT:
        raise ValueError(
            f"a segment of {duration:g} s at {fs:.8g} Hz has {duration * fs:.3g} "
            f"samples, but must have {MIN_SEGMENT} to {MAX_SEGMENT:,}; change "
            "--duration (in s) or --fs (in Hz)"
        )


def _demo(parser: ArgumentParser) -> None:
    """Classify faults on unseen simulated machines."""
    add = parser.add_argument
    add("--plot", type=Path, metavar="OUT.png", help="default: cs2_demo.png")
    add("--seed", type=int, default=0, metavar="N", help="of the simulation")


def _diagnose(parser: ArgumentParser) -> None:
    """Say which faults a recording shows, or each recording in a manifest."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a recording, or a manifest")
    add("--rpm", type=float, help="the shaft speed")
    add("--plot", type=Path, metavar="OUT.png", help="also save a picture of the worst")
    add("--json", action="store_true", help="print JSON instead of a table")
    _add_faults(parser)
    add = parser.add_argument_group("geometry, in place of --order").add_argument
    add("--elements", type=int, metavar="N", help="balls or rollers in a row")
    add("--element-diameter", type=float, metavar="D", help="in any unit")
    add("--pitch-diameter", type=float, metavar="D", help="in the same unit")
    add("--contact-angle", type=float, metavar="DEG", help="default: 0")
    _add_speed(parser)
    _add_reading(parser, channel=True)
    parser.epilog = "For a manifest, the options fill the cells that it leaves empty."


def _analyze(parser: ArgumentParser) -> None:
    """List the strongest cyclic lines in one recording."""
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a recording")
    add("--top", type=int, default=10, metavar="N", help="lines to list (default: 10)")
    add("--plot", type=Path, metavar="OUT.png", help="also save a picture")
    add("--json", action="store_true", help="print JSON instead of a table")
    _add_speed(parser)
    _add_reading(parser, channel=True)
    # Abbreviations that scripts may use, and that later options made ambiguous.
    add("--t", dest="top", type=int, help=SUPPRESS)
    add("--p", dest="plot", type=Path, help=SUPPRESS)


def _features(parser: ArgumentParser) -> None:
    """Write a fleet's feature table, one row per segment."""
    add = parser.add_argument
    add("file", type=Path, metavar="MANIFEST", help="a CSV that lists recordings")
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="the table")
    add(
        "--chain",
        choices=["cs2", "fault"],
        default="cs2",
        help="make_cs2_pipeline (default), or make_fault_pipeline (recommended)",
    )
    add("--harmonics", type=int, metavar="N", help="in the cs2 chain (default: 3)")
    add(
        "--duration", type=float, default=2.0, metavar="S", help="of a row (default: 2)"
    )
    add("--d", dest="duration", type=float, help=SUPPRESS)
    add("--fs", type=float, metavar="HZ", help="the rate to resample to")
    _add_faults(parser)
    _add_speed(parser)
    _add_reading(parser, channel=False)
    parser.epilog = (
        "With no fault named, the cs2 chain gives bands of the envelope spectrum. The "
        "options on speed and reading fill the cells that the manifest leaves empty."
    )


def _add_faults(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("faults; repeat these for several").add_argument
    named: dict[str, Any] = {"type": _named, "action": "append", "default": []}
    add("--order", metavar="NAME=X", help="a multiple of the shaft speed", **named)
    add("--frequency", metavar="NAME=HZ", help="a fixed frequency", **named)


def _add_speed(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a speed that varies")
    add = group.add_mutually_exclusive_group().add_argument
    add("--track-speed", action="store_true", help="follow it without a tachometer")
    add("--tacho", metavar="C", help="the channel of pulses, or of their times in s")
    group.add_argument("--pulses-per-rev", type=int, metavar="N", help="default: 1")


def _add_reading(parser: ArgumentParser, channel: bool) -> None:
    add = parser.add_argument_group("reading, where a guess fails").add_argument
    if channel:
        add("--channel", metavar="C", help="a name, or a position from 0")
        add("--fs", type=float, metavar="HZ", help="the rate, if the file has none")
    add("--delimiter", metavar="CHAR", help="between cells; also tab or space")
    add("--decimal", metavar="CHAR", help="a point or a comma")
    add("--skiprows", type=int, metavar="N", help="lines above the table")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--time", metavar="C", help="the column of times, or none")


_COMMANDS = {
    "diagnose": _diagnose,
    "analyze": _analyze,
    "features": _features,
    "demo": _demo,
}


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
