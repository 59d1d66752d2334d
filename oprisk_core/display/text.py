"""Numbers without false precision, and text that stays text wherever it is put."""

import math
import re
from typing import Any


def number(value: float, digits: int = 4) -> str:
    """Format to ``digits`` significant digits, with thousands separators.

    Examples
    --------
    >>> number(1128009.4), number(0.05, 3), number(2.31e-7, 2), number(float("inf"))
    ('1,128,000', '0.0500', '2.3e-07', 'infinite')
    """
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.split("e")[1])
    if not -5 < exponent < 15:
        return scientific
    return f"{float(scientific):,.{max(digits - 1 - exponent, 0)}f}"


def markdown_text(text: str) -> str:
    """Make ``text`` read literally in Markdown: no tags, links, emphasis or mathematics."""
    literal = re.sub(r"[^\w ,%]|_", lambda mark: f"&#{ord(mark.group())};", " ".join(text.split()))
    # MathJax runs after entities are decoded, so a dollar or a backslash needs a fence as well.
    return f'<span class="tex2jax_ignore mathjax_ignore">{literal}</span>'


def plot_text(text: str) -> str:
    """Make ``text`` read literally in a Matplotlib label."""
    return text.replace("$", r"\$")


def spreadsheet_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
