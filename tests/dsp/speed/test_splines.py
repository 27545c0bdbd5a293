import numpy as np
from numpy.testing import assert_allclose

from cs2_sklearn.dsp.speed.splines import fit_angle


def test_a_steady_acceleration_is_exact_past_the_data(rng):
    times = np.sort(rng.uniform(1, 3, 50))
    angle, _ = fit_angle(times, 7 + 20 * times + times**2, 0.1, 4)
    assert_allclose(angle([0, 2, 4], 1), [20, 24, 28], rtol=1e-4)


def test_more_noise_is_smoothed_more(rng):
    times, noise = np.linspace(0, 4, 200), rng.standard_normal(200)
    truth = 30 * times + np.sin(3 * times)
    clean, noisy = (fit_angle(times, truth + s * noise, 0.02, 4) for s in (1e-4, 0.1))
    assert noisy.freedom < clean.freedom / 2
    assert np.std(noisy.angle(times) - truth) < 0.04
    assert np.std(clean.angle(times) - truth) < 1e-4
