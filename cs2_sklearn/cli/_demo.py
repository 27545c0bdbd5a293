"""Classify faults on unseen simulated machines, with and without whitening."""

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

from .. import BlindWhitener, estimate_envelope, make_cs2_pipeline, plotting, whiten
from .._typing import Floats
from ..datasets import make_cs2_signal, make_fleet
from ._output import picture

DEFAULT_PICTURE = Path("cs2_demo.png")


def run(args: Namespace) -> None:
    fleet = make_fleet(random_state=args.seed)
    chain = make_cs2_pipeline(fleet.fs, orders=fleet.orders)
    print("Healthy, inner-race or outer-race fault? Chance is 0.33.")
    print(
        f"Accuracy on unseen machines, in a simulated fleet of {len({*fleet.groups})}:"
    )
    for name, features in [
        ("without whitening", chain["features"].fit_transform(fleet.X)),
        ("with whitening", chain.fit_transform(fleet.X)),
        ("on the true sources", chain["features"].fit_transform(fleet.sources)),
    ]:
        print(f"  {name:20} {_accuracy(features, fleet):.2f}")

    data = make_cs2_signal(n_components=6, max_frequency=0.01, random_state=args.seed)
    white = whiten(data.signal)
    envelope = estimate_envelope(white, noise_variance=data.noise_variance)
    score = r2_score(data.envelope, envelope)
    print(f"Envelope recovered through an unknown path: R2 = {score:.3f}")

    if not (args.plot or find_spec("matplotlib")):
        print("For a picture, pip install matplotlib.")
        return
    path = args.plot or DEFAULT_PICTURE
    with picture(path) as figure:
        axes = figure.subplots(2, 2)
        _draw_fleet(axes, fleet)
        _draw_envelope(axes[1, 1], white, envelope, data.envelope, fleet.fs)
    print(f"Saved {path}")


def _accuracy(features: pd.DataFrame, fleet: Bunch) -> float:
    model = make_pipeline(StandardScaler(), LogisticRegression(C=0.1))
    return cross_val_score(
        model, features, fleet.y, groups=fleet.groups, cv=GroupKFold(4)
    ).mean()


def _draw_fleet(axes: Any, fleet: Bunch) -> None:
    white = BlindWhitener(scale="unit").fit_transform(fleet.X)
    axes[0, 1].sharey(axes[0, 0])
    plotting.plot_fleet(fleet.X, white, fleet.fs, ax=axes[0])

    row = fleet.y.tolist().index("inner")
    speed = fleet.X.index.get_level_values("shaft_hz")[row]
    faults = {name: order * speed for name, order in fleet.orders.items()}
    plotting.plot_envelope_spectrum(
        white[row], fleet.fs, frequencies=faults, ax=axes[1, 0]
    )
    axes[1, 0].set_title("A faint inner-race fault, after whitening")


def _draw_envelope(
    ax: Any, white: Floats, envelope: Floats, truth: Floats, fs: float
) -> None:
    plotting.plot_envelope(white, envelope, fs, duration=0.1, ax=ax)
    t = ax.lines[0].get_xdata()
    ax.plot(t, truth[: len(t)], "k--", linewidth=1, label="truth")
    ax.legend(loc="lower right", ncols=3)
    ax.set_title("A stronger modulation, recovered")
