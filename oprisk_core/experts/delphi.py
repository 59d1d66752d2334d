"""Score experts, run Delphi rounds, and blend their estimates with data.

The procedure is that of Habachi and Benbachir (2020), section 3.5.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oprisk_core.checks import Seed, Values, numbers, whole_number
from oprisk_core.distributions.frequency import Poisson

RATINGS = {"low": 1, "medium": 2, "high": 3}
N_CRITERIA = 6
WEIGHT_UP_TO_SCORE = {7: 0.10, 9: 0.25, 11: 0.40, 14: 0.50, 18: 0.75}


def expert_score(ratings: Sequence[str]) -> int:
    """Add up an expert's ratings on six criteria: low is 1, medium 2 and high 3.

    The scale is Table 1 of Habachi and Benbachir (2020).

    Examples
    --------
    >>> expert_score(["high", "medium", "low", "low", "low", "low"])
    9
    """
    if len(ratings) != N_CRITERIA:
        raise ValueError(f"ratings must cover {N_CRITERIA} criteria, not {len(ratings)}")
    for rating in ratings:
        if rating not in RATINGS:
            raise ValueError(f"ratings must be low, medium or high, not {rating!r}")
    return sum(RATINGS[rating] for rating in ratings)


def score_to_weight(score: int) -> float:
    """Look up the weight that a score earns, by Table 2 of Habachi and Benbachir (2020).

    Examples
    --------
    >>> score_to_weight(9), score_to_weight(10)
    (0.25, 0.4)
    """
    highest = max(WEIGHT_UP_TO_SCORE)
    if score not in range(N_CRITERIA, highest + 1):
        raise ValueError(
            f"score must be a whole number from {N_CRITERIA} to {highest}, not {score}"
        )
    return next(weight for limit, weight in WEIGHT_UP_TO_SCORE.items() if score <= limit)


@dataclass(frozen=True)
class DelphiRound:
    """What a panel is told after one round.

    Attributes
    ----------
    lower_quartile, median, upper_quartile
        Of the answers, interpolated linearly.
    must_justify
        Positions of the answers outside the quartiles, whose authors must give reasons.
    """

    lower_quartile: float
    median: float
    upper_quartile: float
    must_justify: tuple[int, ...]


def delphi_round(answers: ArrayLike) -> DelphiRound:
    """Summarise a panel's answers to one question (Habachi and Benbachir 2020, 3.5.1).

    Examples
    --------
    >>> delphi_round([12, 8, 30, 10, 11])
    DelphiRound(lower_quartile=10.0, median=11.0, upper_quartile=12.0, must_justify=(1, 2))
    """
    values = numbers("answers", answers)
    if np.ndim(values) != 1 or values.size < 2:
        raise ValueError("answers must be a list of at least two numbers")
    lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    outside = np.flatnonzero((values < lower) | (values > upper))
    return DelphiRound(lower, median, upper, tuple(outside.tolist()))


def revise_rate(
    rate: float,
    reject: Callable[[NDArray[np.int64]], ArrayLike],
    n_periods: int = 10_000,
    max_rounds: int = 200,
    seed: Seed = None,
) -> list[float]:
    """Simulate counts, drop those that an expert rejects, re-estimate, and repeat.

    This is the loop of Habachi and Benbachir (2020), sections 3.5.2 and 4.2.2. The mean of
    the counts that are kept becomes the next Poisson rate, until none is rejected.

    Parameters
    ----------
    rate
        The first estimate of the number of losses in a period.
    reject
        The expert: takes the simulated counts and marks each implausible one as true.
    n_periods
        Counts simulated in each round.
    max_rounds
        The loop raises an error if the expert has not agreed by then.
    seed
        Seed or generator of the simulation.

    Returns
    -------
    list of float
        The rate shown in each round. The last is the one that the expert accepted.

    Examples
    --------
    An expert who will not believe in more than 20 losses a period:

    >>> rates = revise_rate(18, lambda counts: counts > 20, n_periods=50, seed=1)
    >>> rates[0], rates[-1] < 16
    (18.0, True)
    """
    n_periods = whole_number("n_periods", n_periods)
    generator = np.random.default_rng(seed)
    rates = [float(rate)]
    for _ in range(whole_number("max_rounds", max_rounds)):
        counts = Poisson(rates[-1]).sample(n_periods, generator)
        rejected = np.asarray(reject(counts))
        if rejected.shape != counts.shape or rejected.dtype != bool:
            raise ValueError("reject must return true or false for each simulated count")
        if not rejected.any():
            return rates
        kept = counts[~rejected]
        if not kept.any():
            raise ValueError(
                f"the expert kept no period with a loss at a rate of {rates[-1]:.3g}, "
                "so no new rate can be estimated"
            )
        rates.append(float(kept.mean()))
    raise ValueError(f"the expert had not accepted a rate after max_rounds ({max_rounds}) rounds")


def credibility_blend(expert: Values, observed: Values, weight: Values) -> Values:
    """Return ``weight * expert + (1 - weight) * observed``.

    This is the posterior mean of a Poisson rate under a gamma prior, and of a lognormal's mu
    under a normal prior (Habachi and Benbachir 2020, equations 19 and 20). Both estimates must
    refer to the same period and the same unit of money: a mu for thousands is ln(1000) lower.

    Examples
    --------
    >>> credibility_blend([14, 4], [10, 8], weight=0.25)
    array([11.,  7.])
    """
    weight = numbers("weight", weight, at_least=0, at_most=1)
    return weight * numbers("expert", expert) + (1 - weight) * numbers("observed", observed)
