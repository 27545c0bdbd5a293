"""Balanced accuracy on sensors, bearings and simulated machines not seen before."""

import numpy as np
import pandas as pd
from features import METHODS
from recordings import ORDERS, cwru_manifest, load
from report import print_table
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from cs2_sklearn.datasets import make_fleet

#: Where the first segment starts, in seconds. This alone moves a score by 0.03.
STARTS = [0.0, 0.5, 1.0, 1.5]
SIMULATIONS = {
    "Clean": {},
    "Noisy": {"depth": 0.3, "background": 0.3},
    "Noise and interference": {"depth": 0.3, "background": 0.1, "interference": 1},
}


def accuracy(features: np.ndarray, y: pd.Series, groups: np.ndarray) -> float:
    classifier = LogisticRegression(C=0.1, class_weight="balanced")
    return cross_val_score(
        make_pipeline(StandardScaler(), classifier),
        features,
        y,
        groups=groups,
        cv=LeaveOneGroupOut(),
        scoring="balanced_accuracy",
        error_score="raise",
    ).mean()


def with_orders(X: pd.DataFrame, orders: list[dict[str, float]]) -> pd.DataFrame:
    """Add each row's orders to the index."""
    levels = X.index.to_frame(index=False).join(
        pd.DataFrame(orders).add_prefix("order_")
    )
    return X.set_axis(pd.MultiIndex.from_frame(levels))


def cwru(start: float) -> pd.DataFrame:
    X, y, fs = load(cwru_manifest(), 12_000, start)
    machines = X.index.get_level_values("machine")
    bearing, sensor = np.array([machine.split("/") for machine in machines]).T
    X = with_orders(X, [ORDERS[key] for key in bearing])
    rows = {}
    for name, method in METHODS.items():
        features = method(X, fs, list(ORDERS["DE"]))
        rows[name] = {
            "Unseen sensor": accuracy(features, y, sensor),
            "Unseen bearing": accuracy(features, y, bearing),
        }
    return pd.DataFrame(rows).T


def simulated(seed: int, **options: float) -> pd.Series:
    fleet = make_fleet(random_state=seed, **options)
    X = with_orders(fleet.X, [fleet.orders] * len(fleet.X))
    tables = {name: f(X, fleet.fs, list(fleet.orders)) for name, f in METHODS.items()}
    folds = fleet.groups // 2
    return pd.Series({name: accuracy(F, fleet.y, folds) for name, F in tables.items()})


def main() -> None:
    tables = [cwru(start) for start in STARTS]
    print_table("CWRU, cut from the start", tables[0], digits=3)
    print_table(f"Mean of {len(STARTS)} cuts", sum(tables) / len(tables), digits=3)
    means = {
        name: sum(simulated(seed, **options) for seed in range(5)) / 5
        for name, options in SIMULATIONS.items()
    }
    print_table("Five simulated fleets", pd.DataFrame(means))


if __name__ == "__main__":
    main()
