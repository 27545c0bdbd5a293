"""MAT files as rigs write them."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from cs2_sklearn.io import read_recording

HEADER_73 = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM"


def save_73(path, variables):
    """Write HDF5 as MATLAB does: transposed, with a group for a struct."""
    h5py = pytest.importorskip("h5py")

    def fill(group, fields):
        for name, value in fields.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            elif isinstance(value, str):
                group[name] = np.array([[ord(letter)] for letter in value], "u2")
                group[name].attrs["MATLAB_class"] = np.bytes_("char")
            elif getattr(value, "dtype", None) == np.dtype(object):
                cells = group.file.require_group("#refs#")
                fill(cells, {f"{name}{i}": cell for i, cell in enumerate(value)})
                references = [[cells[f"{name}{i}"].ref] for i in range(len(value))]
                group.create_dataset(name, data=references, dtype=h5py.ref_dtype)
            else:
                group[name] = np.atleast_2d(value).T

    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file, variables)
    with path.open("r+b") as file:
        file.write(HEADER_73)


@pytest.fixture(params=["5", "7", "7.3"])
def mat(request, tmp_path):
    """Save variables in each version of the format."""

    def mat(**variables):
        path = tmp_path / "a.mat"
        if request.param == "7.3":
            save_73(path, variables)
        else:
            savemat(path, variables, do_compression=request.param == "7")
        return path

    return mat


def test_one_variable_of_any_name_beside_settings(mat, signal):
    path = mat(
        run7=signal[:, None], rpm=1772, gains=[1, 2, 3], note="a long remark " * 9
    )
    assert_array_equal(read_recording(path, fs=1).signal, signal)


def test_version_4(tmp_path, signal):
    savemat(tmp_path / "a.mat", {"x": signal, "fs": 100.0}, format="4")
    samples, fs = read_recording(tmp_path / "a.mat")
    assert_array_equal(samples, signal)
    assert fs == 100


def test_channel_by_part_of_its_name(mat, refusal, signal):
    path = mat(X106_DE_time=signal, X106_FE_time=-signal, X106RPM=1772)
    assert_array_equal(read_recording(path, "DE", 12_000).signal, signal)
    assert_array_equal(read_recording(path, 1, 12_000).signal, -signal)
    assert "0 (X106_DE_time), 1 (X106_FE_time)" in refusal(path, fs=12_000)
    assert "rate is unknown" in refusal(path, channel="DE")


def test_two_records_in_one_file(mat, refusal, signal):
    path = mat(X098_DE_time=-signal, X099_DE_time=signal)
    assert "2 channels match 'DE'" in refusal(path, channel="DE", fs=1)
    assert_array_equal(read_recording(path, "X099_DE", 1).signal, signal)


@pytest.mark.parametrize("axis", [0, 1])
def test_matrix_of_channels(mat, signal, axis):
    path = mat(data=np.stack([-signal, signal], axis))
    assert_array_equal(read_recording(path, 1, fs=1).signal, signal)


def test_cell_array(mat, signal):
    path = mat(runs=np.array([signal[:30], signal], dtype=object))
    assert_array_equal(read_recording(path, "runs(2)", fs=1).signal, signal)


@pytest.mark.parametrize(
    "rate",
    [
        {"fs": 2000.0},
        {"Fs": np.uint16(2000)},
        {"sr": 2000},
        {"SampleFrequency": "2000"},
        {"sampling_rate_Hz": 2000},
        {"dt": np.float32(5e-4)},
        {"Head": {"SampleFrequency": 2000}},
        {"t": np.arange(60) / 2000},
        {"time_ms": np.arange(60, dtype=np.float32) / 2},
    ],
    ids=lambda rate: next(iter(rate)),
)
def test_signal_and_rate_in_a_struct(mat, signal, rate):
    samples, fs = read_recording(mat(bearing={"gs": signal, "load": 270, **rate}))
    assert_array_equal(samples, signal)
    assert fs == 2000


def test_each_struct_keeps_its_own_rate(mat, refusal, signal):
    path = mat(a={"x": signal, "fs": 10}, b={"x": signal, "fs": 20}, c={"x": signal})
    assert [read_recording(path, channel).fs for channel in "ab"] == [10, 20]
    assert "rate is unknown" in refusal(path, channel="c")


def test_rate_in_a_struct_of_settings(mat, signal):
    assert read_recording(mat(x=signal, settings={"fs": 10})).fs == 10


def test_conflicting_rates(mat, refusal, signal):
    assert "file says 10 Hz (in fs)" in refusal(mat(x=signal, fs=10), fs=20)
    assert "either 10 Hz (in fs) or 20 Hz (in sr)" in refusal(
        mat(x=signal, fs=10, sr=20)
    )


def test_uneven_times(mat, refusal, signal):
    times = np.delete(np.arange(61), 30) / 1000
    assert refusal(mat(x=signal, t=times)).startswith("t(31): uneven timestamps")


def test_no_signal(mat, refusal):
    assert "no numeric signal" in refusal(mat(fs=10, note="empty"))


def test_truncated(mat, write, refusal, signal):
    assert "truncated" in refusal(write(mat(x=signal).read_bytes()[:-40]), fs=1)


def test_version_73_without_h5py(monkeypatch, write, refusal):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "pip install h5py, or save the file with -v7" in refusal(write(HEADER_73))
