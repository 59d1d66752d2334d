"""Evenly spread stand-ins for random draws, so that a known posterior needs no seed."""

import numpy as np
from scipy import linalg, special

from oprisk_core.checks import Array, whole_number

# The golden ratio and the square root of 2: their multiples, less whole numbers, never bunch.
_STEPS = (0.6180339887498949, 0.41421356237309515)


def even_points(size: int) -> Array:
    """Three rows of probabilities that behave like independent uniform draws, only more evenly.

    Pass each row through one parameter's quantile function, and the results to `predictive`.
    The normal scores of the rows have exactly mean 0, variance 1 and no correlation, which
    removes most of the error that so few points would leave in a value at risk.

    Examples
    --------
    >>> even_points(64).shape
    (3, 64)
    """
    index = np.arange(whole_number("size", size, at_least=8))
    ranks = [index, *(((index + 0.5) * step % 1).argsort().argsort() for step in _STEPS)]
    scores = special.ndtri((np.array(ranks) + 0.5) / size)
    root = np.linalg.cholesky(scores @ scores.T / size)
    return special.ndtr(linalg.solve_triangular(root, scores, lower=True))
