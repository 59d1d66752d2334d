"""What fitting needs to know about each family: likelihood, coordinates, limits, default prior.

Every family has one awkward parameter, its shape or the splice's threshold, which is listed
first and explored on a grid. The others get unit-free coordinates in which the likelihood, with
the first held still, is close to a normal density.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logsumexp

from oprisk_core.checks import Array, Values
from oprisk_core.distributions import GPD, Lognormal, Severity, Spliced, Truncated, Weibull
from oprisk_core.distributions.severity import nonzero
from oprisk_core.inference.likelihood import Sample, recorded
from oprisk_core.inference.metropolis import State

MIN_LOSSES = 3
FEW_LOSSES = 10
MIN_TAIL = 10
MIN_BODY = 5
#: The different amounts that a splice needs.
MIN_SPLICED = 2 * MIN_TAIL
PARETO_RIDGE = (
    "it drifts along a ridge towards a Pareto tail, which is heavier than any in this family; "
    "try the GPD"
)
BOUNDED_TAIL = "the losses look bounded above, with xi at -1 and the largest loss as the bound"


@dataclass(frozen=True, eq=False)
class Family(ABC):
    """A family of severities, set up for one sample."""

    sample: Sample
    name: ClassVar[str]
    #: The parameters as they are reported, and in the order in which `decode` finds them.
    parameters: ClassVar[tuple[str, ...]]
    order: ClassVar[tuple[str, ...]]
    #: Why a fit would run to the lower and to the upper limit of the first parameter.
    causes: ClassVar[tuple[str, str]]

    @property
    def origin(self) -> float:
        """The first coordinate is ln(first parameter - origin)."""
        return 0.0

    @abstractmethod
    def limits(self) -> dict[str, tuple[float, float]]:
        """The range searched for the first parameter, and any other that needs one."""

    @abstractmethod
    def decode(self, name: str, z: Array, known: State) -> tuple[Array, Array]:
        """Turn a later coordinate into its parameter, with the log of the derivative."""

    @abstractmethod
    def guess(self, first: Array) -> list[Array]:
        """Estimate the later coordinates at each value of the first parameter."""

    @abstractmethod
    def log_likelihood(self, sample: Sample, values: State) -> Array:
        """Score these losses, which may come from another source."""

    @abstractmethod
    def severity(self, values: dict[str, Values]) -> Severity:
        """Build the distribution of a recorded loss."""

    def log_prior(self, name: str, values: State) -> Array:
        """The default prior's factor for one parameter; docs/inference.md gives the reasons."""
        value, log_threshold = values[name], self.sample.log_threshold
        match name:
            case "sigma":
                return _log_lognormal(value, median=1.5, sd=1.0)
            case "shape":
                return _log_lognormal(value, median=0.7, sd=1.0)
            case "xi":
                return _log_lognormal(1 + value, median=1.4, sd=0.5)
            case "mu":
                return -2 * np.log1p(-log_ndtr((value - log_threshold) / values["sigma"]))
            case "scale":
                log_hazard = values["shape"] * (log_threshold - np.log(value))
                return -np.log(value) - np.logaddexp(0, log_hazard)
            case _:
                return -np.log(value)

    def doubts(self) -> list[str]:
        """Say what about the sample itself makes any fit doubtful."""
        amounts, found = self.sample.amounts, []
        if len(amounts) < FEW_LOSSES:
            found.append(f"Only {len(amounts)} losses: too few to tell the shape of the tail.")
        ends = np.append(np.flatnonzero(np.diff(amounts)), len(amounts) - 1)
        runs = np.diff(ends, prepend=-1)
        if runs.max() > max(3, len(amounts) / 5):
            found.append(
                f"Many ties: {runs.max()} of the {len(amounts)} losses equal "
                f"{amounts[ends[runs.argmax()]]:g}, which no continuous severity describes."
            )
        return found

    def _truncate(self, severity: Severity) -> Severity:
        return Truncated(severity, self.sample.threshold) if self.sample.threshold else severity

    @cached_property
    def _height(self) -> float:
        """The mean log amount above the log threshold: 1 / index, were the losses Pareto."""
        return self.sample.centre - self.sample.log_threshold


