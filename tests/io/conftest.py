import numpy as np
import pytest

from cs2_sklearn.io import read_recording


@pytest.fixture
def signal():
    """Sixty samples that four decimals hold exactly."""
    return np.random.default_rng(0).normal(size=60).round(4)


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as they are, and return the path."""

    def write(content, name="recording.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(
            content.encode(encoding) if isinstance(content, str) else content
        )
        return path

    return write


@pytest.fixture
def refusal():
    """Return why a file is refused, having checked that one line names the file."""

    def refusal(path, **options):
        with pytest.raises(ValueError, match=r"^[^\n]+$") as caught:
            read_recording(path, **options)
        name, _, cause = str(caught.value).partition(": ")
        assert name == str(path)
        return cause

    return refusal


@pytest.fixture
def reads():
    """Check that a file gives these samples at this rate."""

    def reads(path, signal, rate, channel=None, **options):
        recording = read_recording(path, channel, **options)
        np.testing.assert_allclose(recording.signal, signal, rtol=1e-6)
        assert recording.fs == rate

    return reads
