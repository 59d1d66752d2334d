"""Arguments: their types, checks that name them, and the warning for untrustworthy results."""

import math
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
#: One number, or a NumPy array of them.
Values: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | None


class ReliabilityWarning(UserWarning):
    """A result was returned, but should not be trusted as it stands."""


def numbers(
    name: str,
    value: Values,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
    at_most: float = math.inf,
) -> Values:
    """Return ``value`` as a finite float or a new float array, within the given bounds."""
    if isinstance(value, float | int) and above < value < below and at_least <= value <= at_most:
        return float(value)
    try:
        if value is None or isinstance(value, str):
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    valid = (array > above) & (array >= at_least) & (array < below) & (array <= at_most)
    if not valid.all():
        bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
        rule = " and ".join(f"{word} {x:g}" for word, x in bounds.items() if math.isfinite(x))
        raise ValueError(
            f"{name} must be a finite number {rule}".rstrip() + f", not {array[~valid][0]:g}"
        )
    return float(array) if array.ndim == 0 else array


def anywhere(flags: Values) -> bool:
    """``np.any``, without its microseconds of overhead on a single flag."""
    return bool(np.count_nonzero(flags) if isinstance(flags, np.ndarray) else flags)


def whole_number(name: str, value: Any, *, at_least: int = 1) -> int:
    """Return ``value`` as an int; 1e5 is accepted, 2.5 is not."""
    checked = numbers(name, value, at_least=at_least)
    if not isinstance(checked, float) or not checked.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    # A float would round a seed of more than 15 digits.
    return int(value if isinstance(value, int | np.integer) else checked)


def one_of(name: str, value: str, choices: Collection[str]) -> None:
    """Refuse a ``value`` that is not among the choices, and list them."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
