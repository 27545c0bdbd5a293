"""Least-squares fits of many sinusoids at once, off the FFT grid."""

from math import isqrt

import numpy as np

from .._typing import Complexes, Floats


class Sinusoids:
    """A constant and sinusoids at the frequencies `omega`, over `length` samples.

    Amplitudes are complex, with the constant first and the phase taken at the middle
    of the frame. There, cosines and sines are orthogonal and are fitted apart.

    No sinusoid is ever built. With ``t = a * B + b``, ``exp(1j * omega * t)`` is a
    product of two tables of about ``sqrt(length)`` rows, so that analysis and
    synthesis are one matrix product each.
    """

    def __init__(self, omega: Floats, length: int) -> None:
        omega = np.append(0.0, omega)
        n_inner = isqrt(length)
        self.length = length
        self._inner = _powers(np.exp(-1j * omega), n_inner).view(np.float64)
        self._outer = _powers(np.exp(-1j * omega * n_inner), -(-length // n_inner))
        self._outer *= np.exp(0.5j * omega * (length - 1))

        difference = _dirichlet(omega[:, np.newaxis] - omega, length)
        total = _dirichlet(omega[:, np.newaxis] + omega, length)
        # The ridge covers the sine at 0 Hz, which is zero throughout.
        ridge = 1e-9 * length * np.eye(omega.size)
        self._grams = np.stack([difference + total, difference - total]) / 2 + ridge

    def analyse(self, frames: Floats) -> Complexes:
        """Return each frame's Fourier transform at the frequencies."""
        n_outer, n_inner = len(self._outer), len(self._inner)
        padded = np.zeros((len(frames), n_outer * n_inner))
        padded[:, : self.length] = frames
        partial = (padded.reshape(-1, n_inner) @ self._inner).view(np.complex128)
        return (partial.reshape(len(frames), n_outer, -1) * self._outer).sum(axis=1)

    def solve(self, transform: Complexes, gains: Floats | None = None) -> Complexes:
        """Turn the result of `analyse` into amplitudes.

        `gains` shrink the sinusoids through a ridge penalty, so that one without
        close neighbours is scaled by its gain.
        """
        grams = self._grams
        if gains is not None:
            grams = grams + np.diag(np.append(0, self.length / 2 * (1 / gains - 1)))
        parts = np.linalg.solve(grams, np.stack([transform.real.T, transform.imag.T]))
        return (parts[0] + 1j * parts[1]).T

    def synthesise(self, amplitudes: Complexes) -> Floats:
        """Return the sum of the sinusoids in each frame."""
        outer = np.multiply(amplitudes[:, np.newaxis], self._outer.conj(), order="C")
        frames = (
            outer.view(np.float64).reshape(-1, self._inner.shape[1]) @ self._inner.T
        )
        return frames.reshape(len(amplitudes), -1)[:, : self.length]

    def power(self, amplitudes: Complexes) -> Floats:
        """Return the periodogram power that each sinusoid alone accounts for."""
        spread = np.diagonal(np.linalg.inv(self._grams), axis1=1, axis2=2)
        energy = amplitudes.real**2 / spread[0] + amplitudes.imag**2 / spread[1]
        return self.length / 2 * energy.mean(axis=0)[1:]

    def frequency_step(self, amplitudes: Complexes, residual: Floats) -> Floats:
        """Return a Gauss-Newton step for each frequency, of at most a quarter bin."""
        t = np.arange(self.length) - (self.length - 1) / 2
        slope = (amplitudes.conj() * self.analyse(residual * t)).imag.sum(axis=0)
        curvature = (abs(amplitudes) ** 2).sum(axis=0) * self.length**3 / 24
        limit = np.pi / 2 / self.length
        return np.clip(slope[1:] / curvature[1:], -limit, limit)


def _powers(base: Complexes, count: int) -> Complexes:
    table = np.empty((count, base.size), np.complex128)
    table[0], table[1:] = 1, base
    return np.cumprod(table, axis=0, out=table)


def _dirichlet(omega: Floats, length: int) -> Floats:
    """Sum ``cos(omega * t)`` over `length` samples centred on t = 0."""
    # Working from the nearest multiple of 2 pi keeps the ratio exact at its poles.
    turns = np.rint(omega / (2 * np.pi))
    half = omega / 2 - np.pi * turns + 1e-100
    return (1 - 2 * (turns * (length - 1) % 2)) * np.sin(length * half) / np.sin(half)
