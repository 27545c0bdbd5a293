"""Blind tracking: on a logarithmic frequency axis, a change of speed is a shift."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import uniform_filter1d

from ..._typing import Floats
from ..core import split

FRAME = 0.25
STEP = 5e-4


def track(x: Floats, fs: float) -> Floats:
    """Return the speed at each sample over its mean: all ones if none is found."""
    length = round(FRAME * fs)
    if length < 128 or x.size < 2 * length:
        return np.ones(x.size)
    frames = split((x - x.mean()) / x.std(), length) * np.hanning(length)
    level = np.log(abs(rfft(frames, 2 * length)) ** 2 + 1e-12)
    level = np.maximum(level - uniform_filter1d(level, 61) - 1.5, 0)
    bins = np.exp(np.arange(np.log(20), np.log(min(length, 2500)), STEP))
    rows = np.array([np.interp(bins, np.arange(length + 1), row) for row in level])
    rows -= rows.mean(axis=1, keepdims=True)
    size = 2 * bins.size
    spectra = rfft(rows, size)
    turn = 2j * np.pi * np.arange(spectra.shape[1]) / size
    template, shifts, matches = spectra[0], [0], []
    for spectrum in spectra[1:]:
        match = irfft(spectrum * template.conj(), size)
        near = shifts[-1] + np.arange(-40, 41)
        shifts.append(near[match[near].argmax()])
        matches.append(match[shifts[-1]] / (match.std() + 1e-300))
        template = template + spectrum * np.exp(turn * shifts[-1])
    if np.median(matches) < 6 or np.ptp(shifts) < 3:
        return np.ones(x.size)
    centres = np.linspace(length / 2, x.size - length / 2, len(shifts))
    speed = np.exp(STEP * np.interp(np.arange(x.size), centres, shifts))
    return speed / speed.mean()
