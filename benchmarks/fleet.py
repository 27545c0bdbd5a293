"""Balanced accuracy on machines that the classifier has not seen."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from baselines import cepstral_prewhitening, line_heights
from recordings import ORDERS, cwru_manifest, hit_sm_manifest, load
from report import print_table
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from cs2_sklearn import make_cs2_pipeline, whiten
from cs2_sklearn.datasets import make_fleet

#: Where the first segment starts, in seconds. This alone moves a score by 0.03.
STARTS = [0.0, 0.5, 1.0, 1.5]

Orders = dict[str, float]
Features = Callable[[pd.DataFrame, float, Orders], np.ndarray]


def baseline(
    prepare: Callable, X: pd.DataFrame, fs: float, orders: Orders
) -> np.ndarray:
    """Return line heights at three harmonics of each fault and two of the shaft."""
    multiples = np.append(np.outer(list(orders.values()), [1, 2, 3]), [1, 2])
    speeds = X.index.get_level_values("shaft_hz")
    rows = zip(prepare(X), speeds, strict=True)
    return np.array([line_heights(x, fs, multiples * hz) for x, hz in rows])


def each_segment(method: Callable) -> Features:
    return partial(baseline, lambda X: map(method, X.to_numpy()))


def whole_recordings(X: pd.DataFrame) -> np.ndarray:
    """Prewhiten each recording's segments as one signal."""
    out = X.to_numpy(copy=True)
    for rows in X.groupby(level=["machine", "recording"]).indices.values():
        out[rows] = cepstral_prewhitening(out[rows].ravel()).reshape(len(rows), -1)
    return out


def chain(remove_tones: bool = False, **params: object) -> Features:
    def features(X: pd.DataFrame, fs: float, orders: Orders) -> np.ndarray:
        pipeline = make_cs2_pipeline(fs, orders=orders, remove_tones=remove_tones)
        return pipeline.set_params(**params).fit_transform(X).to_numpy()

    return features


METHODS = {
    "Raw signal": each_segment(lambda x: x),
    "Cepstral prewhitening": each_segment(cepstral_prewhitening),
    "Cepstral prewhitening of whole recordings": partial(baseline, whole_recordings),
    '`n="long"`, with the baselines\' features': each_segment(
        partial(whiten, n="long")
    ),
    "**`make_cs2_pipeline`**": chain(),
    "without the envelope step": chain(envelope="passthrough"),
    'with `method="lines"`, `threshold="auto"`': chain(
        envelope__method="lines", envelope__threshold="auto"
    ),
    "without cumulative harmonics": chain(features__cumulative=False),
    "without the whitener": chain(whitener="passthrough"),
    'with `n="auto"`': chain(whitener__n="auto"),
    "with `L=12000`": chain(envelope__L=12_000),
    "with `remove_tones=True`": chain(remove_tones=True),
    'with `phase="mixed"`': chain(whitener__phase="mixed"),
    'with `sensor_noise="auto"`': chain(whitener__sensor_noise="auto"),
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


def real_fleets(start: float) -> pd.DataFrame:
    cwru = load(cwru_manifest(), 12_000, start)
    hit = load(hit_sm_manifest(), 51_200, start)
    machines = cwru.X.index.get_level_values("machine")
    bearing, sensor = np.array([machine.split("/") for machine in machines]).T
    rig = hit.X.index.get_level_values("machine").to_numpy()
    order = np.argsort(bearing, kind="stable")
    y = cwru.y.iloc[order]
    rows = {}
    for name, method in METHODS.items():
        features = np.concatenate(
            [
                method(cwru.X[bearing == key], cwru.fs, ORDERS[key])
                for key in sorted(ORDERS)
            ]
        )
        rows[name] = {
            "Unseen sensor": accuracy(features, y, sensor[order]),
            "Unseen bearing": accuracy(features, y, bearing[order]),
            "Unseen rig": accuracy(method(hit.X, hit.fs, ORDERS["DE"]), hit.y, rig),
        }
    return pd.DataFrame(rows).T


def simulated_fleets(confounded: bool) -> pd.Series:
    runs = []
    for seed in range(10):
        fleet = make_fleet(12, confounded=confounded, random_state=seed)
        unwhitened = chain(whitener="passthrough")
        features = {
            "Without the whitener": unwhitened(fleet.X, fleet.fs, fleet.orders),
            "`make_cs2_pipeline`": chain()(fleet.X, fleet.fs, fleet.orders),
            "The true sources": unwhitened(fleet.sources, fleet.fs, fleet.orders),
        }
        folds = fleet.groups // 3
        runs.append({name: accuracy(F, fleet.y, folds) for name, F in features.items()})
    return pd.DataFrame(runs).mean()


def main() -> None:
    simulated = {"Plain": simulated_fleets(False), "Confounded": simulated_fleets(True)}
    print_table("Ten simulated fleets", pd.DataFrame(simulated), digits=3)
    tables = [real_fleets(start) for start in STARTS]
    print_table("CWRU and HIT-SM, cut from the start", tables[0], digits=3)
    print_table(f"Mean of {len(STARTS)} cuts", sum(tables) / len(tables), digits=3)


if __name__ == "__main__":
    main()
