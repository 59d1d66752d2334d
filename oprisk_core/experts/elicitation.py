"""Turn what experts can say into distributions (Karam and Planchet, 2015, section 2)."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from oprisk_core.checks import Array, numbers, one_of
from oprisk_core.distributions.severity import Lognormal
from oprisk_core.inference.conjugate import Gamma, Normal


def fit_histogram(
    edges: ArrayLike,
    probabilities: ArrayLike,
    divide_by: Literal["experts", "model"] = "experts",
) -> Lognormal:
    """The lognormal nearest to the experts' histogram of loss sizes.

    It minimises the chi-square distance, the sum of (E - O)^2 / E, where E is the experts'
    probability of a bin and O the lognormal's.

    Parameters
    ----------
    edges
        The amounts that separate the bins. The first bin starts at 0 and the last has no end.
    probabilities
        One for each bin, so one more than there are edges. They sum to 1.
    divide_by
        ``"model"`` divides by O instead, which is Pearson's form.

    Examples
    --------
    >>> fitted = fit_histogram([1, 7.389], [0.5, 0.3413, 0.1587])
    >>> print(f"{fitted.sigma:.2f}")
    2.00
    """
    numbers("edges", edges, above=0)
    numbers("probabilities", probabilities, above=0)
    log_edges, stated = np.log(np.asarray(edges, float)), np.asarray(probabilities, float)
    if log_edges.ndim != 1 or len(log_edges) < 2 or np.any(np.diff(log_edges) <= 0):
        raise ValueError(f"edges must be two or more rising amounts, got {edges!r}")
    if stated.shape != (len(log_edges) + 1,):
        raise ValueError(f"probabilities must have {len(log_edges) + 1} values, got {stated.size}")
    if abs(stated.sum() - 1) > 1e-6:
        raise ValueError(f"probabilities must sum to 1, got {stated.sum():.6g}")
    one_of("divide_by", divide_by, ("experts", "model"))

    def residuals(point: Array) -> Array:
        below = special.ndtr((log_edges - point[0]) / np.exp(point[1]))
        model = np.diff(below, prepend=0, append=1)
        divisor = stated if divide_by == "experts" else np.maximum(model, 1e-100)
        return (stated - model) / np.sqrt(divisor)

    # A lognormal's edges lie on a straight line against the normal scores, which gives the start.
    scores = special.ndtri(np.cumsum(stated)[:-1] / stated.sum())
    slope, intercept = np.polyfit(scores, log_edges, 1)
    best = optimize.least_squares(residuals, [intercept, np.log(slope)], ftol=1e-14, xtol=1e-14)
    if not best.success:
        raise ValueError(f"no lognormal could be fitted to these probabilities: {best.message}")
    return Lognormal(mu=float(best.x[0]), sigma=float(np.exp(best.x[1])))


def gamma_from_interval(mean: float, interval: ArrayLike, probability: float) -> Gamma:
    """The gamma prior with the given mean that puts `probability` on `interval`.

    Solves a b = mean and F(high) - F(low) = probability. Where several priors fit, this is the
    widest, which credits the experts with the least knowledge.

    Examples
    --------
    >>> prior = gamma_from_interval(mean=2, interval=(0.5, 8), probability=0.7)
    >>> print(f"{prior.shape:.2f} {prior.scale:.2f}")
    0.79 2.52
    """
    ends = _interval_over_mean(mean, interval)

    def coverage(shape: Array) -> Array:
        return special.gammainc(shape, shape * ends[1]) - special.gammainc(shape, shape * ends[0])

    shape = _first_match(coverage, np.geomspace(1e-4, 1e8, 241), probability, mean, interval)
    return Gamma(shape, mean / shape)


def normal_from_interval(
    mean: float, interval: ArrayLike, probability: float, sigma: float
) -> Normal:
    """The normal prior for a lognormal's mu, from what experts say of the average loss.

    The average loss is exp(mu + sigma^2 / 2). The prior gives it the expectation `mean`, and puts
    `probability` on its lying in `interval`. Where several priors fit, this is the widest.

    Examples
    --------
    >>> prior = normal_from_interval(15825, (1, 250_000), probability=0.99, sigma=1.67)
    >>> print(f"{prior.centre:.2f} {prior.sd:.2f}")
    5.78 2.24
    """
    numbers("sigma", sigma, above=0)
    with np.errstate(divide="ignore"):  # an interval may start at 0
        low, high = np.log(_interval_over_mean(mean, interval))

    def coverage(sd: Array) -> Array:
        return special.ndtr(high / sd + sd / 2) - special.ndtr(low / sd + sd / 2)

    sd = _first_match(coverage, np.geomspace(30, 1e-4, 241), probability, mean, interval)
    return Normal(float(np.log(mean)) - (sigma**2 + sd**2) / 2, sd)


def _interval_over_mean(mean: float, interval: ArrayLike) -> Array:
    numbers("mean", mean, above=0)
    ends = np.asarray(interval, float)
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1]:
        raise ValueError(f"interval must be two rising values from 0 up, got {interval!r}")
    return ends / mean


def _first_match(
    coverage: Callable[[Array], Array],
    grid: Array,
    probability: float,
    mean: float,
    interval: ArrayLike,
) -> float:
    """The first point along `grid` at which `coverage`, which is not monotone, is `probability`."""
    numbers("probability", probability, above=0, below=1)
    reached = coverage(grid)
    crossings = np.flatnonzero(np.diff(reached > probability))
    if not crossings.size:
        low, high = np.asarray(interval, float)
        raise ValueError(
            f"no prior with a mean of {mean:g} puts a probability of {probability:g} on the "
            f"interval from {low:g} to {high:g}; it can be from {reached.min():.3f} "
            f"to {reached.max():.3f}"
        )
    start, end = grid[crossings[0] : crossings[0] + 2]
    return float(optimize.brentq(lambda point: coverage(point) - probability, start, end))
