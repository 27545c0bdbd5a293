import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cs2_sklearn.datasets import make_cs2_signal, make_fleet


def test_the_source_speeds_up_and_the_path_stays():
    options = {"n_components": 1, "max_frequency": 0.01, "random_state": 1}
    steady = make_cs2_signal(**options)
    run_up = make_cs2_signal(speed=[600, 1200], **options)
    assert_array_equal(run_up.poles, steady.poles)
    assert_allclose(run_up.speed, np.linspace(2 / 3, 4 / 3, 24_000))
    t = np.arange(24_000)
    clock = 2 / 3 * t + t**2 / (3 * t[-1])
    assert_allclose(run_up.envelope, np.interp(clock, t, steady.envelope), atol=1e-3)


def test_a_flat_profile_is_the_steady_fleet():
    steady = make_fleet(1, 3, 2000, random_state=0)
    assert_allclose(make_fleet(1, 3, 2000, speed=[7], random_state=0).X, steady.X)
    ramp = make_fleet(1, 3, 2000, speed=[1, 2], random_state=0)
    assert ramp.X.index.equals(steady.X.index)
    changed = (ramp.sources != steady.sources).any(axis=1)
    assert changed.tolist() == (steady.y != "healthy").tolist()


@pytest.mark.parametrize("speed", [1.1, [], [1, 0], [1, np.nan], "ramp", [[1, 2]]])
def test_a_bad_profile(speed):
    with pytest.raises(ValueError, match="speed must be None or a sequence"):
        make_cs2_signal(100, speed=speed)
