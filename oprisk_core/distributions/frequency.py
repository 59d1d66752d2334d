"""Distributions for the number of losses in a year."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oprisk_core.checks import Seed, Values, numbers
from oprisk_core.distributions.base import Frequency


@dataclass(frozen=True)
class Poisson(Frequency):
    """Poisson counts, P(N = n) = exp(-rate) rate^n / n!.

    Parameters
    ----------
    rate
        The expected number of losses in a year.

    Examples
    --------
    >>> print(f"{Poisson(rate=2).pmf(0):.4f}")
    0.1353
    """

    rate: Values

    def __post_init__(self) -> None:
        self._store(rate=numbers("rate", self.rate, at_least=0))

    def variance(self) -> Values:
        return self.rate

    def pmf(self, count: Values) -> Values:
        n = np.maximum(np.floor(count), 0)
        return (n == count) * np.exp(
            special.xlogy(n, self.rate) - self.rate - special.gammaln(n + 1)
        )

    def cdf(self, count: Values) -> Values:
        n = np.floor(count)
        return (n >= 0) * special.pdtr(np.maximum(n, 0), self.rate)

    def log_pgf1p(self, w: Values) -> Values:
        return self.rate * w

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> np.ndarray:
        return np.random.default_rng(seed).poisson(self.rate, size)


@dataclass(frozen=True)
class NegativeBinomial(Frequency):
    """Poisson counts whose rate is Gamma distributed, with variance rate + rate^2 / shape.

    Parameters
    ----------
    rate
        The expected number of losses in a year.
    shape
        The Gamma shape. Small values mean uneven years; large ones approach the Poisson.

    Examples
    --------
    >>> NegativeBinomial(rate=10, shape=2).variance()
    60.0
    """

    rate: Values
    shape: Values

    def __post_init__(self) -> None:
        self._store(
            rate=numbers("rate", self.rate, at_least=0), shape=numbers("shape", self.shape, above=0)
        )

    def variance(self) -> Values:
        return self.rate + self.rate**2 / self.shape

    def pmf(self, count: Values) -> Values:
        n = np.maximum(np.floor(count), 0)
        ways = -special.betaln(self.shape, n + 1) - np.log(self.shape + n)
        odds = special.xlogy(n, self.rate / (self.rate + self.shape))
        return (n == count) * np.exp(ways + odds + self.log_pgf1p(-1.0))

    def cdf(self, count: Values) -> Values:
        n = np.floor(count)
        share = self.rate / (self.rate + self.shape)
        return (n >= 0) * special.betaincc(np.maximum(n, 0) + 1, self.shape, share)

    def log_pgf1p(self, w: Values) -> Values:
        # SciPy's log1p is accurate for small complex arguments; NumPy's is not.
        return -self.shape * special.log1p(-self.rate / self.shape * w)

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> np.ndarray:
        generator = np.random.default_rng(seed)
        return generator.poisson(generator.gamma(self.shape, self.rate / self.shape, size))
