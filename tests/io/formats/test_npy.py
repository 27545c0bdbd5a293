"""NPY files."""

import os

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cs2_sklearn.io import read_recording


@pytest.fixture
def npy(tmp_path):
    def npy(array):
        np.save(tmp_path / "a.npy", array)
        return tmp_path / "a.npy"

    return npy


@pytest.mark.parametrize("shape", [(60,), (60, 1), (1, 60), (1, 1, 60)])
def test_npy_vector(npy, signal, shape):
    assert_array_equal(read_recording(npy(signal.reshape(shape)), fs=1).signal, signal)


@pytest.mark.parametrize("axis", [0, 1])
def test_npy_time_runs_along_the_longer_axis(npy, signal, axis):
    path = npy(np.stack([-signal, signal], axis))
    assert_array_equal(read_recording(path, 1, fs=1).signal, signal)


def test_npy_record_array(npy, signal):
    path = npy(np.rec.fromarrays([-signal, signal], names="de,fe"))
    assert_array_equal(read_recording(path, "FE", fs=1).signal, signal)


@pytest.mark.parametrize(
    ("stored", "read"), [("i2", "f8"), ("u1", "f8"), (">f4", "f4"), (">f8", "f8")]
)
def test_npy_dtypes(npy, stored, read):
    samples = read_recording(npy(np.arange(9, dtype=stored)), fs=1).signal
    assert_array_equal(samples, np.arange(9, dtype=read), strict=True)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones(9), "the sampling rate is unknown"),
        (np.ones((9, 2)), "2 channels"),
        (np.ones((4, 4)), "no clear time axis"),
        (np.ones((2, 3, 9)), "no clear time axis"),
        (np.ones(0), "no samples"),
        (np.ones(9, complex), "complex128 values"),
        (np.array([1, 2, np.nan]), "NaN or infinity at sample 2"),
    ],
)
def test_unusable_npy(npy, refusal, array, cause):
    assert cause in refusal(npy(array))


def test_truncated_npy(npy, write, refusal, signal):
    assert "truncated" in refusal(write(npy(signal).read_bytes()[:-8]), fs=1)


def test_npy_is_never_unpickled(npy, refusal, tmp_path):
    class Witness:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    assert "Object arrays" in refusal(npy(np.array([Witness()])), fs=1)
    assert not (tmp_path / "unpickled").exists()
