"""List the strongest cyclic lines in one recording."""

import json
from argparse import Namespace
from typing import Any

import pandas as pd

from .. import cyclic_lines, estimate_envelope, plotting, remove_tones, whiten
from ..io import Recording, read_recording
from ._output import picture


def run(args: Namespace) -> None:
    signal, fs = recording = read_recording(args.file, args.channel, args.fs)
    if signal.min() == signal.max():
        raise ValueError(f"{args.file}: the signal is constant; check the sensor")
    white = whiten(remove_tones(signal))
    found = cyclic_lines(white, fs)
    lines = found.head(args.top)
    if args.plot:
        with picture(args.plot, [args.file]) as figure:
            _draw(figure, recording, white, lines["frequency"])

    duration = signal.size / fs
    if args.json:
        report = {"file": str(args.file), "fs": fs, "duration": duration}
        print(json.dumps({**report, "lines": lines.to_dict("records")}, indent=2))
        return
    print(f"{args.file}: {duration:.3g} s at {fs:g} Hz")
    if lines.empty:
        print("No cyclic lines found.")
        return
    print(f"Cyclic lines, strongest first ({len(lines)} of {len(found)}):")
    print("Frequency (Hz)   Depth  Significance")
    for frequency, depth, significance in lines.to_numpy():
        print(f"{frequency:14.2f}  {depth:6.3f}  {significance:12.1f}")


def _draw(figure: Any, recording: Recording, white: Any, hz: pd.Series) -> None:
    signal, fs = recording
    axes = figure.subplot_mosaic([["spectra", "envelope"], ["lines", "lines"]])
    plotting.plot_whitening(signal, white, fs, ax=axes["spectra"])
    plotting.plot_envelope(
        white,
        estimate_envelope(white, noise_variance=0),
        fs,
        duration=8 / hz.iloc[0] if len(hz) else None,
        ax=axes["envelope"],
    )
    plotting.plot_envelope_spectrum(
        white,
        fs,
        frequencies={f"{frequency:.2f} Hz": frequency for frequency in hz[:3]},
        harmonics=1,
        max_hz=1.25 * hz.max() if len(hz) else None,
        ax=axes["lines"],
    )
