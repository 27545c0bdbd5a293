import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real recordings; tests that ask for it skip without it."""
    if not os.environ.get("CS2_DATA_DIR"):
        pytest.skip("CS2_DATA_DIR is not set")
    return Path(os.environ["CS2_DATA_DIR"]).resolve()


@pytest.fixture
def rng():
    return np.random.default_rng(0)
