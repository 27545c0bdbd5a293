"""Each guess can be overridden, and a refusal names the option that would help."""

import numpy as np
import pytest


def test_delimiter(write, reads, refusal, signal):
    path = write("a~b\n" + "".join(f"{-x}~{x}\n" for x in signal))
    assert "delimiter" in refusal(path, fs=1)
    reads(path, signal, 1, "b", fs=1, delimiter="~")


def test_one_number_or_two_columns(write, reads, refusal):
    counts = np.random.default_rng(0).integers(10, 100, size=(60, 2))
    path = write("".join(f"{a},{b}\n" for a, b in counts))
    assert "set decimal to ',' for one, or delimiter" in refusal(path, fs=1)
    reads(path, counts @ [1, 0.01], 1, fs=1, decimal=",")
    reads(path, counts[:, 1], 1, 1, fs=1, delimiter="comma")
    reads(path, counts[:, 1], 1, 1, fs=1, decimal=".")


def test_decimals_or_thousands(write, reads, refusal):
    path = write("x;y\n950;1\n1.020;1\n-870;1\n1.200;1\n")
    assert "set decimal" in refusal(path, channel=0, fs=1)
    reads(path, [950, 1.02, -870, 1.2], 1, 0, fs=1, decimal=".")
    reads(path, [950, 1020, -870, 1200], 1, 0, fs=1, decimal=",")


@pytest.mark.parametrize(
    "top", ["A remark\n" * 1500, "60,2\nGain,high\n"], ids=["long", "numeric"]
)
def test_skiprows(write, reads, refusal, signal, top):
    text = top + "a,b\n" + "".join(f"{-x},{x}\n" for x in signal)
    assert "skiprows" in refusal(write(text), channel=1, fs=1)
    skiprows = top.count("\n")
    reads(write(text), signal, 1, "b", fs=1, skiprows=skiprows)
    cause = refusal(write(text + "1,?\n"), channel="b", fs=1, skiprows=skiprows)
    assert cause.startswith(f"line {skiprows + 62}, column 2")
    assert "lower skiprows" in refusal(write(text), skiprows=9999)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Ось"), ("gbk", "振动")])
def test_encoding(write, reads, refusal, signal, encoding, name):
    text = f"a;{name}\n" + "".join(f"{-x};{x}\n" for x in signal)
    path = write(text, encoding=encoding)
    assert "set encoding" in refusal(path, channel=name, fs=1)
    assert "set encoding" in refusal(path, channel=name, fs=1, encoding="utf-8")
    reads(path, signal, 1, name, fs=1, encoding=encoding)


def test_time(write, reads, refusal, signal):
    rows = (f"ok,{i // 7 * 3 + i},{i / 2},{x}\n" for i, x in enumerate(signal))
    path = write("state,Time (ms),adc (ms),x\n" + "".join(rows))
    reads(path, signal, 2000)
    for time in ("adc", 2, "2"):
        reads(path, signal, 2000, 0, time=time)
    assert "set time=False and fs" in refusal(path, time="time")
    reads(path, signal, 5, 0, fs=5, time=False)
    assert refusal(path, time=0) == (
        "there is no column 0; set time to one of 1 (Time (ms)), 2 (adc (ms)), 3 (x)"
    )


def test_signal_named_time(write, reads, refusal, signal):
    path = write("time\n" + "".join(f"{x}\n" for x in signal))
    assert "set time=False" in refusal(path, fs=1)
    reads(path, signal, 1, fs=1, time=False)
    reads(path, signal, 1, "time", fs=1, time="none")


@pytest.mark.parametrize(
    "option",
    [
        {"delimiter": "ab"},
        {"decimal": ";"},
        {"skiprows": -1},
        {"encoding": "klingon"},
        {"time": True},
    ],
    ids=str,
)
def test_impossible_option(write, refusal, option):
    assert refusal(write("1.5\n"), **option).startswith(f"{next(iter(option))} must")