class LognormalFamily(Family):
    name = "lognormal"
    parameters: ClassVar[tuple[str, ...]] = ("mu", "sigma")
    order: ClassVar[tuple[str, ...]] = ("sigma", "mu")
    causes = ("the losses are almost equal", PARETO_RIDGE)

    def limits(self) -> dict[str, tuple[float, float]]:
        # At the upper limit the threshold is 20 sigmas above mu: a Pareto in all but name.
        spread, height = self.sample.spread, self._height
        return {"sigma": (min(spread, height) / 100, min(1000 * spread, 20 * height))}

    def decode(self, name: str, z: Array, known: State) -> tuple[Array, Array]:
        # The slope of the log density at the centre of the data barely changes along the ridge.
        stretch = known["sigma"] ** 2 / self.sample.spread
        return self.sample.centre + z * stretch, np.log(stretch)

    def guess(self, first: Array) -> list[Array]:
        return [np.full_like(first, -self.sample.spread / self._height)]

    def log_likelihood(self, sample: Sample, values: State) -> Array:
        return sample.lognormal(**values)

    def severity(self, values: dict[str, Values]) -> Severity:
        return self._truncate(Lognormal(**values))


class WeibullFamily(Family):
    name = "weibull"
    parameters = order = ("shape", "scale")
    causes = (PARETO_RIDGE, "the losses are almost equal")

    def limits(self) -> dict[str, tuple[float, float]]:
        # Below the lower limit the scale, or the chance of reaching the threshold, underflows.
        spread, height = self.sample.spread, self._height
        return {"shape": (max(0.01, 1 / (200 * height)), 100 / min(spread, height))}

    def decode(self, name: str, z: Array, known: State) -> tuple[Array, Array]:
        log_scale = self.sample.centre + z / known["shape"]
        return np.exp(log_scale), log_scale - np.log(known["shape"])

    def guess(self, first: Array) -> list[Array]:
        # Given the shape k, the likelihood peaks at scale^k = mean(x^k - threshold^k).
        nodes, weights = self.sample.log_rule
        powers = np.outer(first, nodes - self.sample.centre) + np.log(weights / len(self.sample))
        log_mean = logsumexp(powers, axis=1)
        return [log_mean + np.log(-np.expm1(-first * self._height - log_mean))]

    def log_likelihood(self, sample: Sample, values: State) -> Array:
        return sample.weibull(**values)

    def severity(self, values: dict[str, Values]) -> Severity:
        return self._truncate(Weibull(**values))


