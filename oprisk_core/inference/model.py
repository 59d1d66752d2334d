"""A family, its data and its prior, as one log density over unconstrained coordinates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from oprisk_core.checks import Array
from oprisk_core.distributions import Severity
from oprisk_core.inference.families import Family, SplicedFamily
from oprisk_core.inference.likelihood import Sample
from oprisk_core.inference.metropolis import State
from oprisk_core.inference.profile import Profile, add_knots, trace_profile

Prior = str | Mapping[str, Any] | None
_LOWEST = {"mu": -np.inf, "xi": -1.0}  # every other parameter is positive


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that is known about a severity. A row of ``z`` is one point.

    Parameters
    ----------
    bounds
        The range of the first parameter, and of any other that is confined.
    priors
        The user's priors by name, with the default for the rest; None for a flat prior.
    external
        Further samples, each with the weight of its log-likelihood.
    extra
        A further log-likelihood, as a function of the severity.
    """

    family: Family
    bounds: Mapping[str, tuple[float, float]]
    priors: Mapping[str, Any] | None = None
    external: list[tuple[Sample, float]] = field(default_factory=list)
    extra: Callable[[Severity], Array] | None = None

    @property
    def span(self) -> Array:
        """The range of the first coordinate."""
        return np.log(np.subtract(self.bounds[self.family.order[0]], self.family.origin))

    def decode(self, z: Array) -> tuple[State, Array]:
        """Return the parameters at each point, and the log Jacobian of the change."""
        first, *later = self.family.order
        values = {first: np.clip(self.family.origin + np.exp(z[:, 0]), *self.bounds[first])}
        log_jacobian = z[:, 0]
        for name, column in zip(later, z.T[1:], strict=True):
            if name in self.bounds:
                values[name], log_slope = _into_range(column, *self.bounds[name])
            else:
                values[name], log_slope = self.family.decode(name, column, values)
            log_jacobian = log_jacobian + log_slope
        return values, log_jacobian

    def guess(self, first: Array) -> Array:
        """Return a starting point for each value of the first coordinate."""
        family = self.family
        values = {family.order[0]: family.origin + np.exp(first)}
        columns = [first]
        for name, column in zip(
            family.order[1:], family.guess(values[family.order[0]]), strict=True
        ):
            values[name] = family.decode(name, column, values)[0]
            confined = name in self.bounds
            columns.append(_out_of_range(values[name], *self.bounds[name]) if confined else column)
        return np.column_stack(columns)

    def either_side(self, values: Array) -> Array:
        """Return first coordinates just below and just above these values of the parameter."""
        beside = np.outer(values, [1 - 1e-12, 1 + 1e-12]).ravel()
        return np.log(beside.clip(*self.bounds[self.family.order[0]]) - self.family.origin)

    def log_likelihood(self, z: Array) -> Array:
        """The log-likelihood of the family's own sample."""
        return _possible(self.family.log_likelihood(self.family.sample, self.decode(z)[0]))

    def log_posterior(self, z: Array) -> Array:
        """The log posterior density of the coordinates, up to a constant."""
        family = self.family
        values, total = self.decode(z)
        for sample, weight in [(family.sample, 1.0), *self.external]:
            total = total + weight * family.log_likelihood(sample, values)
        if self.priors is not None:
            for name, value in values.items():
                given = self.priors.get(name)
                total += family.log_prior(name, values) if given is None else given.logpdf(value)
        total = _possible(total)
        valid = total > -np.inf
        if self.extra is not None and valid.any():
            total[valid] += self.extra(family.severity({k: v[valid] for k, v in values.items()}))
        return _possible(total)


def posterior_profile(model: Model) -> Profile:
    """Trace the ridge of the posterior density."""
    tolerance = 0.02
    profile = trace_profile(model.log_posterior, model.guess, model.span, tolerance)
    if not isinstance(model.family, SplicedFamily):
        return profile
    # The other parameters' mode jumps where the threshold passes a much repeated amount.
    knots = np.append(model.either_side(model.family.most_repeated(16)), profile.fine_grid(16))
    return add_knots(profile, knots, model.log_posterior, model.guess, tolerance)


def checked_priors(family: Family, prior: Prior) -> Mapping[str, Any] | None:
    """Return the user's priors by name, or None if the prior is flat."""
    if isinstance(prior, str) and prior == "flat":
        return None
    if prior is None or (isinstance(prior, str) and prior == "default"):
        return {}
    if not isinstance(prior, Mapping):
        raise ValueError(
            f"prior must be 'default', 'flat' or a dict of distributions by name, not {prior!r}"
        )
    for name, given in prior.items():
        if name not in family.parameters:
            known = ", ".join(family.parameters)
            raise ValueError(f"prior names {name!r}, but the {family.name} family has {known}")
        if not callable(getattr(given, "logpdf", None)):
            raise ValueError(
                f"the prior of {name} must have a logpdf, as scipy.stats.norm(0, 1) has"
            )
    return prior


def search_bounds(family: Family, priors: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Narrow the family's limits to the supports of the user's priors."""
    bounds = family.limits()
    if isinstance(family, SplicedFamily) and "threshold" not in priors:
        bounds["threshold"] = family.default_range()
    for name, given in priors.items():
        widest = bounds.get(name, (_LOWEST.get(name, 0.0), np.inf))
        support = given.support() if hasattr(given, "support") else widest
        low, high = float(max(support[0], widest[0])), float(min(support[1], widest[1]))
        if not low < high:
            raise ValueError(
                f"the prior of {name} gives no weight to the values that these losses allow, "
                f"{widest[0]:g} to {widest[1]:g}"
            )
        if (low, high) != widest:
            bounds[name] = low, high
    return bounds


def _possible(log_density: Array) -> Array:
    return np.where(np.isfinite(log_density), log_density, -np.inf)


def _into_range(z: Array, low: float, high: float) -> tuple[Array, Array]:
    """Map the real line onto an interval; the log derivative is right up to a constant."""
    if high == np.inf:
        return low + np.exp(z), z
    if low == -np.inf:
        return high - np.exp(z), z
    return low + (high - low) * expit(z), 2 * log_expit(z) - z


def _out_of_range(value: Array, low: float, high: float) -> Array:
    """Invert `_into_range`, first bringing a value that lies outside a little way in."""
    if np.isinf(high - low):
        gap = value - low if high == np.inf else high - value
        return np.log(np.where(gap > 0, gap, np.abs(gap) / 10 + 1e-9))
    share = (value - low) / (high - low)
    return logit(np.where((share > 0) & (share < 1), share, np.clip(share, 0.05, 0.95)))
