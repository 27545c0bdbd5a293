"""WAV and NPY files."""

import os
import wave

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from cs2_sklearn.io import read_recording


@pytest.fixture
def npy(tmp_path):
    def npy(array):
        np.save(tmp_path / "a.npy", array)
        return tmp_path / "a.npy"

    return npy


@pytest.mark.parametrize("n_channels", [1, 3])
@pytest.mark.parametrize("bits", [8, 16, 24, 32])
def test_integer_wav_is_scaled_to_one(tmp_path, bits, n_channels):
    full = 2 ** (bits - 1)
    counts = np.random.default_rng(bits).integers(-full, full, size=(50, n_channels))
    counts[:2] = [[-full], [full - 1]]
    stored = counts + 128 if bits == 8 else counts
    frames = stored.astype("<i8").view("u1").reshape(-1, 8)[:, : bits // 8]
    with wave.open(str(tmp_path / "sound"), "wb") as file:
        file.setparams((n_channels, bits // 8, 44_100, 0, "NONE", ""))
        file.writeframes(frames.tobytes())
    signal, fs = read_recording(tmp_path / "sound", n_channels - 1)
    assert_array_equal(signal, counts[:, -1] / full)
    assert fs == 44_100


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_float_wav_keeps_values_and_precision(tmp_path, signal, dtype):
    wavfile.write(tmp_path / "a.wav", 8000, signal.astype(dtype))
    samples = read_recording(tmp_path / "a.wav").signal
    assert_array_equal(samples, signal.astype(dtype), strict=True)
    assert samples.flags.writeable


def test_wav_at_odds_with_the_arguments(tmp_path, refusal):
    wavfile.write(path := tmp_path / "a.wav", 8000, np.zeros((50, 2)))
    assert refusal(path) == "the file has 2 channels; set channel to one of 0, 1"
    assert "file says 8000 Hz (in its header)" in refusal(path, channel=0, fs=12_000)


def test_empty_wav(tmp_path, refusal):
    wavfile.write(tmp_path / "a.wav", 8000, np.zeros(0, np.int16))
    assert "no samples" in refusal(tmp_path / "a.wav")


@pytest.mark.parametrize("kept", [20, 44, 100, 101, -2])
def test_truncated_wav(tmp_path, write, refusal, kept):
    wavfile.write(tmp_path / "a.wav", 8000, np.ones(100, np.int16))
    assert "truncated" in refusal(write((tmp_path / "a.wav").read_bytes()[:kept]))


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
