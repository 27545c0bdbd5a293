"""How often stationary noise gives an envelope that is not flat."""

import argparse

import numpy as np
import pandas as pd
from report import print_table
from scipy.signal import lfilter

from cs2_sklearn import estimate_envelope, whiten


def draw_noises(rng: np.random.Generator) -> dict[str, np.ndarray]:
    white, other = rng.standard_normal((2, 25_000))
    resonance = np.poly(0.98 * np.exp(np.array([1j, -1j]) * rng.uniform(0.1, 3))).real
    ringing = lfilter([1], resonance, other)[1000:]
    return {
        "White": white[1000:],
        "Low-pass, pole at 0.9": lfilter([1], [1, -0.9], white)[1000:],
        "Resonance, radius 0.98": ringing,
        "The same, whitened": whiten(ringing),
        "Student's t, 5 degrees": rng.standard_t(5, 24_000),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    settings = {
        "Defaults": {},
        "`L=256`": {"L": 256},
        "`L=4096`": {"L": 4096},
        '`method="welch"`': {"method": "welch"},
    }
    alarms = [
        {
            (noise, name): np.ptp(estimate_envelope(x, **options)) > 0
            for noise, x in draw_noises(rng).items()
            for name, options in settings.items()
        }
        for _ in range(args.draws)
    ]
    rates = pd.DataFrame(alarms).mean()
    rates.index = pd.MultiIndex.from_tuples(rates.index)
    print_table("False alarms, %", 100 * rates.unstack(sort=False), digits=1)


if __name__ == "__main__":
    main()
