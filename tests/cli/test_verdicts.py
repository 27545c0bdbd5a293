"""The command `cs2 diagnose`."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from cs2_sklearn import bearing_orders, diagnose

FAULTS = "--rpm 1200 --order outer=3.1 --order inner=4.365"
MANIFEST = """\
path,machine,shaft_hz,order_inner,order_outer
good.wav,pump,20,4.365,3.1
worn.wav,fan,20,4.365,3.1
fast.wav,mill,40,6.3,4.365
"""


@pytest.fixture
def fleet(cs2, rng):
    """Three machines, of which the last has its own rate and a fainter fault."""
    t = np.arange(32_000) / 16_000
    x = (1 + 0.15 * np.cos(2 * np.pi * 174.6 * t)) * rng.standard_normal(t.size)
    wavfile.write("fast.wav", 16_000, x)
    Path("fleet.csv").write_text(MANIFEST)


def test_a_verdict_names_the_worst_fault_first(cs2):
    status, out, err = cs2(f"diagnose worn.wav {FAULTS}")
    assert (status, err) == (0, "")
    assert out.startswith("worn.wav: 4 s at 8000 Hz, 1200 rpm\nFault detected: inner.")
    assert re.findall(r"(\w+) +(YES|no) ", out) == [("inner", "YES"), ("outer", "no")]
    assert "No fault detected." in cs2(f"diagnose good.wav {FAULTS}")[1]


def test_json_holds_the_table_of_diagnose(cs2):
    report = json.loads(cs2(f"diagnose worn.wav {FAULTS} --json")[1])
    fs, x = wavfile.read("worn.wav")
    table = diagnose(x, fs, orders={"outer": 3.1, "inner": 4.365}, shaft_hz=20)
    faults = {fault.pop("name"): fault for fault in report["faults"]}
    assert faults == table.to_dict("index")
    assert (report["detected"], report["shaft_hz"]) == (["inner"], 20)


def test_geometry_gives_the_orders(cs2):
    sizes = "--elements 9 --element-diameter 8 --pitch-diameter 39 --contact-angle 15"
    report = json.loads(cs2(f"diagnose good.wav --rpm 1200 {sizes} --json")[1])
    orders = {fault["name"]: fault["frequency"] / 20 for fault in report["faults"]}
    assert orders == pytest.approx(bearing_orders(9, 8, 39, 15))


def test_a_note_is_printed(cs2):
    line = "diagnose worn.wav --frequency a=87.3 --frequency b=87.4"
    faults = json.loads(cs2(f"{line} --json")[1])["faults"]
    notes = [f"Note on {f['name']}: {f['note']}" for f in faults if f["note"]]
    assert notes
    assert all(note in cs2(line)[1] for note in notes)


@pytest.mark.usefixtures("fleet")
def test_each_line_has_its_own_rate_speed_and_orders(cs2):
    recordings = json.loads(cs2("diagnose fleet.csv --json")[1])["recordings"]
    assert [(r["machine"], r["fs"], r["detected"]) for r in recordings] == [
        ("fan", 8000, ["inner"]),
        ("mill", 16_000, ["outer"]),
        ("pump", 8000, []),
    ]
    out = cs2("diagnose fleet.csv")[1]
    assert out.startswith("Faults detected in 2 of 3 recordings")
    assert re.findall(r"\w+\.wav", out) == ["worn.wav", "fast.wav", "good.wav"]


@pytest.mark.usefixtures("fleet")
def test_a_bad_line_fails_the_command_but_hides_no_verdict(cs2):
    wavfile.write("good.wav", 8000, np.zeros(8000))
    status, out, err = cs2("diagnose fleet.csv")
    assert (status, err.count("\n")) == (1, 1)
    assert re.search("line 2: .*good.wav: the signal is constant", err)
    assert "Faults detected in 2 of 2 recordings" in out


@pytest.mark.usefixtures("fleet")
@pytest.mark.parametrize("file", [f"worn.wav {FAULTS}", "fleet.csv"])
def test_the_picture_is_of_the_worst_recording(cs2, file):
    pytest.importorskip("matplotlib")
    assert cs2(f"diagnose {file} --plot out.svg")[::2] == (0, "")
    assert "worn.wav: 4 s" in Path("out.svg").read_text()


def test_a_recording_that_names_its_file_is_no_manifest(cs2):
    x = wavfile.read("worn.wav")[1]
    np.savetxt("x.csv", x, "%.3f", header="File,x.csv\nfs,8000\nx", comments="")
    assert "Fault detected: inner." in cs2(f"diagnose x.csv {FAULTS}")[1]


def test_a_real_inner_race_fault(cs2, data_dir):
    file = f"'{data_dir}/cwru/106.mat' --channel DE --fs 12000 --rpm 1772"
    sizes = "--elements 9 --element-diameter 7.94 --pitch-diameter 39.04"
    assert "Fault detected: inner" in cs2(f"diagnose {file} {sizes}")[1]
