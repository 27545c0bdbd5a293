"""FLAC files."""

import numpy as np
import pytest

soundfile = pytest.importorskip("soundfile")

COUNTS = np.random.default_rng(0).integers(-(2**15), 2**15, (70_000, 2), np.int16)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_samples_are_scaled_to_one(tmp_path, reads, subtype):
    soundfile.write(tmp_path / "a.flac", COUNTS, 16_000, subtype)
    reads(tmp_path / "a.flac", COUNTS[:, 1] / 2**15, 16_000, 1)


@pytest.mark.parametrize("kept", [20, 5000, -100])
def test_truncated(tmp_path, write, refusal, kept):
    soundfile.write(tmp_path / "a.flac", COUNTS, 16_000)
    content = (tmp_path / "a.flac").read_bytes()
    assert "truncated" in refusal(write(content[:kept]), channel=0)


def test_length_that_is_unknown_or_absurd(tmp_path, write, refusal):
    soundfile.write(tmp_path / "a.flac", COUNTS[:100], 16_000)
    content = bytearray((tmp_path / "a.flac").read_bytes())
    content[22:26] = bytes(4)
    assert "streamed" in refusal(write(content), channel=0)
    content[22:26] = b"\xff" * 4
    assert "claims 4,294,967,295 samples" in refusal(write(content), channel=0)
