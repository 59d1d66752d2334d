"""Capital as the size of one very large loss."""

from typing import Any

import numpy as np

from oprisk_core.checks import Values, numbers
from oprisk_core.distributions import Frequency
from oprisk_core.distributions.adapter import as_severity


def single_loss_approximation(frequency: Frequency, severity: Any, level: Values = 0.999) -> Values:
    """The severity's quantile at 1 - (1 - level) / E[N], as in Dahlberg (2015), equation 4.15.

    It leaves out the year's other losses, so it is too low unless the tail is very heavy.

    Examples
    --------
    >>> from oprisk_core import GPD, Poisson
    >>> print(f"{single_loss_approximation(Poisson(10), GPD(xi=1, beta=1)):.0f}")
    9999
    """
    tail, rate = 1 - numbers("level", level, above=0, below=1), frequency.mean()
    amount = as_severity(severity).isf(tail / np.maximum(rate, tail))
    return np.where(rate > tail, amount, 0.0)[()]
