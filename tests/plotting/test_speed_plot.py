import numpy as np
import pytest
from numpy.testing import assert_allclose

from cs2_sklearn.plotting import plot_speed

Figure = pytest.importorskip("matplotlib.figure").Figure
FS = 8000
HZ = np.linspace(500, 550, 2 * FS)


@pytest.mark.parametrize("speed", [None, HZ / 20], ids=["blind", "given"])
@pytest.mark.parametrize("source", ["signal", "envelope"])
def test_the_track_runs_along_the_ridge(rng, source, speed):
    tone, noise = np.cos(2 * np.pi * np.cumsum(HZ) / FS), rng.standard_normal(HZ.size)
    x = noise + tone if source == "signal" else noise * (1 + 0.5 * tone)
    display = plot_speed(x, FS, speed, ax=Figure().subplots())
    t, hz = display.lines_[0].get_data()
    assert_allclose(hz, 500 + 25 * t, rtol=0.006)
    assert source in display.ax_.get_ylabel()
    low, high = display.ax_.get_ylim()
    assert 400 < low < 500 < 550 < high < 650


def test_a_chosen_ridge_and_a_wrong_length(rng):
    x, ax = rng.standard_normal(HZ.size), Figure().subplots()
    line = plot_speed(x, FS, HZ, frequency=1000, ax=ax).lines_[0]
    assert line.get_ydata().mean() == pytest.approx(1000, rel=1e-3)
    with pytest.raises(ValueError, match="speed has 3 values"):
        plot_speed(x, FS, [1, 2, 3], ax=ax)
