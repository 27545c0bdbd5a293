"""Settings of the process that hold while a command runs, and are then put back."""

import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn


@contextmanager
def tolerant_console() -> Iterator[None]:
    """Print as escapes the characters that the console's code page lacks."""
    with ExitStack() as undo:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                undo.callback(_restore, stream, stream.errors)
                stream.reconfigure(errors="backslashreplace")
        yield


@contextmanager
def exit_on_signals() -> Iterator[None]:
    """Unwind when told to stop, as after Ctrl+C, so that no partial file remains."""
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
                number = getattr(signal, name, None)
                if number and signal.getsignal(number) is signal.SIG_DFL:
                    undo.callback(signal.signal, number, signal.SIG_DFL)
                    signal.signal(number, _exit)
        yield


def _restore(stream: io.TextIOWrapper, errors: str | None) -> None:
    try:
        stream.reconfigure(errors=errors)
    except OSError:  # it takes no more, and Python would try to flush it again at exit
        with suppress(OSError):
            stream.close()


def _exit(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)
