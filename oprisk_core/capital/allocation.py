"""Share a total capital among cells."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oprisk_core.checks import numbers


def proportional_allocation(stand_alone: ArrayLike, total: float = 1.0) -> NDArray[np.float64]:
    """Share ``total`` in proportion to each cell's own risk.

    K_j = K rho(S_j) / sum_i rho(S_i), equation 1 of Habachi and Benbachir (2020). The rule
    takes no account of dependence between cells.

    Parameters
    ----------
    stand_alone
        Each cell's value at risk or expected shortfall, taken alone.
    total
        The capital to share. The default gives fractions.

    Examples
    --------
    >>> proportional_allocation([10, 30, 60], total=80)
    array([ 8., 24., 48.])
    """
    risks = numbers("stand_alone", stand_alone, at_least=0)
    if np.ndim(risks) != 1 or not risks.any():
        raise ValueError("stand_alone must list an amount for each cell, at least one above 0")
    return numbers("total", total, at_least=0) * risks / risks.sum()
