"""The papers' Monte Carlo, and how far its quantiles stray from the exact ones."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from oprisk_core.aggregation.annual_loss import AnnualLoss, as_cells
from oprisk_core.checks import ReliabilityWarning, Seed, Values, numbers, whole_number
from oprisk_core.distributions import Frequency

#: The most losses that are held in memory at once.
_BLOCK = 2**18


def quantile_rank(level: Values, n_years: int) -> Values:
    """The rank, from 1 for the smallest, of the simulated year that is the value at risk."""
    level = numbers("level", level, above=0, below=1)
    # The allowance keeps a product such as 0.07 * 100 from being rounded up to the next rank.
    return np.ceil(level * n_years * (1 - 1e-14)).astype(int)


@dataclass(frozen=True)
class Simulation:
    """Simulated years, sorted from the smallest loss to the largest."""

    losses: np.ndarray

    def value_at_risk(self, level: Values = 0.999) -> Values:
        """The smallest simulated loss with a share ``level`` of the years at or below it."""
        return self.losses[quantile_rank(level, len(self.losses)) - 1]

    def interval(self, level: float = 0.999, probability: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the true value at risk, between two order statistics.

        The ranks are n p -+ z sqrt(n p (1 - p)), interpolated linearly, as in Karam and Planchet
        (2015), section 3.4.
        """
        n, level = len(self.losses), numbers("level", level, above=0, below=1)
        z = special.ndtri((1 + numbers("probability", probability, above=0, below=1)) / 2)
        ranks = n * level + z * math.sqrt(n * level * (1 - level)) * np.array([-1, 1])
        if ranks[0] < 1 or ranks[1] > n:
            message = f"{n:,} simulated years are too few for an interval at level {level:g}"
            warnings.warn(message, ReliabilityWarning, stacklevel=2)
        low, high = np.interp(ranks, np.arange(1, n + 1), self.losses)
        return float(low), float(high)

    def standard_error(self, level: float = 0.999) -> float:
        """The standard error of `value_at_risk`, from the width of its 95% interval."""
        low, high = self.interval(level, 0.95)
        return (high - low) / (2 * float(special.ndtri(0.975)))


def simulate(
    frequency: Frequency, severity: Any, n_years: int = 100_000, seed: Seed = None
) -> Simulation:
    """Draw a count for each year, then that many losses, and add them up.

    Array parameters are posterior draws, and each year picks one at random. Memory grows with
    ``n_years`` but not with the rate.

    Examples
    --------
    >>> from oprisk_core import GPD, Poisson
    >>> years = simulate(Poisson(50), GPD(xi=0, beta=1), seed=1)
    >>> bool(abs(years.value_at_risk(0.999) - 85.106) < 3 * years.standard_error(0.999))
    True
    """
    n_years = whole_number("n_years", n_years)
    generator = np.random.default_rng(seed)
    cells, shape = as_cells(frequency, severity)
    if shape:
        picks = generator.integers(math.prod(shape), size=n_years)
        cells = cells.map_arrays(lambda column: column[picks, 0])
    counts = cells.frequency.sample(n_years, generator)
    ends, totals = np.cumsum(counts), np.zeros(n_years)
    for start in range(0, ends[-1], _BLOCK):
        stop = min(start + _BLOCK, ends[-1])
        first, last = np.searchsorted(ends, [start, stop - 1], side="right")
        within = np.diff(np.minimum(ends[first : last + 1], stop), prepend=start)
        years = np.repeat(np.arange(first, last + 1), within)
        severity = cells.severity.map_arrays(lambda values, years=years: values[years])  # type: ignore[misc]
        totals[first : last + 1] += np.bincount(
            years - first, severity.sample(len(years), generator)
        )
    return Simulation(np.sort(totals))


def order_statistic_band(
    loss: AnnualLoss, rank: float, n_years: int, probability: float = 0.99
) -> tuple[Values, Values]:
    """The central range of the ``rank``-th smallest of ``n_years`` simulated years.

    The level of that year follows Beta(rank, n_years + 1 - rank), so its quantiles pass through
    the exact distribution with no simulation. For a simulated value at risk the rank is
    ``level * n_years``.

    Examples
    --------
    >>> from oprisk_core import Lognormal, Poisson, compound
    >>> loss = compound(Poisson(69.6), Lognormal(6.7, 1.67))
    >>> print("{:.3g} to {:.3g}".format(*order_statistic_band(loss, 99_900, 100_000)))
    1.05e+06 to 1.22e+06
    """
    rank = numbers("rank", rank, at_least=1, at_most=whole_number("n_years", n_years))
    outside = (1 - numbers("probability", probability, above=0, below=1)) / 2
    low, high = special.betaincinv(rank, n_years + 1 - rank, [outside, 1 - outside])
    return loss.value_at_risk(low), loss.value_at_risk(high)
