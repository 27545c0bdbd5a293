"""Evidence for each of several faults, with every line counted once."""

from typing import NamedTuple

import numpy as np

from ..._typing import Floats
from .bands import BandBank
from .combs import HARMONICS, Comb, fit_comb
from .shaft import measure_shaft, without_shaft
from .spectra import EnvelopeSpectra, signal_spectrum

#: Bands whose evidence is within about this much of the best share the choice. Of
#: many bands with no fault one wins by chance, and would pass its luck on.
SOFTNESS = 0.3
#: Samples of an envelope per cycle of the highest fault, in the search for a band. Its
#: first four harmonics are enough to choose by, and that saves a tenth of the time.
SEARCH_SAMPLES = 9
#: A fault's lines include this many sidebands on either side of each harmonic.
N_SIDEBANDS = 2


class Faults(NamedTuple):
    """Where one signal's faults would be, in cycles per sample."""

    frequencies: Floats
    shaft: float | None

    def follows_shaft(self, i: int) -> bool:
        """Whether a fault is meant to be a harmonic of the shaft, as blade pass is."""
        if self.shaft is None:
            return False
        order = self.frequencies[i] / self.shaft
        return bool(abs(order - round(order)) < 1e-9)


def select_band(x: Floats, faults: Faults) -> Floats:
    """Return the part of a whitened signal in which a fault stands out most."""
    bank = BandBank(x, faults.frequencies.max())
    combs = fit_combs(bank.envelope_spectra(SEARCH_SAMPLES), faults, count_once=False)
    merit = np.max([comb.evidence for comb in combs], axis=0)
    return bank.mix(np.exp((merit - merit.max()) / SOFTNESS))


def fault_evidence(x: Floats, faults: Faults) -> Floats:
    """Return the evidence for each fault in a signal, or in its envelope."""
    spectrum = signal_spectrum(x, faults.frequencies.max())
    return np.array([comb.evidence[0] for comb in fit_combs(spectrum, faults)])


def fit_combs(
    spectra: EnvelopeSpectra, faults: Faults, *, count_once: bool = True
) -> list[Comb]:
    """Fit each fault's comb to the lines that the shaft doesn't explain.

    With `count_once`, each fault also takes its lines from the weaker ones. A sideband
    of the inner race, for one, often lies where the ball's fault would.
    """
    rest, shaft, error = spectra, None, 0.0
    if faults.shaft is not None:
        shaft = measure_shaft(spectra, faults.shaft)
        error = shaft / faults.shaft - 1
        rest = without_shaft(spectra, shaft)

    combs: dict[int, Comb] = {}
    left: dict[int, Comb] = {}
    for i, frequency in enumerate(faults.frequencies):
        if faults.follows_shaft(i):
            combs[i] = fit_comb(spectra, frequency, None, error)
        else:
            left[i] = fit_comb(rest, frequency, shaft, error)

    while count_once and left:
        strongest = max(left.values(), key=lambda comb: comb.best_evidence)
        # Faults on the very same lines can't be told apart, so both keep them.
        for i in [i for i in left if coincide(left[i], strongest, spectra)]:
            combs[i] = left.pop(i)
        if left:
            rest = _without_fault(rest, strongest.best_frequency, shaft)
            left = {
                i: fit_comb(rest, faults.frequencies[i], shaft, error) for i in left
            }
    return [comb for _, comb in sorted((combs | left).items())]


def coincide(one: Comb, other: Comb, spectra: EnvelopeSpectra) -> bool:
    """Whether two combs fit best on the same lines."""
    return spectra.unresolved(one.best_frequency, other.best_frequency)


def _without_fault(
    spectra: EnvelopeSpectra, frequency: float, shaft: float | None
) -> EnvelopeSpectra:
    if shaft is not None and frequency < shaft:
        # The outer race's frequency is a harmonic of the cage's, as others nearly are
        # of the shaft's. So each harmonic loses only what its neighbours predict.
        return without_shaft(spectra, measure_shaft(spectra, frequency))
    lines = frequency * np.arange(1, HARMONICS.size + 2, dtype=np.float64)
    if shaft is not None:
        sidebands = shaft * np.arange(-N_SIDEBANDS, N_SIDEBANDS + 1)
        lines = np.sort(abs(np.add.outer(lines, sidebands)), axis=None)
    return spectra.without(lines, spectra.levels(lines))
