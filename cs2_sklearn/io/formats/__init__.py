"""Turn a file into named columns and the rates that it states: a module per format.

Which columns are time, which channel is meant and what the rate is are decided by
the parent package, in the same way for all formats.
"""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from .._options import ReadOptions
from ._column import Column, Contents, Kind
from .flac import open_flac
from .lvm import is_lvm, read_lvm
from .mat import open_mat
from .mat73 import open_mat73
from .npy import open_npy
from .parquet import open_parquet
from .tdms import open_tdms
from .text import read_text
from .uff import open_uff
from .wav import open_wav

__all__ = ["Column", "Contents", "Kind", "open_file"]

_MAT4_LITTLE = rb"[\0-\x33]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]"
_MAT4_BIG = rb"\0\0[\x03\x04].{9}\0{3}[\0\x01]\0{3}[\x02-\x40][A-Za-z]"
_UFF_SET = rb"(1[58]|5[58]|82|151|164|18\d\d|24\d\d)"
_UFF = rb"(\xef\xbb\xbf)?\s*-1 *\r?\n *" + _UFF_SET + rb"(b| *\r?\n.*[A-Za-z]{2})"

_OPENERS: dict[bytes, Callable[[Path], AbstractContextManager[Contents]]] = {
    rb"(RIFF|RIFX|RF64|BW64).{4}WAVE": open_wav,
    rb"fLaC[\0\x80]": open_flac,
    rb"\x93NUMPY": open_npy,
    rb"TDSm.\0\0\0": open_tdms,
    rb"PAR1[\x15\x19]": open_parquet,
    rb".{124}(\0\x02IM|\x02\0MI)": open_mat73,
    rb".{124}(\0\x01IM|\x01\0MI)|MATLAB \d\.\d MAT-file": open_mat,
    _MAT4_LITTLE: open_mat,
    _MAT4_BIG: open_mat,
    _UFF: open_uff,
}
_UNSUPPORTED = {
    rb"PK\x03\x04": "ZIP (such as XLSX or NPZ)",
    rb"\xd0\xcf\x11\xe0": "XLS",
    rb"\x1f\x8b": "gzip",
    rb"\x89HDF": "plain HDF5",
    rb"\x80[\x02-\x05]": "pickle",
    rb"TDSh": "TDMS index",
    rb"ID3[\x02-\x04]|OggS\0|\0\0\0.ftyp": "MP3, Ogg and MP4",
}


def open_file(path: Path, options: ReadOptions) -> AbstractContextManager[Contents]:
    """Open a file in the format that its first bytes show."""
    with path.open("rb") as file:
        head = file.read(1024)
    for signature, opener in _OPENERS.items():
        if re.match(signature, head, re.DOTALL):
            return opener(path)
    for signature, name in _UNSUPPORTED.items():
        if re.match(signature, head):
            raise ValueError(
                f"{name} files are not supported; convert to WAV, NPY, MAT or CSV"
            )
    read = read_lvm if is_lvm(path, options) else read_text
    return nullcontext(read(path, options))
