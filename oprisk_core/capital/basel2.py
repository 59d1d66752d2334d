"""Basel II's two formulas for operational-risk capital from gross income.

Source: Basel Committee on Banking Supervision (2006), International Convergence of Capital
Measurement and Capital Standards, paragraphs 649 to 654.
"""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.checks import Array, numbers

ALPHA = 0.15
BETA_FACTORS: Mapping[str, float] = MappingProxyType(
    {
        "corporate finance": 0.18,
        "trading and sales": 0.18,
        "retail banking": 0.12,
        "commercial banking": 0.15,
        "payment and settlement": 0.18,
        "agency services": 0.15,
        "asset management": 0.12,
        "retail brokerage": 0.12,
    }
)


def basic_indicator_approach(gross_income: ArrayLike) -> float:
    """15% of the mean gross income of the last three years.

    A year at or below zero leaves both the sum and the count. With no positive year the formula
    has no value, and Basel II leaves the charge to the supervisor; that raises `ValueError`.

    Examples
    --------
    >>> basic_indicator_approach([100, -40, 300])
    30.0
    """
    income = _three_years("gross_income", gross_income)
    if not np.any(income > 0):
        raise ValueError(
            f"gross_income must be positive in at least one year, got {gross_income!r}"
        )
    return ALPHA * float(income[income > 0].mean())


def standardised_approach(gross_income: Mapping[str, ArrayLike]) -> float:
    """The mean over three years of max(0, sum over business lines of beta times gross income).

    Within a year, a line's negative income offsets the others. A year floored at zero still counts.

    Parameters
    ----------
    gross_income
        Three years of income for each line that the bank has, named as in `BETA_FACTORS`.

    Examples
    --------
    >>> standardised_approach({"retail banking": [100, 100, 100], "agency services": [0, -200, 40]})
    10.0
    """
    if not gross_income:
        raise ValueError("gross_income must name at least one business line")
    charges = np.zeros(3)
    for line, income in gross_income.items():
        if line not in BETA_FACTORS:
            raise ValueError(f"unknown business line {line!r}; use {', '.join(BETA_FACTORS)}")
        charges += BETA_FACTORS[line] * _three_years(f"gross_income of {line}", income)
    return float(np.maximum(charges, 0).mean())


def _three_years(name: str, income: ArrayLike) -> Array:
    values = np.asarray(numbers(name, income))
    if values.shape != (3,):
        raise ValueError(f"{name} must have one value for each of three years, got {income!r}")
    return values
