"""Read recordings from files, and cut them into the rows that estimators take."""

from ._fleet import Fleet, load_fleet
from ._recording import Recording, read_recording
from ._segment import segment_recordings

__all__ = ["Fleet", "Recording", "load_fleet", "read_recording", "segment_recordings"]
