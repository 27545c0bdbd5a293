"""WAV files."""

import struct
import wave

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from cs2_sklearn.io import read_recording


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


COUNTS = np.array([[0, 5], [16384, -7], [-32768, 9], [3, 32767]])


def wav(kind=b"RIFF", riff=None, data=None, before=b"", after=b"", samples=None):
    """Build a stereo file of 16 bits, with any sizes that its header is to claim."""
    order = ">" if kind == b"RIFX" else "<"
    samples = COUNTS.astype(f"{order}i2").tobytes() if samples is None else samples
    data = len(samples) if data is None else data
    body = b"fmt " + struct.pack(f"{order}IHHIIHH", 16, 1, 2, 8000, 32_000, 4, 16)
    body += before + b"data"
    if kind == b"RF64":
        size = len(body + samples + after) + 44 if riff is None else riff
        body = b"ds64" + struct.pack("<IQQQI", 28, size, data, 4, 0) + body
        riff = data = 2**32 - 1
    body = b"WAVE" + body + struct.pack(f"{order}I", data) + samples + after
    return kind + struct.pack(f"{order}I", len(body) if riff is None else riff) + body


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(wav(b"RIFX"), id="RIFX"),
        pytest.param(wav(b"RF64"), id="RF64"),
        pytest.param(wav(b"RF64", after=b"LIST\4\0\0\0INFO"), id="RF64 with a list"),
        pytest.param(wav(b"RF64", riff=0, data=0), id="RF64 never closed"),
        pytest.param(wav(riff=2**32 - 1, data=2**32 - 1), id="streamed"),
        pytest.param(wav(riff=2**32 - 1, data=2**32 - 1, after=b"1"), id="mid-frame"),
        pytest.param(wav(riff=0x7FFFF024, data=0x7FFFF000), id="streamed, signed"),
        pytest.param(wav(riff=0, data=0), id="sizes of 0"),
        pytest.param(wav(riff=36, data=0), id="sizes as at the start"),
        pytest.param(wav(data=60), id="size that counts the header"),
        pytest.param(wav(riff=500), id="metadata cut off"),
        pytest.param(wav(before=b"bext\3\0\0\0abc\0"), id="odd, unknown chunk"),
        pytest.param(wav(after=b"iXML\2\0\0\0ab"), id="chunk after the samples"),
    ],
)
def test_headers(write, reads, content):
    reads(write(content), COUNTS[:, 1] / 32_768, 8000, channel=1)


@pytest.mark.parametrize(
    "content",
    [wav(b"RIFX")[:-4], wav(b"RF64")[:-4], wav(data=400), wav(b"RF64", data=2**50)],
    ids=["RIFX", "RF64", "RIFF size mended", "absurd"],
)
def test_fewer_samples_than_stated(write, refusal, content):
    assert "bytes of samples" in refusal(write(content), channel=0)


def test_metadata_after_no_samples_are_not_samples(write, refusal):
    content = wav(samples=b"", after=b"LIST\4\0\0\0INFO")
    assert "no samples" in refusal(write(content), channel=0)


def test_file_of_several_blocks(tmp_path):
    data = np.random.default_rng(0).normal(size=(200_001, 3)).astype(np.float32)
    wavfile.write(tmp_path / "a.wav", 8000, data)
    assert_array_equal(read_recording(tmp_path / "a.wav", 2).signal, data[:, 2])
