"""Rules that share a cost by what each coalition of players would pay alone.

A game is a function from a coalition, as an array of booleans, to its cost. The cost may be an
array of several estimates; the shares then have a row for each.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

Game: TypeAlias = Callable[[np.ndarray], np.ndarray]


def all_coalitions(n: int) -> np.ndarray:
    """Every coalition of ``n`` players but the empty one, a row each."""
    return np.array(list(itertools.product([False, True], repeat=n))[1:])


def growing_coalitions(order: np.ndarray) -> np.ndarray:
    """The first player of ``order``, the first two, and so on, a row each."""
    return np.argsort(order) <= np.arange(len(order))[:, None]


def increments(game: Game, n: int) -> np.ndarray:
    """What each player adds by joining last: m_j = v(all) - v(all but j).

    Examples
    --------
    >>> increments(lambda members: np.max(members * [1, 2, 6]), 3)
    array([0, 0, 4])
    """
    whole = game(np.ones(n, dtype=bool))
    return np.stack([whole - game(others) for others in ~np.eye(n, dtype=bool)], axis=-1)


def shapley_value(game: Game, n: int) -> np.ndarray:
    """What each player adds on joining, averaged over all orders of joining (Shapley 1953).

    Examples
    --------
    >>> shapley_value(lambda members: np.max(members * [3, 6, 9]), 3).round(9)
    array([1. , 2.5, 5.5])
    """
    shares = np.zeros(n)
    for members in all_coalitions(n):
        size = int(members.sum())
        # The cost is credited to whoever came last, and charged to whoever comes next.
        as_last = 1 / (n * math.comb(n - 1, size - 1))
        as_next = 1 / (n * math.comb(n - 1, size)) if size < n else 0.0
        shares = shares + np.multiply.outer(game(members), np.where(members, as_last, -as_next))
    return shares


def additions(game: Game, order: np.ndarray) -> np.ndarray:
    """What each player adds when they join in this ``order``: one term of the Shapley value."""
    costs = np.stack([game(members) for members in growing_coalitions(order)], axis=-1)
    return np.diff(costs, prepend=0)[..., np.argsort(order)]


def cost_gap(game: Game, n: int, coalitions: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The cost gap rule (Driessen and Tijs 1985), and each player's smallest gap.

    A coalition's gap g is its cost less its members' increments m. Each player pays m_j, and a
    part of g(all) in proportion to the smallest gap among the ``coalitions`` that hold it. The
    rule expects no gap below 0; where there is one, its size is used.

    Examples
    --------
    >>> cost_gap(lambda members: np.max(members * [3, 6, 9]), 3, all_coalitions(3))[0].round(9)
    array([1.2, 2.4, 5.4])
    """
    own = increments(game, n)
    rest = game(np.ones(n, dtype=bool)) - own.sum(axis=-1)
    smallest = np.full(own.shape, np.inf)
    for members in coalitions:
        gap = np.expand_dims(game(members) - own @ members, -1)
        smallest = np.where(members & (abs(gap) < abs(smallest)), gap, smallest)
    scale = abs(smallest).sum(axis=-1, keepdims=True)
    parts = np.divide(abs(smallest), scale, out=np.full(own.shape, 1 / n), where=scale > 0)
    return own + parts * np.expand_dims(rest, -1), smallest
