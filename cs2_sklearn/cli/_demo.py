"""Classify faults on unseen simulated machines, with each step and without."""

from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import Bunch

from .. import (
    BlindWhitener,
    estimate_envelope,
    make_cs2_pipeline,
    make_fault_pipeline,
    plotting,
    whiten,
)
from ..datasets import make_cs2_signal, make_fleet
from ._output import picture

DEFAULT_PICTURE = Path("cs2_demo.png")


def run(args: Namespace) -> None:
    fleet = make_fleet(
        depth=0.3, background=0.1, interference=1, random_state=args.seed
    )
    plain = make_cs2_pipeline(fleet.fs, orders=fleet.orders)
    chain = make_fault_pipeline(fleet.fs, orders=fleet.orders)
    print("Healthy, inner-race or outer-race fault? Chance is 0.33.")
    print(
        f"Accuracy on unseen machines, in a simulated fleet of {len({*fleet.groups})} "
        "with noise and interference:"
    )
    for name, features in [
        ("the raw signal", plain["features"].fit_transform(fleet.X)),
        ("whitening alone", plain.fit_transform(fleet.X)),
        ("the fault chain", chain.fit_transform(fleet.X)),
    ]:
        print(f"  {name:16} {_accuracy(features, fleet):.2f}")

    data = make_cs2_signal(n_components=6, max_frequency=0.01, random_state=args.seed)
    envelope = estimate_envelope(whiten(data.signal), noise_variance=0)
    score = r2_score(data.envelope, envelope)
    print(f"Envelope recovered through an unknown path: R2 = {score:.3f}")

    if not (args.plot or find_spec("matplotlib")):
        print("For a picture, pip install matplotlib.")
        return
    path = args.plot or DEFAULT_PICTURE
    with picture(path) as figure:
        _draw(figure.subplots(2, 2), fleet)
    print(f"Saved {path}")


def _accuracy(features: pd.DataFrame, fleet: Bunch) -> float:
    model = make_pipeline(StandardScaler(), LogisticRegression())
    return cross_val_score(
        model, features, fleet.y, groups=fleet.groups, cv=GroupKFold(4)
    ).mean()


def _draw(axes: Any, fleet: Bunch) -> None:
    white = BlindWhitener(scale="unit").fit_transform(fleet.X)
    axes[0, 1].sharey(axes[0, 0])
    plotting.plot_fleet(fleet.X, white, fleet.fs, ax=axes[0])

    row = fleet.y.tolist().index("inner")
    speed = fleet.X.index.get_level_values("shaft_hz")[row]
    plotting.plot_modulation(
        fleet.X.iloc[row], fleet.fs, orders=fleet.orders, shaft_hz=speed, ax=axes[1]
    )
    axes[1, 0].set_title("An inner-race fault, and interference")
