"""Find the channel that the user means, and check its samples."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._rate import Rate

_MAX_LISTED = 12


class Channel(NamedTuple):
    """What the reader of each format returns."""

    position: int
    samples: np.ndarray
    rates: Sequence[Rate] = ()


def find_channel(names: Sequence[str], channel: int | str | None) -> int:
    """Return the position of `channel` among `names`, which are "" if unknown."""
    matches = _match(names, channel)
    if len(matches) == 1:
        return matches[0]
    if not names:
        raise ValueError("the file holds no numeric signal")
    if channel is None:
        cause = f"the file has {len(names)} channels"
    elif matches:
        cause = f"{len(matches)} channels match {channel!r}"
    else:
        cause = f"there is no channel {channel!r}"
    choices = [f"{i} ({names[i]})".removesuffix(" ()") for i in range(len(names))]
    choices = [choices[i] for i in matches] or choices
    if len(choices) > _MAX_LISTED:
        choices[_MAX_LISTED - 1 : -1] = ["..."]
    raise ValueError(f"{cause}; set channel to one of {', '.join(choices)}")


def split_channels(array: np.ndarray) -> np.ndarray:
    """View an array as (n_channels, n_times), with time along its longer axis."""
    matrix = np.atleast_2d(array.squeeze())
    if matrix.size == 0:
        raise ValueError("the file holds no samples")
    if matrix.ndim > 2 or matrix.shape[0] == matrix.shape[1]:
        raise ValueError(
            f"an array of shape {array.shape} has no clear time axis; "
            "save a vector, or one column per channel"
        )
    return matrix.T if matrix.shape[0] > matrix.shape[1] else matrix


def check_signal(values: ArrayLike, name: str) -> np.ndarray:
    """Return real, finite, 1-D samples as float32 if they were, else as float64."""
    signal = np.asarray(values)
    if signal.dtype.kind not in "iuf":
        raise ValueError(f"{name} holds {signal.dtype.name} values, not real numbers")
    if signal.ndim != 1:
        raise ValueError(f"{name} must be 1-D, but has shape {signal.shape}")
    if signal.size == 0:
        raise ValueError(f"{name} holds no samples")
    finite = np.isfinite(signal) & ~np.ma.getmask(values)
    if not finite.all():
        raise ValueError(f"{name} has NaN or infinity at sample {finite.argmin()}")
    dtype = np.float32 if signal.dtype.type is np.float32 else np.float64
    return np.require(signal, dtype, ["C_CONTIGUOUS", "WRITEABLE"])


def _match(names: Sequence[str], channel: int | str | None) -> list[int]:
    """List the positions that fit, under the strictest reading that any does."""
    positions = range(len(names))
    if channel is None:
        return list(positions)
    if not isinstance(channel, str):
        return [i for i in positions if i == channel]
    if channel and channel in names:
        return [i for i in positions if names[i] == channel]
    if re.fullmatch(r"\s*-?\d+\s*", channel):
        return _match(names, int(channel))
    wanted = _words(channel)
    bare = [re.sub(r"\s*[(\[][^\d)\]][^)\]]*[)\]]$", "", name) for name in names]
    return [i for i in positions if bare[i] and _words(bare[i]) == wanted] or [
        i for i in positions if names[i] and wanted in _words(names[i])
    ]


def _words(name: str) -> str:
    """Spell a name so that a substring test compares whole words."""
    return " " + " ".join(re.findall(r"[^\W_]+", name.casefold())) + " "