class GPDFamily(Family):
    name = "gpd"
    parameters = order = ("xi", "beta")
    causes = (BOUNDED_TAIL, "the losses crowd at the threshold, or span too many magnitudes")

    @property
    def origin(self) -> float:
        return -2.0

    @cached_property
    def _excess(self) -> Array:
        return self.sample.amounts - self.sample.threshold

    def limits(self) -> dict[str, tuple[float, float]]:
        # The likelihood is unbounded below -1, and above (n - m) / m if m excesses are zero.
        zeros = int(np.searchsorted(self._excess, 0, side="right"))
        return {"xi": (-1.0, min(20.0, (len(self.sample) - zeros) / max(2 * zeros, 0.1)))}

    def decode(self, name: str, z: Array, known: State) -> tuple[Array, Array]:
        # z is the log of the cumulative hazard at the largest loss, so that loss is always
        # inside the support, whatever the sign of xi. The margin keeps it so after rounding.
        xi = nonzero(known["xi"])
        power = xi * np.exp(z)
        beta = (1 + 1e-12) * self._excess[-1] * xi / np.expm1(power)
        return beta, np.log(beta) + np.log(-power / np.expm1(-power))

    def guess(self, first: Array) -> list[Array]:
        xi, positive = nonzero(first), self._excess[self._excess > 0]
        beta = xi * positive[len(positive) // 2] / np.expm1(xi * np.log(2))
        reach = np.maximum(xi * positive[-1] / beta, 1 / len(self.sample) - 1)
        return [np.log(np.log1p(reach) / xi)]

    def log_likelihood(self, sample: Sample, values: State) -> Array:
        return sample.gpd(values["xi"], values["beta"], self.sample.threshold)

    def severity(self, values: dict[str, Values]) -> Severity:
        return GPD(values["xi"], values["beta"], self.sample.threshold)


class SplicedFamily(LognormalFamily):
    name = "spliced"
    parameters = ("mu", "sigma", "xi", "beta", "threshold")
    order = ("threshold", "sigma", "mu", "xi", "beta")

    @property
    def origin(self) -> float:
        return self.sample.threshold

    @cached_property
    def _distinct(self) -> tuple[Array, NDArray[np.intp]]:
        return np.unique(self.sample.amounts, return_counts=True)

    def most_repeated(self, count: int) -> Array:
        """The amounts that occur most often within the threshold's range."""
        distinct, repeats = self._distinct
        inside = slice(MIN_BODY, -MIN_TAIL)
        return distinct[inside][np.argsort(repeats[inside], kind="stable")[-count:]]

    @cached_property
    def threshold_range(self) -> tuple[float, float]:
        """The thresholds that leave enough different amounts on both sides."""
        distinct = self._distinct[0]
        if len(distinct) < MIN_SPLICED:
            raise ValueError(
                f"a spliced severity needs at least {MIN_SPLICED} different amounts, "
                f"not {len(distinct)}"
            )
        return float(distinct[MIN_BODY - 1]), float(distinct[-MIN_TAIL - 1])

    def limits(self) -> dict[str, tuple[float, float]]:
        return {"threshold": self.threshold_range, "sigma": (0.0, super().limits()["sigma"][1])}

    def default_range(self) -> tuple[float, float]:
        """The range of the threshold when no prior is given: from the lower quartile up."""
        low, high = self.threshold_range
        quartile = float(self.sample.amounts[len(self.sample) // 4])
        return (max(low, quartile) if quartile < high else low), high

    def decode(self, name: str, z: Array, known: State) -> tuple[Array, Array]:
        match name:
            case "mu":
                # The losses fix the hazard in the middle of the body, whatever sigma is. With h
                # for the normal's hazard, its standard score is near h - ln(1 + 1 / h).
                sigma = known["sigma"]
                hazard = np.exp(z) * sigma
                score = hazard - np.log1p(1 / hazard)
                mu = self.sample.centre_below(known["threshold"]) - sigma * score
                return mu, np.log(sigma * (hazard + 1 / (1 + hazard)))
            case "sigma":
                return np.exp(z), z
            case "xi":
                return np.expm1(z), z
            case _:
                # This multiple of beta is uncorrelated with xi in large samples.
                log_beta = z + np.log(known["threshold"] / (1 + known["xi"]))
                return np.exp(log_beta), log_beta

    def guess(self, first: Array) -> list[Array]:
        amounts, ones = self.sample.amounts, np.ones_like(first)
        above = np.minimum(np.searchsorted(amounts, first, side="right"), len(amounts) - 1)
        median_excess = amounts[(above + len(amounts)) // 2] - first
        sigma = min(self.sample.spread, self._height)
        score = (
            self.sample.centre_below(first) - self.sample.centre
        ) / sigma + sigma / self._height
        hazard = np.logaddexp(0, score)
        return list(np.log([sigma * ones, hazard / sigma, 1.4 * ones, 1.8 * median_excess / first]))

    def log_likelihood(self, sample: Sample, values: State) -> Array:
        return sample.spliced(**values)

    def severity(self, values: dict[str, Values]) -> Severity:
        tail = GPD(values["xi"], values["beta"], values["threshold"])
        return self._truncate(Spliced(Lognormal(values["mu"], values["sigma"]), tail))


FAMILIES: dict[str, type[Family]] = {
    "lognormal": LognormalFamily,
    "weibull": WeibullFamily,
    "gpd": GPDFamily,
    "spliced": SplicedFamily,
}


def set_up(family: str | type, amounts: Values, threshold: float) -> Family:
    """Find the family by its name or class, and refuse losses that it cannot be fitted to."""
    name = str(getattr(family, "__name__", family)).lower()
    if name not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}, not {family!r}")
    sample = recorded(amounts, threshold)
    if len(sample) < MIN_LOSSES:
        where = f" from the threshold of {sample.threshold:g} up" if sample.threshold else ""
        raise ValueError(
            f"amounts must hold at least {MIN_LOSSES} losses{where}, not {len(sample)}"
        )
    if sample.spread < 1e-9:
        raise ValueError(f"the amounts are all equal, to {sample.amounts[0]:g}: nothing to fit")
    return FAMILIES[name](sample)


def _log_lognormal(value: Array, median: float, sd: float) -> Array:
    return -0.5 * (np.log(value / median) / sd) ** 2 - np.log(value)
