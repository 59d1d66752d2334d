"""From cells to a total: dependence, allocation and the Basel formulas."""

from oprisk_core.capital.basel2 import basic_indicator_approach, standardised_approach
from oprisk_core.capital.basel3 import Accounts, basel3_capital, business_indicator, loss_component

__all__ = [
    "Accounts",
    "basel3_capital",
    "basic_indicator_approach",
    "business_indicator",
    "loss_component",
    "standardised_approach",
]
