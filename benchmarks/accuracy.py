"""R² of the envelope against SNR, as in the paper's figure 4."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from baselines import hilbert_envelope, oracle_envelope
from matplotlib.figure import Figure
from report import print_table
from sklearn.metrics import r2_score

from cs2_sklearn import estimate_envelope, whiten
from cs2_sklearn.datasets import make_cs2_signal

MODULATIONS = {"Cyclic frequencies up to π": 0.5, "Below π/100": 0.005}


def score_draw(snr: int, max_frequency: float, seed: list[int]) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    data = make_cs2_signal(snr=snr, max_frequency=max_frequency, random_state=rng)
    noise = data.noise_variance
    white, zero = whiten(data.signal), whiten(data.signal, phase="zero")
    paper = {"method": "welch", "threshold": 1, "noise_variance": noise}
    estimates = {
        "Defaults": estimate_envelope(white, noise_variance=noise),
        "Defaults, but zero phase": estimate_envelope(zero, noise_variance=noise),
        "Published recipe, L = N": estimate_envelope(zero, **paper),
        "Published recipe, L = 1,000": estimate_envelope(zero, 1000, **paper),
        "Hilbert envelope": hilbert_envelope(white, noise),
        "Oracle": oracle_envelope(data.source, data.frequencies, noise),
    }
    return {name: r2_score(data.envelope, q) for name, q in estimates.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", type=Path, help="where to save the figure")
    args = parser.parse_args()

    figure = Figure(figsize=(11, 4.4), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    for ax, (title, highest) in zip(axes, MODULATIONS.items(), strict=True):
        scores = {
            (snr, draw): score_draw(snr, highest, [args.seed, snr + 20, draw])
            for snr in range(-20, 21, 5)
            for draw in range(args.draws)
        }
        by_snr = pd.DataFrame(scores).T.groupby(level=0)
        mean, deviation = by_snr.mean(), by_snr.std()
        table = mean.T
        table.loc["Standard error of the defaults"] = by_snr.sem()["Defaults"]
        print_table(f"{title}: mean R²", table.rename_axis("SNR, dB"))

        ax.plot(mean, marker="o", markersize=3, label=mean.columns)
        band = [(mean + sign * deviation)["Defaults"].clip(upper=1) for sign in (-1, 1)]
        ax.fill_between(mean.index, *band, alpha=0.2, label="Defaults, ±1 deviation")
        ax.set(title=title, xlabel="SNR (dB)", ylabel="R² (logarithmic below −1)")
        ax.set_yscale("symlog", linthresh=1, linscale=2)
        ax.set_yticks([-100, -10, -1, 0, 0.5, 1], ["−100", "−10", "−1", 0, 0.5, 1])
        ax.set_ylim(-3000, 1.5)
        ax.grid(alpha=0.3)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    if args.plot:
        figure.savefig(args.plot)


if __name__ == "__main__":
    main()
