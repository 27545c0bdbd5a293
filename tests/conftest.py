import os
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real recordings; tests that ask for it skip without it."""
    if not os.environ.get("CS2_DATA_DIR"):
        pytest.skip("CS2_DATA_DIR is not set")
    return Path(os.environ["CS2_DATA_DIR"]).resolve()


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def impacts(rng):
    """Make 2 s at 12 kHz of impacts that ring at a resonance, with unit power.

    `jitter` is their timing error over their period. With `load_hz`, their size swings
    as that of an inner race's fault does, which passes through the load zone.
    """

    def make(hz, jitter=0.01, carrier=3000, load_hz=0, n_times=24_000, fs=12_000):
        counts = np.arange(hz * n_times / fs + 1) + rng.random()
        times = np.rint(fs / hz * rng.normal(counts, jitter))
        t = np.arange(n_times)
        train = np.isin(t, times) * (1.2 + np.cos(2 * np.pi * load_hz * t / fs))
        cosine = np.cos(2 * np.pi * carrier / fs)
        ringing = lfilter([1], [1, -1.8 * cosine, 0.81], train)
        return ringing / ringing.std()

    return make
