import shlex

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter

from cs2_sklearn.cli import main


@pytest.fixture
def cs2(capsys, monkeypatch, tmp_path, rng):
    """Run a command line in a folder that holds worn.wav and good.wav."""
    monkeypatch.chdir(tmp_path)
    t = np.arange(32_000) / 8000
    for name, depth in {"worn": 0.5, "good": 0}.items():
        source = (1 + depth * np.cos(2 * np.pi * 87.3 * t)) * rng.standard_normal(
            t.size
        )
        wavfile.write(f"{name}.wav", 8000, lfilter([1], [1, -0.9], source))

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
