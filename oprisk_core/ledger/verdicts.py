"""The rules that turn a printed number and a computed one into a verdict."""

import math
from dataclasses import dataclass
from decimal import Decimal

VERDICTS = ("reproduced", "consistent", "differs", "private", "what-if")
COLUMNS = ("paper", "item", "quantity", "published", "computed", "low", "high", "verdict", "cause")
NO_CAUSE = "No cause was found."


@dataclass(frozen=True)
class Printed:
    """A number as a paper prints it: ``0.0500``, ``1.01e6``, or a bound such as ``<0.0001``."""

    text: str

    @property
    def _decimal(self) -> Decimal:
        return Decimal(self.text.removeprefix("<"))

    @property
    def value(self) -> float:
        return float(self._decimal)

    @property
    def digits(self) -> int:
        """How many significant digits were printed."""
        return len(self._decimal.as_tuple().digits)

    @property
    def interval(self) -> tuple[float, float]:
        """The numbers that would be printed this way."""
        if self.text.startswith("<"):
            return -math.inf, self.value
        # A tie may have been rounded either way, and a computed tie is itself off by a last bit.
        half = 0.5 * 10.0 ** int(self._decimal.as_tuple().exponent) * (1 + 1e-9)
        return self.value - half, self.value + half

    def meets(self, low: float, high: float) -> bool:
        """Whether some number from ``low`` to ``high`` would be printed this way."""
        lowest, highest = self.interval
        return low <= highest and lowest <= high

    def __str__(self) -> str:
        if "e" in self.text.lower() and not 1e3 <= abs(self.value) < 1e15:
            return self.text
        return "<" * self.text.startswith("<") + f"{self._decimal:,f}"
