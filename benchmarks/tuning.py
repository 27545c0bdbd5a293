"""The true R² of the `n` and `L` that GridSearchCV picks without labels."""

import argparse

import numpy as np
import pandas as pd
from report import print_table
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.utils import Bunch

from cs2_sklearn import BlindWhitener, CS2EnvelopeEstimator, estimate_envelope, whiten
from cs2_sklearn.datasets import make_cs2_signal

GRID = {
    "whitener__n": [3, 11, 31, 101, 1023, 8191],
    "envelope__L": [64, 1024, 6000, None],
}


def true_score(draws: list[Bunch], n: int, L: int | None) -> float:
    envelopes = [
        estimate_envelope(whiten(d.signal, n), L, noise_variance=d.noise_variance)
        for d in draws
    ]
    return r2_score(np.array([d.envelope for d in draws]).T, np.array(envelopes).T)


def search(snr: int, rng: np.random.Generator) -> dict[str, float]:
    draws = [make_cs2_signal(snr=snr, random_state=rng) for _ in range(4)]
    steps = [("whitener", BlindWhitener()), ("envelope", CS2EnvelopeEstimator())]
    grid = GridSearchCV(Pipeline(steps), GRID, cv=2, error_score="raise")
    grid.fit(np.array([d.signal for d in draws]))
    truth = [
        true_score(draws, params["whitener__n"], params["envelope__L"])
        for params in grid.cv_results_["params"]
    ]
    return {"Chosen": truth[grid.best_index_], "Best": max(truth), "Worst": min(truth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--searches", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    rows = {}
    for snr in [0, 5, 20]:
        runs = pd.DataFrame([search(snr, rng) for _ in range(args.searches)])
        rows[snr] = {
            **runs.mean(),
            "Largest gap": (runs["Best"] - runs["Chosen"]).max(),
        }
    print_table("True R²", pd.DataFrame(rows).T.rename_axis("SNR, dB"), digits=3)


if __name__ == "__main__":
    main()
