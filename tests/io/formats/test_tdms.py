"""TDMS files."""

import numpy as np
import pytest

nptdms = pytest.importorskip("nptdms")


@pytest.fixture
def tdms(tmp_path):
    """Write (group, name, values, properties) in two segments."""

    def tdms(*channels, **properties):
        with nptdms.TdmsWriter(str(tmp_path / "a.tdms")) as writer:
            for half in (0, 1):
                parts = [
                    nptdms.ChannelObject(group, name, np.array_split(x, 2)[half], more)
                    for group, name, x, more in channels
                ]
                writer.write_segment([nptdms.RootObject(properties), *parts])
        return tmp_path / "a.tdms"

    return tdms


def test_each_waveform_has_its_rate(tdms, reads, refusal, signal):
    path = tdms(
        ("Log", "Notes", np.array(["on", "off"]), {}),
        ("Rig", "Accel", signal, {"wf_increment": 1 / 25_600}),
        ("Rig", "Accel 2", -signal, {"wf_increment": 0.5, "wf_xunit_string": "ms"}),
    )
    for channel in (0, "Accel", "Rig/Accel"):
        reads(path, signal, 25_600, channel)
    reads(path, -signal, 2000, "accel 2")
    assert refusal(path).endswith("one of 0 (Rig.Accel), 1 (Rig.Accel 2)")


@pytest.mark.parametrize(
    "times",
    [
        np.arange(60) / 2000,
        np.datetime64("2031-04-05") + np.arange(60) * np.timedelta64(500, "us"),
    ],
    ids=["seconds", "dates"],
)
def test_time_channel(tdms, reads, signal, times):
    untimed = {"wf_increment": 1.0}
    path = tdms(("Rig", "Time", times, untimed), ("Rig", "Accel", signal, untimed))
    reads(path, signal, 2000)


def test_rate_among_the_properties(tdms, reads, signal):
    reads(tdms(("Rig", "Accel", signal, {}), SampleRate=800), signal, 800)


def test_counts_are_scaled(tdms, reads, signal):
    scale = {
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 1e-4,
        "NI_Scale[0]_Linear_Y_Intercept": 0.0,
    }
    counts = (signal * 1e4).round().astype(np.int16)
    reads(tdms(("Rig", "Accel", counts, scale)), signal, 5, fs=5)


@pytest.mark.parametrize("kept", [10, 40, -8])
def test_truncated(tdms, write, refusal, signal, kept):
    content = tdms(("Rig", "Accel", signal, {})).read_bytes()
    assert "truncated" in refusal(write(content[:kept]), fs=1)
