"""A severity on a lattice, and the tilted FFT that turns transforms into survival curves.

Each loss is split between its two neighbouring nodes, which keeps its mean. The variance that
the split adds is known from the limited moments and is taken out again, cell by cell, so the
error falls with the third or fourth power of the step even where most losses are far smaller
than one step. Everything is computed on two lattices at once, the second with twice the step;
their disagreement is the error estimate. ``docs/aggregation.md`` gives the derivation.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oprisk_core.checks import Values, anywhere
from oprisk_core.distributions import Frequency, Severity

#: Mass that wraps round the FFT is damped by exp(-TILT), and rounding errors grow by as much
#: at the far end of the lattice; so results are read only from the first ``USABLE`` of it.
#: The coarse lattice is tilted less, so that wrapped mass shows in the error estimate.
TILT, COARSE_TILT = 17.0, 16.0
USABLE = 0.76
#: Past this cell the added variance is negligible, and its formula is mostly rounding error.
_LAST_CORRECTED = 2048


@dataclass(frozen=True)
class Lattice:
    """The constants of a fine and a coarse lattice, which depend on the node count alone.

    Spectra of the two lattices lie end to end in one array.
    """

    nodes: int
    fractions: np.ndarray  # node positions as fractions of the span, after five at zero
    odd_quarters: np.ndarray  # (2k + 1) / 4 for cell k = -2, -1, 0, ...
    tilt: np.ndarray
    coarse_tilt: np.ndarray
    to_transform: np.ndarray
    to_survival: np.ndarray

    @classmethod
    def build(cls, nodes: int) -> "Lattice":
        index = np.arange(-4.0, nodes + 1)
        angle = index[4 : nodes // 2 + 5] * (np.pi / nodes)
        sine = np.sin(angle)
        turn = -2 * sine * (sine + 1j * np.cos(angle))  # exp(-2i angle) - 1, without cancellation
        fine, coarse = math.expm1(-TILT / nodes), math.expm1(-2 * COARSE_TILT / nodes)
        steps = np.concatenate([turn * (1 + fine) + fine, turn[::2] * (1 + coarse) + coarse])
        to_transform = steps / (1 + steps)  # (z - 1) / z
        return cls(
            nodes,
            fractions=np.maximum(index / nodes, 1e-30),
            odd_quarters=np.arange(-0.75, nodes / 2, 0.5),
            tilt=np.exp(index[4:-1] * (-TILT / nodes)),
            coarse_tilt=np.exp(index[4:-1:2] * (-COARSE_TILT / nodes)),
            to_transform=to_transform,
            # Sums the masses, then corrects the sums to the survival at the cells' midpoints.
            to_survival=np.reciprocal(steps) + to_transform * (1 / 24),
        )

    @cached_property
    def log_z(self) -> np.ndarray:
        """The logarithm of the transform's argument, per unit of span."""
        turns = np.arange(self.nodes // 2 + 1) * (-2j * np.pi)
        return np.concatenate([turns - TILT, turns[: self.nodes // 4 + 1] - COARSE_TILT])

    def transform(
        self, frequency: Frequency, severity: Severity, origin: Values, span: Values
    ) -> np.ndarray:
        """E[z^(S - origin)] - 1 for the annual loss S, along the last axis."""
        first, second = severity.limited_moments(span * self.fractions)
        step = span / self.nodes
        fine = self._cells(first[..., 2:], second[..., 2:], step, TILT) * self.tilt
        coarse = self._cells(first[..., ::2], second[..., ::2], 2 * step, COARSE_TILT)
        coarse *= self.coarse_tilt
        cut = self.nodes // 2 + 1
        spectrum = np.empty((*fine.shape[:-1], len(self.to_transform)), complex)
        np.fft.rfft(fine, out=spectrum[..., :cut])
        np.fft.rfft(coarse, out=spectrum[..., cut:])
        spectrum *= self.to_transform
        exponent = frequency.log_pgf1p(spectrum)
        if not isinstance(origin, float) or origin:
            exponent = exponent - origin / span * self.log_z
        # expm1 keeps the digits of a rare loss's probability, but takes twice as long.
        rare = anywhere(exponent.T[0].real > -0.1)
        return np.expm1(exponent) if rare else np.exp(exponent) - 1

    def _cells(
        self, first: np.ndarray, second: np.ndarray, step: Values, tilt: float
    ) -> np.ndarray:
        """P(X > k step) of the lattice severity, from k = -1 (where it is less 1)."""
        survival = (first[..., 1:] - first[..., :-1]) / step
        squares = (second[..., 1:] - second[..., :-1]) / (4 * step * step)
        # A quarter of the variance that the split adds in each cell.
        added = self.odd_quarters[: survival.shape[-1]] * survival - squares
        if added.shape[-1] > _LAST_CORRECTED:
            added[..., _LAST_CORRECTED:] = 0
        cells = survival[..., 1:-1] + (added[..., 2:] - added[..., :-2])
        # A loss beyond the span counts as infinite: the last value goes on for ever, and wraps.
        cells += (cells[..., -1:] if cells.ndim > 1 else cells[-1]) / math.expm1(tilt)
        return cells

    def survival(self, transform: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """P(S > x) at the midpoints of the fine cells and of the coarse cells."""
        spectrum, cut = transform * self.to_survival, self.nodes // 2 + 1
        rows = spectrum.shape[:-1]
        fine = np.fft.irfft(spectrum[..., :cut], out=np.empty((*rows, self.nodes)))
        coarse = np.fft.irfft(spectrum[..., cut:], out=np.empty((*rows, self.nodes // 2)))
        # The factor 1 - exp(-tilt) takes out the wrapped mass where the curve is flat.
        fine *= -math.expm1(-TILT) / self.tilt
        coarse *= -math.expm1(-COARSE_TILT) / self.coarse_tilt
        return fine, coarse
