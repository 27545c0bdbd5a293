"""Read one channel of a file of any supported format."""

import os
import re
from collections.abc import Callable
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._checks import check_number
from ._binary import read_npy, read_wav
from ._channels import Channel, check_signal
from ._mat import read_mat, read_mat73
from ._options import ReadOptions, check_options
from ._rate import settle_rate
from ._text import read_text

_GUESS = ReadOptions()
_READERS = {
    rb"(RIFF|RIFX|RF64).{4}WAVE": read_wav,
    rb"\x93NUMPY": read_npy,
    rb".{124}(\0\x02IM|\x02\0MI)": read_mat73,
    rb".{124}(\0\x01IM|\x01\0MI)|MATLAB \d\.\d MAT-file": read_mat,
    rb"[\0-\x33]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]": read_mat,  # version 4
}
_UNSUPPORTED = {
    rb"TDSm": "TDMS",
    rb"\s*-1\s+(15|18|58|151|164)b?\s[^\n]*\n?\s*[A-Za-z]": "UFF",
    rb"PK\x03\x04": "ZIP (such as XLSX or NPZ)",
    rb"\x1f\x8b": "gzip",
    rb"\x89HDF": "plain HDF5",
    rb"\x80[\x02-\x05]": "pickle",
}


class Recording(NamedTuple):
    """One channel of a recording.

    Attributes
    ----------
    signal : ndarray of shape (n_times,)
        The samples: float32 if the file stores them so, otherwise float64.
    fs : float
        The sampling rate in Hz.

    Examples
    --------
    >>> import numpy as np
    >>> from cs2_sklearn.io import Recording
    >>> signal, fs = Recording(np.zeros(24_000), fs=12_000.0)
    >>> len(signal) / fs
    2.0
    """

    signal: np.ndarray
    fs: float


def read_recording(
    path: str | os.PathLike[str],
    channel: int | str | None = None,
    fs: float | None = None,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    skiprows: int | None = None,
    encoding: str | None = None,
    time: int | str | None = None,
) -> Recording:
    """Read one channel of a WAV, NPY, MAT or delimited text file.

    The format is told from the content, whatever the extension. Integer WAV
    samples are scaled to ±1; all others keep their values.

    Parameters
    ----------
    path : str or path-like
        The file.
    channel : int or str, default=None
        A position from 0, or a name. Letter case is ignored and whole words of a
        name are enough: ``"DE"`` finds ``X106_DE_time``. A time column is not a
        channel. May be left out if the file has only one.
    fs : float, default=None
        The sampling rate in Hz. Needed if the file doesn't give it, and checked
        against the file if it does.

    Returns
    -------
    recording : Recording
        The samples in ``signal`` and their rate in ``fs``.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or at odds with the arguments. The message
        is one line that names the file, the cause and the choices.
    OSError
        If the file can't be opened.

    See Also
    --------
    load_fleet : Read and segment all the recordings that a manifest lists.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from cs2_sklearn.io import read_recording
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "pump.csv")
    ...     _ = path.write_text("Time (ms);X;Y\\n0;1;0,5\\n0,1;2;-0,25\\n0,2;3;1\\n")
    ...     read_recording(path, channel="y")
    Recording(signal=array([ 0.5 , -0.25,  1.  ]), fs=10000.0)
    """
    options = ReadOptions(delimiter, decimal, skiprows, encoding, time)
    return read_channel(Path(path), channel, fs, options)[0]


def read_channel(
    path: Path,
    channel: int | str | None,
    fs: float | None,
    options: ReadOptions = _GUESS,
) -> tuple[Recording, int]:
    """Return a recording, and the position in the file that `channel` came to."""
    try:
        if isinstance(channel, bool) or not isinstance(channel, Integral | str | None):
            raise ValueError(f"channel must be a name or a position; got {channel!r}")
        check_number("fs", fs, above=0, also=[None])
        check_options(options)
        position, samples, rates = _find_reader(path)(path, channel)
        signal = check_signal(samples, "the signal")
        return Recording(signal, settle_rate(rates, fs)), position
    except ValueError as error:
        message = " ".join(str(error).splitlines())
        raise ValueError(f"{path}: {message}") from error.__cause__


def read_column(
    path: Path, channel: int | str | None, options: ReadOptions = _GUESS
) -> tuple[np.ndarray, float | None]:
    """Return any column, such as a tachometer's, and its rate if the file has one."""
    try:
        check_options(options)
        _, samples, rates = _find_reader(path)(path, channel)
        rate = next((rate.hz for rate in rates if not rate.doubt), None)
        return check_signal(samples, "the column"), rate
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error.__cause__


def _find_reader(path: Path) -> Callable[[Path, int | str | None], Channel]:
    with path.open("rb") as file:
        head = file.read(256)
    for signature, reader in _READERS.items():
        if re.match(signature, head, re.DOTALL):
            return reader
    for signature, name in _UNSUPPORTED.items():
        if re.match(signature, head):
            raise ValueError(
                f"{name} files are not supported; convert to WAV, NPY, MAT or CSV"
            )
    return read_text
