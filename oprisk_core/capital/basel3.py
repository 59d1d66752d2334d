"""The Basel III standardised approach to operational risk.

The source is Basel Committee on Banking Supervision (2017), "Basel III: finalising post-crisis
reforms". Its limits are in euros; ``per_euro`` is the number of the caller's units in one euro.
"""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from oprisk_core.checks import numbers

N_ACCOUNT_YEARS = 3
INTEREST_CAP = 0.0225
BUCKET_EDGES_EUROS = (0.0, 1e9, 30e9, math.inf)
BUCKET_COEFFICIENTS = (0.12, 0.15, 0.18)
LOSS_THRESHOLD_EUROS = 20_000
LOSS_MULTIPLE = 15
MIN_LOSS_YEARS, MAX_LOSS_YEARS = 5, 10


@dataclass(frozen=True)
class Accounts:
    """Lines of a bank's accounts, each with a value for each of the last three years.

    Expenses are positive numbers. Only the two profits may be negative.
    """

    interest_income: ArrayLike
    interest_expense: ArrayLike
    interest_earning_assets: ArrayLike
    dividend_income: ArrayLike
    fee_income: ArrayLike
    fee_expense: ArrayLike
    other_income: ArrayLike
    other_expense: ArrayLike
    trading_book_profit: ArrayLike
    banking_book_profit: ArrayLike

    def __post_init__(self) -> None:
        for line in fields(self):
            lowest = -math.inf if line.name.endswith("_profit") else 0
            values = numbers(line.name, getattr(self, line.name), at_least=lowest)
            if np.shape(values) != (N_ACCOUNT_YEARS,):
                raise ValueError(f"{line.name} must have {N_ACCOUNT_YEARS} yearly amounts")


@dataclass(frozen=True)
class BusinessIndicator:
    """The five terms of the business indicator.

    Basel groups them as ILDC (``interest + dividends``), SC (``fees + other``) and FC
    (``financial``).
    """

    interest: float
    dividends: float
    fees: float
    other: float
    financial: float

    @property
    def total(self) -> float:
        """The business indicator, ILDC + SC + FC."""
        return self.interest + self.dividends + self.fees + self.other + self.financial


def business_indicator(accounts: Accounts) -> BusinessIndicator:
    """Measure a bank's size from three years of accounts.

    Every line is averaged over the years, in absolute value. Net interest is capped at 2.25% of
    the assets that earn it; fees and other items each count the larger of income and expense
    (equations 2 to 5 of Habachi and Benbachir 2020).

    Examples
    --------
    >>> accounts = Accounts(
    ...     interest_income=[50, 60, 70], interest_expense=[30, 30, 30],
    ...     interest_earning_assets=[2000, 2000, 2000], dividend_income=[1, 1, 1],
    ...     fee_income=[9, 10, 11], fee_expense=[2, 2, 2],
    ...     other_income=[1, 1, 1], other_expense=[3, 3, 3],
    ...     trading_book_profit=[4, -4, 4], banking_book_profit=[2, 2, 2],
    ... )
    >>> business_indicator(accounts).total
    50.0
    """
    net_interest = np.asarray(accounts.interest_income) - np.asarray(accounts.interest_expense)
    cap = INTEREST_CAP * _mean_size(accounts.interest_earning_assets)
    profits = (accounts.trading_book_profit, accounts.banking_book_profit)
    return BusinessIndicator(
        interest=min(_mean_size(net_interest), cap),
        dividends=_mean_size(accounts.dividend_income),
        fees=max(_mean_size(accounts.fee_income), _mean_size(accounts.fee_expense)),
        other=max(_mean_size(accounts.other_income), _mean_size(accounts.other_expense)),
        financial=sum(_mean_size(profit) for profit in profits),
    )


def loss_component(amounts: ArrayLike, years: float, per_euro: float = 1.0) -> float:
    """Return 15 times the mean annual total of the losses from 20,000 euros up.

    Parameters
    ----------
    amounts
        The single losses of the last ``years`` years.
    years
        Ten, or at least five for a bank with a shorter record.
    per_euro
        Units of ``amounts`` in one euro.

    Examples
    --------
    >>> loss_component([5_000, 20_000, 980_000], years=10)
    1500000.0
    """
    losses = np.asarray(numbers("amounts", amounts, at_least=0))
    years = numbers("years", years, at_least=MIN_LOSS_YEARS, at_most=MAX_LOSS_YEARS)
    per_euro = numbers("per_euro", per_euro, above=0)
    counted = losses[losses >= LOSS_THRESHOLD_EUROS * per_euro]
    return float(LOSS_MULTIPLE * counted.sum() / years)


@dataclass(frozen=True)
class Basel3Capital:
    """The bucket (1 to 3), the business indicator component and the internal loss multiplier."""

    bucket: int
    component: float
    multiplier: float

    @property
    def capital(self) -> float:
        """The component times the multiplier."""
        return self.component * self.multiplier


def basel3_capital(
    indicator: float, losses: float | None = None, per_euro: float = 1.0
) -> Basel3Capital:
    """Compute the standardised capital of Basel III.

    The component BIC takes 12%, 15% and 18% of the indicator's slices below 1, from 1 to 30 and
    above 30 billion euros. The multiplier is ln(e - 1 + (LC / BIC)^0.8), and 1 in the first
    bucket.

    Parameters
    ----------
    indicator
        The business indicator, for a year.
    losses
        LC, from `loss_component`. Without it the multiplier is 1, as it is in the EU and for a
        bank with under five years of losses.
    per_euro
        Units of ``indicator`` and ``losses`` in one euro.

    Examples
    --------
    >>> round(basel3_capital(35e9).capital / 1e9, 2)
    5.37
    """
    indicator = numbers("indicator", indicator, above=0)
    losses = None if losses is None else numbers("losses", losses, at_least=0)
    per_euro = numbers("per_euro", per_euro, above=0)
    slices = np.diff(np.minimum(indicator, per_euro * np.array(BUCKET_EDGES_EUROS)))
    bucket, component = int(np.count_nonzero(slices)), float(slices @ BUCKET_COEFFICIENTS)
    if losses is None or bucket == 1:
        return Basel3Capital(bucket, component, multiplier=1.0)
    return Basel3Capital(bucket, component, math.log(math.e - 1 + (losses / component) ** 0.8))


def _mean_size(yearly: ArrayLike) -> float:
    return float(np.abs(np.asarray(yearly, dtype=float)).mean())
