"""Simulated annealing along one parameter, for many searches at once.

SciPy's `dual_annealing` is another algorithm and solves one problem at a time, whereas a tailored
proposal needs a mode for every value of the parameter that it is conditioned on.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.checks import Array, Seed, numbers


def anneal(
    log_density: Callable[[Array], Array],
    start: ArrayLike,
    step: float,
    *,
    temperature: float = 1.0,
    cooling: float = 0.95,
    floor: float = 1e-4,
    seed: Seed = None,
) -> Array:
    """Search for the highest mode of a density, and return the path of the search.

    A normal step that lowers the log density by d is still taken, with probability exp(-d / t).
    The temperature t falls by a constant factor until it reaches its floor (Kirkpatrick, Gelatt
    and Vecchi, 1983; this form is that of Dahlberg, 2015, section 4.2.1).

    Parameters
    ----------
    log_density
        Returns one value for each element of its argument. NaN or minus infinity marks an
        impossible value.
    start
        Where each search begins.
    step
        The standard deviation of a step.
    temperature, cooling, floor
        The first temperature, the factor applied after each step, and the last temperature.
    seed
        A seed or a random generator.

    Returns
    -------
    numpy.ndarray
        The positions, a row for each step. The last row holds the modes found.

    Examples
    --------
    >>> path = anneal(lambda x: -((x - 3) ** 2), [0.0, 5.0], step=0.5, seed=1)
    >>> path[-1].round(1)
    array([3., 3.])
    """
    numbers("step", step, above=0)
    numbers("cooling", cooling, above=0, below=1)
    numbers("floor", floor, above=0, below=numbers("temperature", temperature, above=0))
    rng = np.random.default_rng(seed)
    path = [np.atleast_1d(np.asarray(start, dtype=float))]
    with np.errstate(all="ignore"):
        height = log_density(path[0])
        height = np.where(np.isnan(height), -np.inf, height)
        while temperature > floor:
            candidate = path[-1] + step * rng.standard_normal(height.shape)
            reached = log_density(candidate)
            accept = height - reached < temperature * rng.standard_exponential(height.shape)
            path.append(np.where(accept, candidate, path[-1]))
            height = np.where(accept, reached, height)
            temperature *= cooling
    if not np.all(np.isfinite(height)):
        raise ValueError("the search found no point of positive density; start it elsewhere")
    return np.array(path)
