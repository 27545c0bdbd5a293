"""Blind removal of deterministic tones.

Frequencies are in FFT bins throughout. Peaks are sought under a sin⁴ taper, which is
the fourth difference of the plain spectrum. Its leakage falls by 100 dB a decade
without local maxima, and it gives a tone's frequency in closed form.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg, ndimage, signal, special

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.intp]

_MIN_LENGTH = 128  # a shorter record has too few bins to tell a peak from the floor

# Ratios of power.
_OVER_FLOOR = 16.0  # a tone's least height
_OVER_LEVEL_SHOULDERS = 10.0  # the same over its shoulders, if they lie on the floor
_OVER_RAISED_SHOULDERS = 300.0  # and if they belong to a resonance
_OVER_ANY_RESONANCE = 1e4  # a higher peak is a tone whatever its shoulders
_MASKING_HEIGHT = 1e6  # the leakage of a higher peak can hide others
_MAX_MISFIT = 3.0  # what a steady tone may leave unexplained, over the floor

_SHOULDERS = np.r_[-20:-5, 6:21]
_TAPS = np.arange(-6, 7)[:, np.newaxis]  # the bins that a tone is fitted on

# Fourth differences are blind to the smooth leakage of distant peaks. The first
# matrix gives three tapered bins; the second gives all, with uncorrelated noise.
_DIFFERENCES = np.diff(np.eye(_TAPS.size), 4, axis=0)
_TO_TAPERED = _DIFFERENCES[3:6]
_TO_WHITE = linalg.orth(_DIFFERENCES.T).T


class _Survey(NamedTuple):
    """A one-sided spectrum, its floor, and the tonal peaks that stand on it."""

    spectrum: Complexes  # untapered
    floor: Floats  # expected power of each bin without tones
    peaks: Integers  # ascending bins
    heights: Floats  # power of each peak over the floor


def subtract_tones(x: Floats) -> Floats:
    """Subtract the deterministic tones from a signal, with no frequency given.

    A tone is a peak at least 12 dB above the local floor of the spectrum, and too
    narrow for a resonance. Steady tones are fitted off the FFT grid and subtracted
    over the whole record. The others (drifting tones, unresolved pairs) are cut down
    to the floor bin by bin, keeping their phase.

    Parameters
    ----------
    x : ndarray of shape (n_times,)
        Finite, non-constant signal with zero mean and values of order 1.

    Returns
    -------
    ndarray of shape (n_times,)
        A new array. It equals `x` if that has no tones, or fewer than 128 samples.
        An offset counts as a tone, but the sample mean is not forced to zero.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(10_000)
    >>> x = np.cos(0.7 * np.arange(10_000)) + 1e-3 * noise
    >>> print(f"{subtract_tones(x - x.mean()).std():.4f}")
    0.0010
    """
    if x.size < _MIN_LENGTH or not (survey := _survey(x)).peaks.size:
        return x.copy()

    # Where few tones are steady the speed drifts, and the fits that pass are poor
    # at the record's edges.
    peaks = survey.peaks
    frequencies, amplitudes, steady = _fit_sinusoids(survey)
    if np.average(steady, weights=np.log(survey.heights / _OVER_FLOOR)) > 0.75:
        x = x - _synthesize(frequencies[steady], amplitudes[steady], x.size)
        if not (survey := _survey(x)).peaks.size:
            return x
        peaks = np.concatenate([peaks, survey.peaks])

    x = _level_peaks(x, peaks, survey.floor)
    if survey.heights.max() > _MASKING_HEIGHT and (survey := _survey(x)).peaks.size:
        x = _level_peaks(x, survey.peaks, survey.floor)
    return x


def _survey(x: Floats) -> _Survey:
    """Find the peaks that are too high for noise and too narrow for a resonance."""
    start, length = _analysis_span(x.size)
    spectrum = fft.rfft(x[start : start + length])
    power = _tapered_power(spectrum)
    floor = _floor(power)

    peaks = np.flatnonzero(power > _OVER_FLOOR * floor)
    left, centre, right = _gather(power, peaks + np.c_[-1:2])
    peaks = peaks[(centre > left) & (centre >= right)]

    heights = power[peaks] / floor[peaks]
    shoulders = _level(_gather(power, peaks[:, np.newaxis] + _SHOULDERS)) / floor[peaks]
    clearance = np.minimum(_OVER_LEVEL_SHOULDERS * shoulders, _OVER_RAISED_SHOULDERS)
    tonal = heights > np.minimum(clearance * shoulders, _OVER_ANY_RESONANCE)
    return _Survey(spectrum, floor, peaks[tonal], heights[tonal])


def _floor(power: Floats, block: int = 32) -> Floats:
    """Running median of `power` over nine blocks, kept above rounding error."""
    padded = _gather(power, np.arange(power.size, power.size + -power.size % block))
    levels = _level(np.concatenate([power, padded]).reshape(-1, block))
    levels = np.maximum(ndimage.median_filter(levels, 9), 1e-22 * power.max())
    return np.repeat(levels, block)[: power.size]


def _fit_sinusoids(survey: _Survey) -> tuple[Floats, Complexes, NDArray[np.bool_]]:
    """Fit a sinusoid to the bins around each peak.

    Returns each one's frequency, its complex amplitude at the start of the analysis
    span, and whether it explains the peak down to the floor.
    """
    spectrum, floor, peaks, _ = survey
    nyquist = spectrum.size - 1
    share = np.where(peaks % nyquist == 0, 0.5, 1.0)  # these are their own image
    observed = _gather(spectrum, peaks + _TAPS)

    offsets, gains = _interpolate(observed)
    for _ in range(3):
        own = observed - _neighbours(peaks, offsets, gains, nyquist)
        offsets, gains = _interpolate(own)

    # A Gauss-Newton step on all the taps wins back the precision lost to the taper.
    white = _TO_WHITE @ own
    shape = _TO_WHITE @ _response(offsets, _TAPS)
    slope = (_TO_WHITE @ _response(offsets + 1e-6, _TAPS) - shape) / 1e-6
    slope -= shape * _regress(slope, shape)
    offsets += np.clip(_real_ratio(_regress(white, slope), gains), -0.5, 0.5)
    shape = _TO_WHITE @ _response(offsets, _TAPS)
    gains = _regress(white, shape)
    steady = _power(white - gains * shape).mean(axis=0) < _MAX_MISFIT * floor[peaks]

    # The fit took the noise of one bin with it. Leaving as much avoids a notch.
    sizes = np.maximum(np.abs(gains) - np.sqrt(floor[peaks]), 0) * share / (2 * nyquist)
    phases = np.angle(gains) - np.pi * offsets
    return peaks + offsets, sizes * np.exp(1j * phases), steady


def _interpolate(bins: Complexes) -> tuple[Floats, Complexes]:
    """Offset and gain of the tone in each column; exact for a lone steady tone."""
    left, centre, right = tapered = _TO_TAPERED @ bins
    offsets = np.clip(3 * _real_ratio(right - left, left + right - 2 * centre), -1, 1)
    return offsets, _regress(tapered, _TO_TAPERED @ _response(offsets, _TAPS))


def _neighbours(
    peaks: Integers, offsets: Floats, gains: Complexes, nyquist: int
) -> Complexes:
    """Leakage into each peak's taps from the tone below it and the tone above.

    Beyond the outermost tones lie their own images, mirrored at 0 and at `nyquist`.
    """
    first, last = peaks[0], peaks[-1]
    bins = peaks + _TAPS
    peaks = np.concatenate([[-first], peaks, [2 * nyquist - last]])
    offsets = np.concatenate([-offsets[:1], offsets, -offsets[-1:]])
    gains = np.concatenate(
        [gains[:1].conj() * (first > 0), gains, gains[-1:].conj() * (last < nyquist)]
    )
    below = gains[:-2] * _response(offsets[:-2], bins - peaks[:-2])
    above = gains[2:] * _response(offsets[2:], bins - peaks[2:])
    return below + above


def _response(offsets: Floats, bins: Integers) -> Floats:
    """Untapered spectrum at `bins` of tones of unit gain, `offsets` from bin 0."""
    nearest = np.rint(offsets)
    fraction = np.where(offsets == nearest, 1e-30, offsets - nearest)  # avoids 0 / 0
    sine = np.sin(np.pi * fraction) * (1 - 2 * (nearest % 2))
    return sine / np.pi / (fraction + (nearest - bins))


def _synthesize(frequencies: Floats, amplitudes: Complexes, n_times: int) -> Floats:
    """Sum any number of sinusoids with one inverse FFT, to a part in 10¹⁰.

    Each is spread as a Gaussian over a grid twice as fine as the record's. In time
    that multiplies the sum by a Gaussian, which is divided out.
    """
    start, length = _analysis_span(n_times)
    size = 2 * fft.next_fast_len(n_times, real=True)
    middle = n_times // 2
    variance, reach = 2.6, 12

    cycles = frequencies * ((middle - start) / length) % 1
    centres = frequencies * (size / length)
    bins = np.rint(centres).astype(np.intp) + np.c_[-reach : reach + 1]
    values = np.exp((bins - centres) ** 2 / (-2 * variance)) * (
        amplitudes * np.exp(2j * np.pi * cycles) / np.sqrt(2 * np.pi * variance)
    )
    bins = np.concatenate([bins, -bins]) % size
    values = np.concatenate([values, values.conj()])
    grid = np.zeros(size // 2 + 1, dtype=complex)
    np.add.at(grid, bins[bins < grid.size], values[bins < grid.size])

    circular = fft.irfft(grid, norm="forward")
    total = np.concatenate([circular[-middle:], circular[: n_times - middle]])
    times = np.arange(-middle, n_times - middle, dtype=float)
    total *= np.exp(2 * variance * (np.pi / size) ** 2 * times**2)
    return total


def _level_peaks(x: Floats, peaks: Integers, floor: Floats) -> Floats:
    """Cut the run of raised bins around each peak down to the floor.

    The record is continued at both ends first, or its edges would spread every tone
    over the whole spectrum. The runs are refilled from the record's interior, since
    what they hold belongs mostly to the edges, and would ring there.
    """
    margin = x.size // 16
    record = slice(margin, margin + x.size)
    padded = np.concatenate([_predict(x[::-1], margin)[::-1], x, _predict(x, margin)])
    size = fft.next_fast_len(padded.size, real=True)
    spectrum = fft.rfft(padded, size)

    stretch = (spectrum.size - 1) / (floor.size - 1)
    floor = floor[(np.arange(spectrum.size) / stretch).astype(np.intp)]
    raised = np.convolve(_power(spectrum) / floor, np.full(5, 0.2), "same") > 2
    runs, n_runs = ndimage.label(raised)
    tonal = np.zeros(n_runs + 1, dtype=bool)
    tonal[runs[np.rint(peaks * stretch).astype(np.intp)]] = True
    bins = np.flatnonzero(tonal[runs] & raised)

    fade = _fade_out(x.size // 4)
    interior = np.zeros(size)
    interior[record] = x
    interior[record][: fade.size] *= fade[::-1]
    interior[record][-fade.size :] *= fade
    fill = fft.rfft(interior)[bins]
    spectrum[bins] = fill / np.sqrt(np.maximum(_power(fill) / floor[bins], 1))
    return fft.irfft(spectrum, size)[record]


def _predict(x: Floats, n_samples: int) -> Floats:
    """Continue `x` by linear prediction from its last quarter, fading to zero."""
    length = 2 * fft.next_fast_len(x.size // 8, real=True)
    order = min(128, length // 4)
    r = fft.irfft(_tapered_power(fft.rfft(x[-length:])))[: order + 1]
    if r[0] < 1e-200:
        return np.zeros(n_samples)
    r[0] *= 1 + 1e-13  # keeps the predictor stable under rounding
    weights = linalg.solve_toeplitz(r[:-1], r[1:], check_finite=False)
    state = linalg.hankel(weights) @ x[: -order - 1 : -1]
    drive = np.full(n_samples, 1e-100)  # zeros would decay into slow subnormals
    future, _ = signal.lfilter([1.0], np.append(1.0, -weights), drive, zi=state)
    return future * _fade_out(n_samples)


def _analysis_span(n_times: int) -> tuple[int, int]:
    """Start and even length of a central span, nearly whole, whose FFT is fast."""
    half = n_times // 2
    while (length := 2 * fft.next_fast_len(half, real=True)) > n_times:
        half -= 1 + n_times // 256
    return (n_times - length) // 2, length


def _tapered_power(spectrum: Complexes) -> Floats:
    """Power under the sin⁴ taper, scaled to leave the level of noise unchanged."""
    below, above = spectrum[2:0:-1].conj(), spectrum[-2:-4:-1].conj()
    return _power(np.diff(np.concatenate([below, spectrum, above]), 4)) / 70


def _gather(spectrum: NDArray, bins: Integers) -> NDArray:
    """Index a one-sided spectrum with bins that may lie beyond either end."""
    nyquist = spectrum.size - 1
    folded = nyquist - np.abs(nyquist - np.abs(bins))
    values = spectrum[folded]
    return np.conjugate(values, out=values, where=folded != bins)


def _level(power: Floats) -> Floats:
    """Mean power of the noise in each row, estimated from the median."""
    return np.sort(power)[:, power.shape[1] // 2] / np.log(2)


def _regress(y: NDArray, x: Floats) -> NDArray:
    """Least-squares coefficient of each column of `y` on that column of `x`."""
    return (x * y).sum(axis=0) / (x * x).sum(axis=0)


def _real_ratio(a: Complexes, b: Complexes) -> Floats:
    """Real part of ``a / b``, or 0 where `b` is 0."""
    return np.divide(a, b, out=np.zeros_like(a), where=b != 0).real


def _power(z: Complexes) -> Floats:
    return z.real**2 + z.imag**2


def _fade_out(n_samples: int) -> Floats:
    """A step from 1 to 0 whose spectrum falls as fast as a Gaussian."""
    return special.ndtr(np.linspace(5.5, -5.5, n_samples))
