"""Read WAV and NPY files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from ._channels import Channel, find_channel, split_channels
from ._rate import Rate


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn the many errors that parsers raise on a bad file into a ValueError."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"the {kind} file is truncated, damaged or of an unsupported kind "
            f"({error}); copy or export it again"
        ) from error


def read_wav(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a WAV file, with integers scaled to ±1."""
    with parsing("WAV"), warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        warnings.filterwarnings("error", "Reached EOF", wavfile.WavFileWarning)
        fs, data = wavfile.read(path)
        if fs == 0:
            raise ValueError("its rate is 0 Hz")
    columns = np.atleast_2d(data.T)
    position = find_channel([""] * len(columns), channel)
    samples = columns[position]
    if samples.dtype.kind == "u":
        samples = samples / 128.0 - 1.0
    elif samples.dtype.kind == "i":  # scipy left-justifies 24 bits in 32
        samples = samples / 2.0 ** (8 * samples.itemsize - 1)
    return Channel(position, samples, [Rate(float(fs), "in its header")])


def read_npy(path: Path, channel: int | str | None) -> Channel:
    """Read a channel of a vector, a matrix or a record array."""
    with parsing("NPY"):  # an array of objects fails here, and is never unpickled
        array = np.load(path, allow_pickle=False)
    if array.dtype.names:
        position = find_channel(array.dtype.names, channel)
        return Channel(position, array[array.dtype.names[position]])
    columns = split_channels(array)
    position = find_channel([""] * len(columns), channel)
    return Channel(position, columns[position])
