"""A severity that is known by the probabilities of a few intervals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oprisk_core.checks import Values, numbers
from oprisk_core.distributions.adapter import as_severity
from oprisk_core.distributions.base import IntegratedSeverity, Severity


@dataclass(frozen=True)
class Binned(IntegratedSeverity):
    """Each interval has its stated probability, spread over it in the way of ``within``.

    Parameters
    ----------
    edges
        The intervals' rising upper ends. The first interval starts at 0.
    probabilities
        One for each interval along the last axis; other axes hold separate distributions.
    within
        A single severity that gives the shape inside every interval.

    Examples
    --------
    >>> from oprisk_core import GPD
    >>> uniform = GPD(xi=-1, beta=10)
    >>> print(f"{Binned([2, 10], [0.9, 0.1], uniform).mean():.2f}")
    1.50
    """

    edges: Values
    probabilities: Values
    within: Severity

    def __post_init__(self) -> None:
        edges = np.atleast_1d(numbers("edges", self.edges, above=0))
        shares = np.atleast_1d(numbers("probabilities", self.probabilities, at_least=0))
        within = as_severity(self.within, "within")
        if shares.shape[-1] != len(edges) or not np.allclose(shares.sum(axis=-1), 1):
            raise ValueError("probabilities must give one for each of the edges, and sum to 1")
        if within.batch_shape or not np.all(np.diff(within.sf(np.append(0, edges))) < 0):
            raise ValueError("edges must rise, and within must be one severity that covers them")
        vars(self).update(edges=edges, probabilities=shares, within=within)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self.probabilities.shape[:-1]

    def map_arrays(self, function: Callable[[np.ndarray], Values]) -> Self:
        if not self.batch_shape:
            return self
        columns = [function(column) for column in np.moveaxis(self.probabilities, -1, 0)]
        return replace(self, probabilities=np.stack(columns, axis=-1))

    def _bins(self) -> list[tuple[Values, ...]]:
        """Each interval's probability, its ends, and ``within.sf`` at its ends."""
        ends = np.append(0.0, self.edges)
        tails, shares = self.within.sf(ends), np.moveaxis(self.probabilities, -1, 0)
        return list(zip(shares, ends[:-1], ends[1:], tails[:-1], tails[1:], strict=True))

    def logsf(self, x: Values) -> Values:
        tail = self.within.sf(x)
        total = sum(p * np.clip((tail - sb) / (sa - sb), 0, 1) for p, _, _, sa, sb in self._bins())
        with np.errstate(divide="ignore"):
            return np.log(np.minimum(total, 1.0))

    def logpdf(self, x: Values) -> Values:
        factor = sum(p / (sa - sb) * (a < x) * (x <= b) for p, a, b, sa, sb in self._bins())
        with np.errstate(divide="ignore"):
            return np.log(factor) + self.within.logpdf(x)

    def inverse_logsf(self, log_probability: Values) -> Values:
        left, tail = np.exp(log_probability), self.within.sf(self.edges[-1])
        for p, _, _, sa, sb in reversed(self._bins()):
            tail = tail + (sa - sb) * np.clip(left / np.maximum(p, 1e-300), 0, 1)
            left = left - p
        return self.within.isf(np.minimum(tail, 1.0))

    def mean_above(self, above: Values) -> Values:
        return self.limited_moments(self.edges[-1], above)[0]

    def _survival_integrals(self, x: Values) -> tuple[Values, Values]:
        totals: list[Values] = [0.0, 0.0]
        for p, a, b, sa, sb in self._bins():
            tiny = 1e-30 * b  # limited moments need a positive amount
            end = np.clip(x, a + tiny, b)
            low, high = self.within.limited_moments(a + tiny), self.within.limited_moments(end)
            for i, power in enumerate((1, 2)):
                inside = (high[i] - low[i] - sb * (end**power - a**power)) / (sa - sb)
                totals[i] = totals[i] + p * (np.minimum(x, a) ** power + inside)
        return totals[0], totals[1]
