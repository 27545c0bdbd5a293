"""List the strongest cyclic lines in one recording."""

import json
from argparse import Namespace
from typing import Any

import pandas as pd
from scipy.signal import hilbert

import cs2_sklearn  # whose names load on first use, after any mistake in the input

from .._typing import Floats
from ..dsp.tones import tone_families
from ._input import describe, naming, read_run, steady_signal
from ._output import picture

_COLUMNS = ["frequency", "depth", "significance"]


def run(args: Namespace) -> None:
    recording = read_run(args)
    fs, duration = recording.fs, recording.signal.size / recording.fs
    with naming(args.file):
        signal = steady_signal(recording)
        residual = cs2_sklearn.remove_tones(signal)
        white = cs2_sklearn.whiten(residual)
        found = _add_families(cs2_sklearn.cyclic_lines(white, fs), signal, fs)
    lines = found.head(args.top)
    if args.plot:
        with picture(args.plot, [args.file]) as figure:
            _draw(figure, signal, signal - residual, white, fs, lines)

    if args.json:
        report = {"file": str(args.file), "fs": fs, "duration": duration}
        if recording.shaft_hz:
            report["shaft_hz"] = recording.shaft_hz
        print(json.dumps({**report, "lines": lines.to_dict("records")}, indent=2))
        return
    print(f"{args.file}: {describe(recording)}")
    if lines.empty:
        print("No cyclic lines found.")
        return
    print(f"Cyclic lines, strongest first ({len(lines)} of {len(found)}):")
    print("Frequency (Hz)   Depth  Significance")
    for frequency, depth, significance, tonal in lines.itertuples(index=False):
        remark = "  periodic impacts, or a modulated tone" if tonal else ""
        print(f"{frequency:14.2f}  {depth:6.3f}  {significance:12.1f}{remark}")


def _add_families(lines: pd.DataFrame, signal: Floats, fs: float) -> pd.DataFrame:
    """Add the modulation that left with the tones, where `lines` shows it less well."""
    rows = [(*line, False) for line in lines[_COLUMNS].to_numpy()]
    for rate, depth, significance in tone_families(signal.astype(float)):
        same = [row for row in rows if abs(row[0] / fs - rate) < 1 / signal.size]
        if all(row[2] < significance for row in same):
            rows = [row for row in rows if row not in same]
            rows.append((rate * fs, depth, significance, True))
    rows.sort(key=lambda row: -row[2])
    return pd.DataFrame(rows, columns=[*_COLUMNS, "tonal"])


def _draw(
    figure: Any, x: Floats, tones: Floats, white: Floats, fs: float, lines: pd.DataFrame
) -> None:
    """Show the spectra, and the part of the signal that holds the strongest line."""
    plotting = cs2_sklearn.plotting
    axes = figure.subplot_mosaic([["spectra", "envelope"], ["lines", "lines"]])
    plotting.plot_whitening(x, white, fs, ax=axes["spectra"])
    tonal = lines["tonal"].head(1).any()
    hz = lines["frequency"][lines["tonal"] == tonal]
    if tonal:
        part = tones - tones.mean()
        envelope = abs(hilbert(part))
    else:
        part, envelope = white, cs2_sklearn.estimate_envelope(white, noise_variance=0)
    duration = 8 / hz.iloc[0] if len(hz) else None
    plotting.plot_envelope(part, envelope, fs, duration=duration, ax=axes["envelope"])
    if tonal:
        axes["envelope"].get_legend().get_texts()[0].set_text("tones")
    plotting.plot_envelope_spectrum(
        part,
        fs,
        frequencies={f"{frequency:.2f} Hz": frequency for frequency in hz[:3]},
        harmonics=1,
        max_hz=1.25 * hz.max() if len(hz) else None,
        ax=axes["lines"],
    )
