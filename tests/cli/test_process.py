"""The command as a process: its imports, its console, its signals and its files."""

import io
import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cs2_sklearn

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes and signals")

MISTAKES = """
import sys
from contextlib import suppress
from cs2_sklearn.cli import main

for line in sys.argv[1:]:
    with suppress(SystemExit):
        main(line.split())
sys.exit(", ".join({"sklearn", "pandas", "scipy"} & set(sys.modules)) or None)
"""


def test_help_and_mistakes_import_nothing_heavy():
    lines = [
        "--help",
        "--version",
        "analyze -h",
        "analyse",
        "analyze",
        "demo --seed -1",
    ]
    lines += ["analyze gone.wav", "features . -o out.csv --duration 0"]
    lines += ["features . -o out.csv --fs 1e9", "diagnose . --elements 9"]
    result = subprocess.run(
        [sys.executable, "-c", MISTAKES, *lines],
        cwd=Path(cs2_sklearn.__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("error:") == 7


def test_a_console_of_another_code_page_gets_escapes(cs2, monkeypatch):
    Path("worn.wav").rename("Lüfter-я.wav")
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert cs2("analyze Lüfter-я.wav")[0] == 0
    assert console.buffer.getvalue().startswith(b"L\xfcfter-\\u044f.wav")
    assert console.errors == "strict"


@posix_only
def test_a_closed_pipe_ends_the_command_quietly(cs2, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert cs2("analyze worn.wav") == (141, "", "")


def test_a_command_runs_in_any_thread(cs2):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(cs2, "analyze worn.wav").result()[0] == 0


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(cs2, mode):
    Path("fleet.csv").write_text("path,machine\nworn.wav,a\n")
    Path("out.csv").touch()
    Path("out.csv").chmod(mode)
    assert cs2("features fleet.csv -o out.csv")[0] == 0
    assert stat.S_IMODE(Path("out.csv").stat().st_mode) == mode


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_an_interrupt_leaves_the_old_file_and_no_other(cs2, monkeypatch, name, status):
    number = getattr(signal, name)
    handler = signal.getsignal(number)
    if handler is signal.SIG_IGN:
        pytest.skip(f"{name} is ignored, as in a background job")
    monkeypatch.setattr(
        "cs2_sklearn.cli._features._as_text", lambda cell: signal.raise_signal(number)
    )
    Path("fleet.csv").write_text("path,machine\nworn.wav,a\n")
    Path("out.csv").write_text("old")
    before = set(Path().iterdir())
    assert cs2("features fleet.csv -o out.csv") == (status, "", "")
    assert (Path("out.csv").read_text(), set(Path().iterdir())) == ("old", before)
    assert signal.getsignal(number) is handler
