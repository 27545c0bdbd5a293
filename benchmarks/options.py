"""Mixed-phase paths, tones and sensor noise: each option against MED and CYCBD."""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from baselines import cycbd, med
from report import print_table
from sklearn.metrics import r2_score
from sklearn.utils import Bunch

from cs2_sklearn import estimate_envelope, remove_tones, whiten
from cs2_sklearn.datasets import make_cs2_signal

SLOW = {"n_components": 6, "max_frequency": 0.01}
PROTOCOLS = {
    "Minimum phase": {},
    "Mixed phase": {"mixed_phase": True},
    "Slow, clean": SLOW,
    "Tones": {**SLOW, "n_tones": 10},
    "Noise, −10 dB": {**SLOW, "sensor_noise_db": -10},
    "Noise, 0 dB": {**SLOW, "sensor_noise_db": 0},
}
#: MED and CYCBD try each length, from a raw and a whitened start, and show their best.
LENGTHS = [11, 21, 41]

METHODS: dict[str, Callable[[Bunch], np.ndarray]] = {
    "No filter": lambda d: d.signal,
    "Defaults": lambda d: whiten(d.signal),
    '`phase="zero"`': lambda d: whiten(d.signal, phase="zero"),
    '`phase="mixed"`': lambda d: whiten(d.signal, phase="mixed"),
    "`ToneRemover` first": lambda d: whiten(remove_tones(d.signal)),
    '`sensor_noise="auto"`': lambda d: whiten(d.signal, sensor_noise="auto"),
    "All three": lambda d: whiten(
        remove_tones(d.signal), phase="mixed", sensor_noise="auto"
    ),
    "The true source": lambda d: d.source,
}


def score(y: np.ndarray, data: Bunch, slow: bool) -> float:
    """Return the squared correlation if `slow`, and else R² at the best delay."""
    if slow:
        q = estimate_envelope(y)
        return np.corrcoef(q, data.envelope)[0, 1] ** 2 if np.ptp(q) else 0.0
    y = y * (data.source.std() / y.std())
    q = estimate_envelope(y, noise_variance=data.noise_variance)
    delay = min(range(-25, 26), key=lambda k: np.var(np.roll(q, k) - data.envelope))
    return r2_score(data.envelope, np.roll(q, delay))


def score_draw(protocol: dict, seed: list[int]) -> dict[tuple[str, str], float]:
    """Score each method; the second key is a baseline's setting."""
    data = make_cs2_signal(**protocol, random_state=np.random.default_rng(seed))
    outputs = {(name, ""): method(data) for name, method in METHODS.items()}
    for start, x in {"raw": data.signal, "white": outputs["Defaults", ""]}.items():
        for n in LENGTHS:
            outputs["MED", f"{start} {n}"] = med(x, n)
            outputs["CYCBD", f"{start} {n}"] = cycbd(x, n, data.frequencies)
    slow = "max_frequency" in protocol
    return {key: score(y, data, slow) for key, y in outputs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    means = {
        name: pd.concat(
            [
                pd.Series(score_draw(protocol, [args.seed, i]))
                for i in range(args.draws)
            ],
            axis=1,
        ).mean(axis=1)
        for name, protocol in PROTOCOLS.items()
    }
    table = pd.DataFrame(means)
    print_table("Mean score", table.groupby(level=0, sort=False).max(), digits=3)


if __name__ == "__main__":
    main()
