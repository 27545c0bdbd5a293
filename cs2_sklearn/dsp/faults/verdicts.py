"""A verdict on each fault: its evidence against a threshold, and any doubt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._typing import Floats
from ..whitening import FINEST_BINS, flatten_spectrum
from .bands import BandBank
from .combs import Comb, fit_comb
from .evidence import Faults, coincide, fit_combs
from .spectra import EnvelopeSpectra

#: Healthy bearings have weak lines of their own, which reach about this evidence.
MIN_EVIDENCE = 5.0
#: Strong impacts raise lines elsewhere too, with up to this share of their evidence.
BY_PRODUCT = 1 / 3
#: A fault slower than the shaft needs this many times the evidence. No two balls are
#: quite alike, so the cage's frequency shows in a healthy bearing too.
CAGE_FACTOR = 2
#: With fewer cycles than this, a fault's line can't be told from a change of level.
MIN_CYCLES = 10
#: Whitening resolves the highest fault frequency into this many parts. That flattens
#: the shaft's tones; any finer would flatten strictly periodic impacts as well.
WHITENING_CYCLES = 12
#: Motors and drives are modulated at the mains frequency and at twice it, in Hz.
MAINS = (50, 60, 100, 120)


class Verdict(NamedTuple):
    """What a signal shows of one fault. Frequencies are in Hz."""

    frequency: float
    band_low: float
    band_high: float
    evidence: float
    detected: bool
    measured: float
    note: str


def whitened_bank(x: Floats, highest: float) -> BandBank:
    """Whiten a raw signal, and split it into bands for faults up to `highest`."""
    n = min(x.size / FINEST_BINS, WHITENING_CYCLES / highest)
    return BandBank(flatten_spectrum(x[np.newaxis], max(int(n), 1))[0], highest)


def judge(
    bank: BandBank,
    fs: float,
    names: Sequence[str],
    faults: Faults,
    false_alarm_rate: float,
    min_evidence: float,
) -> Iterator[Verdict]:
    """Give a verdict on each fault, in the band that shows it best."""
    spectra = bank.envelope_spectra()
    combs = fit_combs(spectra, faults)
    # Bonferroni's bound over all that was searched. It gives the decoys no credit.
    n_trials = sum(comb.n_trials * comb.evidence.size for comb in combs)
    threshold = max(-ndtri(false_alarm_rate / n_trials), min_evidence)
    resolved = faults.frequencies >= MIN_CYCLES * spectra.resolution
    evidence = np.where(resolved, [comb.best_evidence for comb in combs], 0)
    slow = faults.frequencies < (faults.shaft or 0)
    passed = evidence > threshold * np.where(slow, CAGE_FACTOR, 1)
    # The cage modulates the impacts of any other fault, so it counts only on its own.
    counted = passed & ~slow if (passed & ~slow).any() else passed
    strongest = int(np.argmax(evidence * counted))
    detected = counted & (evidence > BY_PRODUCT * evidence[strongest])
    found = {names[i]: combs[i] for i in range(len(names)) if detected[i]}

    def note(i: int) -> str:
        if not resolved[i]:
            seconds = MIN_CYCLES / (fs * faults.frequencies[i])
            return f"too slow to judge: record for more than {1.05 * seconds:.2g} s"
        if detected[i]:
            others = {name: comb for name, comb in found.items() if name != names[i]}
            shaft = None if faults.follows_shaft(i) else faults.shaft
            causes = list(_look_alikes(combs[i], others, shaft, spectra, fs))
            causes += ["a damaged ball that the cage carries round"] if slow[i] else []
            return f"can't be told from {' or '.join(causes)}" if causes else ""
        if passed[i]:
            return f"can't be told from a by-product of {names[strongest]}"
        alone = fit_comb(spectra, faults.frequencies[i]).best_evidence
        if alone > threshold >= evidence[i] and not slow[i]:
            owner = names[strongest] if found else "the shaft"
            return f"lines of {owner} lie here, and could hide this fault"
        return ""

    for i, comb in enumerate(combs):
        low, high = fs * bank.edges()[comb.evidence.argmax()]
        nominal, measured = fs * faults.frequencies[i], fs * comb.best_frequency
        yield Verdict(nominal, low, high, evidence[i], detected[i], measured, note(i))


def _look_alikes(
    comb: Comb,
    others: dict[str, Comb],
    shaft: float | None,
    spectra: EnvelopeSpectra,
    fs: float,
) -> Iterator[str]:
    """Name the other causes that would give the lines of `comb`."""
    frequency = comb.best_frequency
    yield from (name for name in others if coincide(comb, others[name], spectra))
    if shaft is not None:
        order = round(frequency / shaft)
        if spectra.unresolved(frequency, order * shaft):
            yield f"harmonic {order} of the shaft"
    for hz in MAINS:
        if spectra.unresolved(frequency, hz / fs):
            yield f"mains hum at {hz} Hz"
