"""A prior made from the draws of an earlier chain, for updating in two steps."""

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.inference.grid import Marginal

N_CELLS = 512


def kernel_prior(draws: ArrayLike) -> Marginal:
    """Smooth one parameter's draws into a density, with the Epanechnikov kernel.

    The density is the mean of K((x - draw) / h) / h, where K(u) = 3 (1 - u^2) / 4 for |u| <= 1
    (Dahlberg, 2015, equation 4.19). The bandwidth is the normal reference value for this kernel,
    h = 2.345 sd n^(-1/5).

    The density is zero beyond h from the draws, so no later data can move the parameter there.
    Priors made for each parameter in turn also lose the parameters' correlation.

    Examples
    --------
    >>> prior = kernel_prior(np.random.default_rng(1).normal(5, 1, 4000))
    >>> print(f"{prior.mean():.1f} {prior.sd():.1f} {prior.logpdf(20)}")
    5.0 1.0 -inf
    """
    values = np.sort(np.asarray(draws, dtype=float), axis=None)
    if len(values) < 2 or not np.all(np.isfinite(values)) or values[0] == values[-1]:
        raise ValueError("draws must be finite and not all equal; did the chain move?")
    bandwidth = 2.345 * values.std(ddof=1) * len(values) ** -0.2
    edges = np.linspace(values[0] - bandwidth, values[-1] + bandwidth, N_CELLS + 1)

    # The kernel is a parabola, so running sums of u and u^2 give its total over any window.
    scaled = (values - values.mean()) / bandwidth
    points = ((edges[1:] + edges[:-1]) / 2 - values.mean()) / bandwidth
    running = np.cumsum(np.pad(scaled ** np.arange(3)[:, None], ((0, 0), (1, 0))), axis=1)
    first, last = np.searchsorted(scaled, points - 1), np.searchsorted(scaled, points + 1)
    count, total, squares = running[:, last] - running[:, first]
    mass = np.maximum(count * (1 - points**2) + 2 * points * total - squares, 0)
    return Marginal(edges, mass / mass.sum())
