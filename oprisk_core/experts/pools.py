"""Several opinions into one (Peters and Hübner, 2009, sections 1.4 and 1.5).

Opinions are arrays with a row for each expert and a column for each of some exhaustive intervals.
"""

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.checks import numbers


def _weights(weights: ArrayLike, experts: int) -> np.ndarray:
    checked = np.atleast_1d(numbers("weights", weights, at_least=0))
    if checked.shape[-1] != experts:
        raise ValueError(f"weights must have one entry for each of the {experts} experts")
    return checked


def _shares(weights: ArrayLike | None, experts: int) -> np.ndarray:
    checked = np.ones(experts) if weights is None else _weights(weights, experts)
    if not checked.any():
        raise ValueError("weights must not all be zero")
    return checked / checked.sum()


def linear_pool(opinions: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """The weighted mean of the opinions (equation 1.5). Weights are rescaled to sum to one.

    Examples
    --------
    >>> linear_pool([[0.9, 0.1], [0.5, 0.5]], weights=[3, 1])
    array([0.8, 0.2])
    """
    rows = numbers("opinions", opinions, at_least=0)
    return _shares(weights, len(rows)) @ rows


def logarithmic_pool(opinions: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
    """The weighted geometric mean of the opinions, rescaled to sum to one.

    Examples
    --------
    >>> logarithmic_pool([[0.9, 0.1], [0.5, 0.5]])
    array([0.75, 0.25])
    """
    rows = numbers("opinions", opinions, at_least=0)
    product = np.prod(rows ** _shares(weights, len(rows))[:, None], axis=0)
    if not product.any():
        raise ValueError("opinions leave nothing: each interval is ruled out by some expert")
    return product / product.sum()


def constraint_load(prior: ArrayLike, expected: ArrayLike, weights: ArrayLike) -> np.ndarray:
    """The largest left-hand side of equation 1.10. Weights are allowed while it is at most 1.

    The load is proportional to the weights. Leading axes of ``weights`` give one load each.
    """
    rho = numbers("prior", prior, above=0, below=1)
    m = numbers("expected", expected, at_least=0, at_most=1)
    w = _weights(weights, len(m))
    return np.maximum(w @ m / rho, w @ (1 - m) / (1 - rho)).max(axis=-1)


def supra_bayesian(
    prior: ArrayLike, opinions: ArrayLike, expected: ArrayLike, weights: ArrayLike
) -> np.ndarray:
    """A decision maker's probabilities after hearing the experts (equation 1.9).

    The ``prior`` moves by the weighted gaps between the ``opinions`` and what the decision maker
    ``expected`` them to be. Weights that break equation 1.10 are refused, because some answers
    would then give probabilities outside 0 to 1.

    Examples
    --------
    >>> supra_bayesian([0.8, 0.2], opinions=[[0.6, 0.4]], expected=[[0.8, 0.2]], weights=[0.5])
    array([0.7, 0.3])
    """
    load = constraint_load(prior, expected, weights)
    w = np.asarray(weights, dtype=float)
    if load > 1 + 1e-12:
        equal = 1 / constraint_load(prior, expected, np.ones_like(w))
        raise ValueError(
            f"weights are too large for equation 1.10, by a factor of {load:.4g}; "
            f"the largest equal weight that it allows is {equal:.5g}"
        )
    return np.asarray(prior) + w @ (
        numbers("opinions", opinions, at_least=0) - np.asarray(expected)
    )
