"""The simulation of Makienko, Grebshtein and Gildish, and its variants."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Bunch

from .._checks import check_integer, check_number
from ._path import WARM_UP, draw_poles, propagate
from ._speed import shaft_clock


def make_cs2_signal(
    n_times: int = 24_000,
    *,
    snr: float = 20.0,
    n_components: int | None = None,
    max_frequency: float = 0.5,
    n_poles: int | None = None,
    mixed_phase: bool = False,
    n_tones: int = 0,
    sensor_noise_db: float | None = None,
    speed: ArrayLike | None = None,
    random_state: int | np.random.Generator | None = None,
) -> Bunch:
    """Simulate periodically modulated noise behind a random path.

    The source is ``y = q * r + w`` with white Gaussian ``r`` and ``w``, and
    ``q = sum(1 + B_k * cos(2 * pi * f_k * t + phi_k))`` with ``B_k`` uniform on
    (0.5, 1). It passes an all-pole path and is scaled back to its own power.

    Parameters
    ----------
    n_times : int, default=24000
        Number of samples.
    snr : float, default=20.0
        Mean of ``q ** 2`` over the variance of ``w``, in dB.
    n_components : int, default=None
        Number of terms in ``q``. None draws it from 5 to 20.
    max_frequency : float, default=0.5
        The ``f_k`` are uniform below this, in cycles per sample.
    n_poles : int, default=None
        Number of poles, of radius 0.7 to 0.95. None draws it from 5 to 20.
    mixed_phase : bool, default=False
        If True, radii are 0.6 to 0.85 and each pair of poles runs backwards in
        time with probability 1/2.
    n_tones : int, default=0
        Number of sinusoids added after the path, with amplitudes 0 to 20 dB
        above the signal's RMS.
    sensor_noise_db : float, default=None
        Level of white noise added after the path, in dB relative to the signal.
    speed : array-like, default=None
        The shaft's speed, in any unit, at evenly spaced times from the first sample to
        the last: ``[1, 2]`` is a run-up to twice the speed. The envelope and the tones
        follow it, and the path stays fixed. None is steady.
    random_state : int or numpy.random.Generator, default=None
        Seed. Tones, sensor noise and speed leave the rest of a seed's draw unchanged.

    Returns
    -------
    data : sklearn.utils.Bunch
        signal, source, envelope : ndarray of shape (n_times,)
            What the sensor records, ``y`` and ``q``.
        noise_variance, sensor_noise : float
            The variances of ``w`` and of the noise added after the path.
        frequencies : ndarray of shape (n_components,)
            The ``f_k``, in cycles per sample at the mean speed.
        speed : ndarray of shape (n_times,)
            The speed over its mean.
        poles : ndarray of shape (n_poles,)
            Those outside the unit circle run backwards in time.

    Examples
    --------
    >>> from cs2_sklearn.datasets import make_cs2_signal
    >>> data = make_cs2_signal(n_components=6, random_state=0)
    >>> data.signal.shape, data.frequencies.shape
    ((24000,), (6,))
    """
    check_integer("n_times", n_times, 2)
    check_number("snr", snr)
    check_number("max_frequency", max_frequency, above=0, at_most=0.5)
    check_integer("n_components", n_components, 1, also=[None])
    check_integer("n_poles", n_poles, 0, also=[None])
    check_integer("n_tones", n_tones, 0)
    check_number("sensor_noise_db", sensor_noise_db, also=[None])
    rng = np.random.default_rng(random_state)
    t, relative_speed = shaft_clock(speed, n_times)
    kept = slice(WARM_UP, -WARM_UP)

    frequencies = rng.uniform(0, max_frequency, n_components or rng.integers(5, 21))
    envelope = np.zeros(t.size)
    for frequency in frequencies:
        depth, phase = rng.uniform(0.5, 1), rng.uniform(-np.pi, np.pi)
        envelope += 1 + depth * np.cos(2 * np.pi * frequency * t + phase)
    noise_variance = float(np.mean(envelope[kept] ** 2) / 10 ** (snr / 10))
    source = envelope * rng.standard_normal(t.size)
    source += np.sqrt(noise_variance) * rng.standard_normal(t.size)

    poles = draw_poles(rng, n_poles, (0.6, 0.85) if mixed_phase else (0.7, 0.95))
    paired = poles.imag != 0
    if mixed_phase:
        backwards = paired & (rng.random(poles.size) < 0.5)
        poles[backwards] = 1 / poles[backwards].conj()
    signal = propagate(source, poles)
    rms = np.sqrt(np.mean(source[kept] ** 2))
    signal = signal * (rms / np.sqrt(np.mean(signal**2)))

    for _ in range(n_tones):
        level, omega, phase = rng.uniform([0, 0, -np.pi], [20, np.pi, np.pi])
        signal += rms * 10 ** (level / 20) * np.cos(omega * t[kept] + phase)
    sensor_noise = 0.0
    if sensor_noise_db is not None:
        sensor_noise = float(rms**2 * 10 ** (sensor_noise_db / 10))
        signal += np.sqrt(sensor_noise) * rng.standard_normal(n_times)

    return Bunch(
        signal=signal,
        source=source[kept],
        envelope=envelope[kept],
        noise_variance=noise_variance,
        sensor_noise=sensor_noise,
        frequencies=frequencies,
        speed=relative_speed,
        poles=np.append(poles, poles[paired].conj()),
    )
