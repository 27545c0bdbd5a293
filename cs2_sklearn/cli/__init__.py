"""The command ``cs2``."""

import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import _analyze, _demo, _features

__all__ = ["main"]

_COMMANDS = {"demo": _demo, "analyze": _analyze, "features": _features}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser = _Parser(prog="cs2", description="Find cyclic faults in vibration.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        summary = module.__doc__
        module.add_arguments(
            commands.add_parser(name, help=summary, description=summary)
        )
    args = parser.parse_args(argv)

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            _COMMANDS[args.command].run(args)
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, ImportError) as error:
        _report("error", error)
        return 1
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _report("warning", message)
    return 0


def _report(kind: str, cause: object) -> None:
    if isinstance(cause, OSError) and cause.filename:
        cause = f"{cause.filename}: {cause.strerror}"
    line = " | ".join(part.strip() for part in str(cause).splitlines())
    print(f"cs2: {kind}: {line}", file=sys.stderr)
