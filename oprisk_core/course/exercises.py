"""Instant feedback on a numeric answer.

The answers live in ``answers/<notebook>.toml``, so that a notebook without its solutions gives
none away. A table ``[1]`` there holds exercise 1: ``value``, relative ``tolerance`` and ``hint``.
"""

import math
import tomllib
from pathlib import Path
from typing import Any

from oprisk_core.display import say

ANSWERS = Path(__file__).with_name("answers")


def answer_key(exercise: str) -> dict[str, Any]:
    """The value, tolerance and hint of an exercise named ``<notebook>.<number>``."""
    notebook, _, label = exercise.partition(".")
    path = ANSWERS / f"{notebook}.toml"
    known = tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
    if label not in known:
        raise ValueError(f"there is no exercise {exercise!r}")
    return known[label]


def feedback(exercise: str, answer: Any) -> str:
    """What to tell a student who gives ``answer`` to an exercise."""
    expected = answer_key(exercise)
    if answer is None:
        return "*Not answered yet.* Set `answer` in the cell above, then run both cells."
    try:
        value = float(answer)
    except (TypeError, ValueError):
        return f"**Not yet.** The answer is one number, not a {type(answer).__name__}."
    if math.isclose(value, expected["value"], rel_tol=expected["tolerance"]):
        return "**Correct.**"
    return f"**Not yet.** Hint: {expected['hint']}"


def check(exercise: str, answer: Any) -> None:
    """Say whether ``answer`` is right, with a hint if it is not. ``None`` means unanswered."""
    say(feedback(exercise, answer))
