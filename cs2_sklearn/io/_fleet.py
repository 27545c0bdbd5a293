"""Load the recordings that a manifest lists, as one table of segments."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import resample_poly

from .._checks import check_number
from ._manifest import BadLine, Entry, Manifest, parse_manifest, report
from ._recording import Recording, read_channel
from ._segment import segment_recordings


class Fleet(NamedTuple):
    """The segments of many recordings, at one sampling rate.

    Attributes
    ----------
    X : DataFrame of shape (n_segments, n_times)
        The samples. The index levels are `machine`, `recording`, `channel` (if a file
        is listed more than once), `segment`, `shaft_hz` (if speeds are given) and each
        ``order_<name>`` of the manifest.
    y : Series of shape (n_segments,) or None
        The labels, on the index of `X`. None if the manifest has none.
    fs : float
        The sampling rate in Hz.

    Examples
    --------
    >>> from cs2_sklearn.io import Fleet, segment_recordings
    >>> fleet = Fleet(segment_recordings([range(400)], 100), y=None, fs=50.0)
    >>> fleet.X.shape[1] / fleet.fs
    2.0
    """

    X: pd.DataFrame
    y: pd.Series | None
    fs: float


def load_fleet(
    manifest: Manifest, *, duration: float = 2.0, fs: float | None = None
) -> Fleet:
    """Read the recordings that a manifest lists, and cut them into segments.

    Parameters
    ----------
    manifest : str, path-like or DataFrame
        A table with one line per recording and channel. It needs the columns `path`
        and `machine`, and may have `label`, `channel`, `fs`, `rpm` or `shaft_hz`, and
        an ``order_<name>`` for each fault.
        Paths are relative to the manifest or, for a DataFrame, to the working
        directory. Ids and labels read from a file are text.
    duration : float, default=2.0
        The length of a segment in seconds. What is left of a recording is dropped.
    fs : float, default=None
        The rate in Hz to resample to. If None, all recordings must share one rate.
        To state the rate of a file that doesn't, use the manifest's `fs` column.

    Returns
    -------
    fleet : Fleet
        The segments `X`, their labels `y` and their rate `fs`. The id of a recording
        is its path as written, so the channels of one file share it.

    Raises
    ------
    ValueError
        If any line can't be used. The message lists all such lines.

    See Also
    --------
    read_recording : The formats, and how `channel` and `fs` are understood.
    segment_recordings : The same table, from arrays.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> import numpy as np
    >>> from cs2_sklearn.io import load_fleet
    >>> with TemporaryDirectory() as folder:
    ...     np.save(Path(folder, "a.npy"), np.ones(5000))
    ...     np.save(Path(folder, "b.npy"), np.ones(4000))
    ...     manifest = Path(folder, "fleet.csv")
    ...     _ = manifest.write_text(
    ...         "path,machine,label,fs\\na.npy,007,worn,1000\\nb.npy,008,good,2000\\n"
    ...     )
    ...     X, y, fs = load_fleet(manifest, fs=1000)
    >>> X.shape, fs
    ((3, 2000), 1000.0)
    >>> y.to_dict()  # doctest: +NORMALIZE_WHITESPACE
    {('007', 'a.npy', 0): 'worn', ('007', 'a.npy', 1): 'worn',
     ('008', 'b.npy', 0): 'good'}
    """
    parts = list(iter_fleet(parse_manifest(manifest), duration=duration, fs=fs))
    index = parts[0].X.index.append([part.X.index for part in parts[1:]])
    samples = np.concatenate([part.X.to_numpy() for part in parts])
    y = None if parts[0].y is None else pd.concat([part.y for part in parts])
    return Fleet(pd.DataFrame(samples, index=index, copy=False), y, parts[0].fs)


def iter_fleet(
    entries: Iterable[Entry | BadLine],
    *,
    duration: float = 2.0,
    fs: float | None = None,
) -> Iterator[Fleet]:
    """Yield a Fleet for each good line, and then raise for all the bad ones."""
    check_number("duration", duration, above=0)
    check_number("fs", fs, above=0, also=[None])
    rate = None if fs is None else float(fs)
    bad_lines = []
    seen: dict[tuple[Path, int], Entry] = {}
    for entry in entries:
        if isinstance(entry, BadLine):
            bad_lines.append(entry)
            continue
        try:
            recording, position = read_channel(entry.path, entry.channel, entry.fs)
            first = seen.setdefault((entry.path.resolve(), position), entry)
            if first is not entry:
                raise ValueError(f"repeats the file and channel of {first.where}")
            rate = rate or recording.fs
            if fs is None and not math.isclose(recording.fs, rate, rel_tol=1e-6):
                raise ValueError(
                    f"mixed rates: {entry.recording} is at {recording.fs:.8g} Hz and "
                    f"the first recording at {rate:.8g} Hz; set fs to resample them all"
                )
            fleet = _segment(entry, _resample(recording, rate), duration, rate)
        except (ValueError, OSError) as error:
            bad_lines.append(BadLine(entry.where, str(error)))
        else:
            yield fleet
    report(bad_lines)


def _resample(recording: Recording, fs: float) -> np.ndarray:
    signal = recording.signal
    if math.isclose(recording.fs, fs, rel_tol=1e-6):
        return signal
    up, down = Fraction(fs / recording.fs).limit_denominator(100_000).as_integer_ratio()
    # Filtering around the mean keeps a DC offset from ringing at the edges.
    return resample_poly(signal, up, down, padtype="mean").astype(signal.dtype)


def _segment(entry: Entry, signal: np.ndarray, duration: float, fs: float) -> Fleet:
    n_times = round(duration * fs)
    if not 1 <= n_times <= len(signal):
        raise ValueError(
            f"{entry.recording} lasts {len(signal) / fs:.6g} s at {fs:.8g} Hz, and "
            f"holds no segment of {duration:g} s; change the duration"
        )
    X = segment_recordings(
        {entry.recording: signal},
        n_times,
        machine=[entry.machine],
        shaft_hz=entry.shaft_hz,
    )
    levels = X.index.to_frame(index=False)
    if entry.by_channel:
        levels.insert(2, "channel", "" if entry.channel is None else str(entry.channel))
    for name, order in entry.orders.items():
        levels[f"order_{name}"] = order
    X.index = pd.MultiIndex.from_frame(levels)
    if entry.label is None:
        return Fleet(X, None, fs)
    return Fleet(X, pd.Series([entry.label] * len(X), index=X.index, name="label"), fs)
