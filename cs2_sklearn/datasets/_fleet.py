"""A fleet of like machines, each of which has its own path to the sensor."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils import Bunch

from .._checks import check_flag, check_integer, check_number
from .._typing import Floats
from ._noise import draw_background, draw_interference
from ._path import WARM_UP, draw_poles, propagate
from ._speed import shaft_clock

FS = 12_000.0
#: Fault frequencies of a 6205 ball bearing, in multiples of the shaft speed.
ORDERS = {"inner": 5.4152, "outer": 3.5848}
CLASSES = ["healthy", *ORDERS]


def make_fleet(
    n_machines: int = 8,
    n_recordings: int = 12,
    n_times: int = 24_000,
    *,
    depth: float = 0.06,
    confounded: bool = False,
    background: float = 0.0,
    interference: float = 0.0,
    speed: ArrayLike | None = None,
    random_state: int | np.random.Generator | None = None,
) -> Bunch:
    """Simulate healthy and faulty bearings on machines that all sound different.

    A healthy source is white noise. A fault modulates it with bursts at the fault's
    frequency, give or take 1% of slip. Each machine has its own resonances, gain and
    shaft speed, of 20 to 35 Hz. The sampling rate is 12 kHz.

    Parameters
    ----------
    n_machines : int, default=8
        Number of machines.
    n_recordings : int, default=12
        Recordings of each machine.
    n_times : int, default=24000
        Samples in each recording.
    depth : float, default=0.06
        Modulation depth at the fault's frequency. Each recording has 0.7 to 1.3
        times as much.
    confounded : bool, default=False
        If True, each machine has one class only, so its path gives the label away.
        Otherwise its recordings take the classes in turn.
    background : float, default=0.0
        The RMS of stationary noise that is added after the path, over that of the
        machine. It has a colour of its own, so the fault shows only in some bands.
    interference : float, default=0.0
        The same for bursts that have nothing to do with the shaft, as from an inverter.
        They fill the end of the spectrum in which the machine is quieter.
    speed : array-like, default=None
        How the speed varies within each recording, as in `make_cs2_signal`. The level
        ``shaft_hz`` is then the mean speed.
    random_state : int or numpy.random.Generator, default=None
        Seed.

    Returns
    -------
    fleet : sklearn.utils.Bunch
        X, sources : DataFrame of shape (n_machines * n_recordings, n_times)
            What the sensors record, and the same before the paths. The index levels
            are ``machine``, ``recording`` and ``shaft_hz``.
        y : Series
            ``"healthy"``, ``"inner"`` or ``"outer"``, on the same index.
        groups : ndarray
            Each row's machine, for ``GroupKFold``.
        speed : ndarray of shape (n_times,)
            Each recording's speed over its ``shaft_hz``.
        fs : float
            The sampling rate in Hz.
        orders : dict of str to float
            The faults' frequencies, in multiples of the shaft speed.

    Examples
    --------
    >>> fleet = make_fleet(n_machines=2, n_recordings=3, random_state=0)
    >>> fleet.X.shape, fleet.y.tolist()[:3]
    ((6, 24000), ['healthy', 'inner', 'outer'])
    """
    check_integer("n_machines", n_machines, 1)
    check_integer("n_recordings", n_recordings, 1)
    check_integer("n_times", n_times, 2)
    check_number("depth", depth, at_least=0)
    check_number("background", background, at_least=0)
    check_number("interference", interference, at_least=0)
    check_flag("confounded", confounded)
    rng = np.random.default_rng(random_state)
    clock, relative_speed = shaft_clock(speed, n_times)
    t = (clock + WARM_UP) / FS

    recordings = np.arange(n_machines * n_recordings)
    machines = recordings // n_recordings
    labels = [CLASSES[i % 3] for i in (machines if confounded else recordings)]
    speeds = rng.uniform(20, 35, n_machines)[machines]
    speeds *= rng.uniform(0.98, 1.02, speeds.size)

    signals, sources = np.empty((2, recordings.size, n_times))
    for rows in recordings.reshape(n_machines, n_recordings):
        y = rng.standard_normal((n_recordings, t.size))
        for source, i in zip(y, rows, strict=True):
            if labels[i] in ORDERS:
                source *= _bursts(rng, ORDERS[labels[i]] * speeds[i] * t, depth)
        x = propagate(y, draw_poles(rng, None, (0.9, 0.99)))
        signals[rows] = x * (10 ** rng.uniform(-1, 1) / x.std())
        sources[rows] = y[:, WARM_UP:-WARM_UP]

    # Drawn last, so that a seed gives the same machines with noise as without.
    for x in signals.reshape(n_machines, n_recordings, n_times):
        level = x.std()
        if interference:
            x += interference * level * draw_interference(rng, x, FS)
        if background:
            x += background * level * draw_background(rng, x.shape)

    index = pd.MultiIndex.from_arrays(
        [machines, recordings, speeds], names=["machine", "recording", "shaft_hz"]
    )
    return Bunch(
        X=pd.DataFrame(signals, index=index, copy=False),
        sources=pd.DataFrame(sources, index=index, copy=False),
        y=pd.Series(labels, index=index, name="label"),
        groups=machines,
        speed=relative_speed,
        fs=FS,
        orders=dict(ORDERS),
    )


def _bursts(rng: np.random.Generator, cycles: Floats, depth: float) -> Floats:
    """Return an envelope with a burst per cycle, whose harmonics fall as 0.6 ** k."""
    phase = 2 * np.pi * (cycles * rng.uniform(0.99, 1.01) + rng.random())
    turn = np.exp(1j * phase)
    return 1 + depth * rng.uniform(0.7, 1.3) * (turn / (1 - 0.6 * turn)).real
