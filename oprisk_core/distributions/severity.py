"""The three basic distributions for the size of a loss, in the papers' parameters."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oprisk_core.checks import Seed, Values, anywhere, numbers
from oprisk_core.distributions.base import Severity

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class Lognormal(Severity):
    """Losses whose logarithm is normal.

    Parameters
    ----------
    mu, sigma
        The mean and the standard deviation of log X.

    Examples
    --------
    >>> print(f"{Lognormal(mu=9, sigma=2).sf(1e5):.4f}")
    0.1045
    """

    mu: Values
    sigma: Values

    def __post_init__(self) -> None:
        self._store(mu=numbers("mu", self.mu), sigma=numbers("sigma", self.sigma, above=0))

    def _score(self, x: Values) -> Values:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(x, 0.0)) - self.mu) / self.sigma

    def logsf(self, x: Values) -> Values:
        return special.log_ndtr(-self._score(x))

    def logpdf(self, x: Values) -> Values:
        z = self._score(x)
        return -z * (z / 2 + self.sigma) - (self.mu + np.log(self.sigma) + _LOG_ROOT_2PI)

    def inverse_logsf(self, log_probability: Values) -> Values:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(log_probability))

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> np.ndarray:
        return np.exp(self.mu + self.sigma * np.random.default_rng(seed).standard_normal(size))

    def mean_above(self, above: Values) -> Values:
        z = self._score(above)
        shift = special.log_ndtr(self.sigma - z) - special.log_ndtr(-z)
        return np.exp(self.mu + self.sigma**2 / 2 + shift)

    def limited_moments(self, x: Values, above: Values = None) -> tuple[Values, Values]:
        mu, sigma = self.mu, self.sigma
        if above is None and (sigma if isinstance(sigma, float) else sigma.max()) < 10:
            z = (np.log(x) - mu) / sigma
            capped = x * special.ndtr(-z)
            return (
                np.exp(mu + sigma**2 / 2) * special.ndtr(z - sigma) + capped,
                np.exp(2 * (mu + sigma**2)) * special.ndtr(z - 2 * sigma) + x * capped,
            )
        # A truncated fit can put the threshold dozens of sigmas out: work in logarithms, and
        # difference whichever tail of the normal is the small one.
        low = self._score(0.0 if above is None else above)
        high = np.maximum((np.log(x) - mu) / sigma, low)
        log_mass = special.log_ndtr(-low)
        capped = x * _scaled_ndtr(-high, -log_mass)

        def between(power: int) -> Values:
            shift = power * sigma
            side = np.where(low > shift, -1.0, 1.0)
            log_factor = power * mu + shift**2 / 2 - log_mass
            upper = _scaled_ndtr(side * (high - shift), log_factor)
            return side * (upper - _scaled_ndtr(side * (low - shift), log_factor))

        return between(1) + capped, between(2) + x * capped


def _scaled_ndtr(z: Values, log_factor: Values) -> Values:
    """exp(log_factor) Phi(z), also where one factor alone would overflow."""
    if np.max(log_factor) < 300:
        return np.exp(log_factor) * special.ndtr(z)
    return np.exp(log_factor + special.log_ndtr(z))


@dataclass(frozen=True)
class Weibull(Severity):
    """Weibull losses, P(X > x) = exp(-(x / scale)^shape).

    Parameters
    ----------
    shape
        Below 1, the tail is heavier than the exponential's.
    scale
        The amount that 37% of losses exceed.

    Examples
    --------
    >>> print(f"{Weibull(shape=0.5, scale=100).mean():.1f}")
    200.0
    """

    shape: Values
    scale: Values

    def __post_init__(self) -> None:
        self._store(
            shape=numbers("shape", self.shape, above=0), scale=numbers("scale", self.scale, above=0)
        )

    def logsf(self, x: Values) -> Values:
        with np.errstate(over="ignore"):
            return -((np.maximum(x, 0.0) / self.scale) ** self.shape)

    def logpdf(self, x: Values) -> Values:
        power = special.xlogy(self.shape - 1, np.maximum(x, 0.0) / self.scale)
        inside = np.log(self.shape) - np.log(self.scale) + power + self.logsf(x)
        return np.where(np.less(x, 0), -np.inf, inside)[()]

    def inverse_logsf(self, log_probability: Values) -> Values:
        return self.scale * np.abs(log_probability) ** (1 / self.shape)

    def _moment_between(self, power: int, low: Values, high: Values) -> Values:
        """E[X^power; H(X) < high | H(X) > low] for the cumulative hazard H = -logsf."""
        a = 1 + power / self.shape
        mass = special.gammainc(a, high) - special.gammainc(a, low)
        if np.any(low > a):
            mass = np.where(low > a, special.gammaincc(a, low) - special.gammaincc(a, high), mass)
        log_factor = power * np.log(self.scale) + special.gammaln(a) + low
        if np.max(log_factor) < 600:
            return np.exp(log_factor) * mass
        with np.errstate(divide="ignore"):
            return np.exp(log_factor + np.log(np.maximum(mass, 0.0)))

    def mean_above(self, above: Values) -> Values:
        return self._moment_between(1, -self.logsf(above), np.inf)

    def limited_moments(self, x: Values, above: Values = None) -> tuple[Values, Values]:
        low = 0.0 if above is None else -self.logsf(above)
        high = np.maximum(-self.logsf(x), low)
        capped = x * np.exp(low - high)
        return (
            self._moment_between(1, low, high) + capped,
            self._moment_between(2, low, high) + x * capped,
        )


def nonzero(c: Values) -> Values:
    """``c``, with 0 nudged so that expm1(c w) / c and log1p(c w) / c give their limit, w."""
    return c + (c == 0) * 1e-100


def _expm1_over(c: Values, w: Values) -> Values:
    c = nonzero(c)
    return np.expm1(c * w) / c


def _gpd_hazard(xi: Values, ratio: Values) -> Values:
    """-log P(Y > ratio) for a GPD of unit scale; infinite past the end of a bounded tail."""
    xi = nonzero(xi)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(xi * ratio, -1.0)) / xi


@dataclass(frozen=True)
class GPD(Severity):
    """The generalised Pareto, P(X > x) = (1 + xi (x - threshold) / beta)^(-1 / xi).

    Parameters
    ----------
    xi
        The tail index, any real number. Below 0 losses are bounded, 0 is the exponential, and
        from 1 up the mean is infinite.
    beta
        The scale.
    threshold
        The smallest possible loss.

    Examples
    --------
    The external model of Dahlberg (2015), Table 5.4:

    >>> print(f"{GPD(xi=0.6, beta=1e6).quantile(0.999):.4e}")
    1.0349e+08
    """

    xi: Values
    beta: Values
    threshold: Values = 0.0

    def __post_init__(self) -> None:
        self._store(
            xi=numbers("xi", self.xi),
            beta=numbers("beta", self.beta, above=0),
            threshold=numbers("threshold", self.threshold, at_least=0),
        )

    def logsf(self, x: Values) -> Values:
        return -_gpd_hazard(self.xi, np.maximum(np.subtract(x, self.threshold), 0.0) / self.beta)

    def logpdf(self, x: Values) -> Values:
        log_tail = self.logsf(x)
        outside = np.less(x, self.threshold) | (log_tail == -np.inf)
        inside = (1 + self.xi) * np.where(outside, 0.0, log_tail) - np.log(self.beta)
        return np.where(outside, -np.inf, inside)[()]

    def inverse_logsf(self, log_probability: Values) -> Values:
        return self.threshold + self.beta * _expm1_over(self.xi, -log_probability)

    def _from(self, above: Values) -> tuple[Values, Values]:
        """The threshold and scale given X > above: a GPD's tail is a GPD."""
        if above is None:
            return self.threshold, self.beta
        start = np.maximum(above, self.threshold)
        return start, self.beta + self.xi * (start - self.threshold)

    def mean_above(self, above: Values) -> Values:
        start, beta = self._from(above)
        with np.errstate(divide="ignore"):
            return start + beta / np.maximum(1 - self.xi, 0.0)

    def limited_moments(self, x: Values, above: Values = None) -> tuple[Values, Values]:
        xi, (start, beta) = self.xi, self._from(above)
        sure = np.minimum(x, start)
        y = x - sure
        ratio = y / beta
        hazard = _gpd_hazard(xi, ratio)
        first = beta * _expm1_over(xi - 1, hazard)
        # The integral of y P(Y > y) has two closed forms, singular at xi = 0 and at xi = 1/2.
        near_zero = abs(xi) < 0.25
        half_second = beta / (xi + near_zero) * (beta * _expm1_over(2 * xi - 1, hazard) - first)
        if anywhere(near_zero):
            by_parts = beta * first - y * (beta + xi * y) * np.exp(-hazard)
            half_second = np.where(near_zero, by_parts / nonzero(1 - 2 * xi), half_second)
        # Both lose their digits far below the scale, where three terms of the series are exact.
        tiny = ratio < 1e-4 / (1 + abs(xi))
        if anywhere(tiny):
            small = np.where(tiny, ratio, 0.0)
            series = (beta * small) ** 2 * (0.5 + small * (small * ((1 + xi) / 8) - 1 / 3))
            half_second = np.where(tiny, series, half_second)
        return sure + first, sure * sure + 2 * (start * first + half_second)
