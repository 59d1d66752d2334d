"""From "a loss over x every d years" to probabilities (Peters and Hübner, 2009, section 1.3)."""

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.checks import numbers


def interval_probabilities(rates: ArrayLike, durations: ArrayLike) -> np.ndarray:
    """The probability that a loss falls in each interval, from P(X > x) = 1 / (rate d(x)).

    Parameters
    ----------
    rates
        Losses a year, one for each person.
    durations
        For each person, the mean years between losses over each of some rising amounts.

    Returns
    -------
    numpy.ndarray
        For each person: below the first amount, between each two, and above the last.

    Examples
    --------
    >>> interval_probabilities(2, [5, 20])
    array([0.9  , 0.075, 0.025])
    """
    rate = np.asarray(numbers("rates", rates, above=0))
    years = np.atleast_1d(numbers("durations", durations, above=0))
    if years.shape[:-1] != rate.shape:
        raise ValueError(f"durations must have one row for each of the {rate.size} rates")
    tails = 1 / (rate[..., None] * years)
    if np.any(np.diff(years) <= 0):
        raise ValueError("durations must rise with the amount: a larger loss is the rarer one")
    if np.any(tails >= 1):
        raise ValueError(
            "durations must be longer than the mean time between losses of any size, 1 / rate"
        )
    return -np.diff(tails, prepend=1.0, append=0.0)
