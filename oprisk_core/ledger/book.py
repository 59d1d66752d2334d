"""The ledger that a notebook fills in: it hands over a computed value and gets a verdict."""

import difflib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oprisk_core.display import Page, number, say
from oprisk_core.ledger.papers import load_paper
from oprisk_core.ledger.verdicts import COLUMNS, NO_CAUSE, VERDICTS, Printed

Range = tuple[float, float]
_NO_RANGE = (math.nan, math.nan)


@dataclass(frozen=True)
class _Entry:
    printed: Printed
    computed: float
    range: Range
    verdict: str
    cause: str
    digits: int


class Ledger:
    """Judges a paper's printed results, which are named by item (the place) and quantity.

    Parameters
    ----------
    page
        The notebook's page, whose name is the paper's.
    parameters
        The notebook's ``globals()``. If any input is not the paper's, nothing is judged and
        every verdict is ``what-if``.
    """

    def __init__(self, page: Page, parameters: Mapping[str, Any]) -> None:
        self._page, self._paper = page, load_paper(page.name)
        self._entries: dict[tuple[str, str], _Entry] = {}
        self.changed = [
            name
            for name, value in self._paper.inputs.items()
            if not np.array_equal(parameters[name], value)
        ]
        if self.changed:
            names = ", ".join(f"`{name}`" for name in self.changed)
            say(f"**This is a what-if run**: {names} changed, so nothing is judged.")

    def _printed(self, item: str, quantity: str) -> Printed:
        results = self._paper.results
        if (item, quantity) not in results:
            near = difflib.get_close_matches(f"{item}: {quantity}", map(": ".join, results), 1, 0)
            raise ValueError(f"no result {item}: {quantity} is stored; the nearest is {near[0]}")
        return results[item, quantity]

    def published(self, item: str, quantity: str) -> float:
        """The printed value: to mark on a figure, or where the paper itself computes from it."""
        return self._printed(item, quantity).value

    def published_interval(self, item: str, quantity: str) -> Range:
        """The numbers that round to the printed value."""
        return self._printed(item, quantity).interval

    def exact(
        self,
        item: str,
        quantity: str,
        computed: float,
        rounding: Range | None = None,
        cause: str = "",
    ) -> None:
        """Judge a result that involves no chance: ``reproduced`` or ``differs``.

        ``rounding`` is the range of ``computed`` as the printed inputs move within their rounding.
        """
        printed = self._printed(item, quantity)
        ends = [computed] if rounding is None else [computed, *rounding]
        low, high = float(np.min(ends)), float(np.max(ends))
        verdict = "reproduced" if printed.meets(low, high) else "differs"
        span = _NO_RANGE if rounding is None else (low, high)
        digits = min(max(printed.digits + 1, 3), 5)
        self._enter(item, quantity, printed, computed, span, verdict, cause, digits)

    def random(
        self,
        item: str,
        quantity: str,
        computed: float,
        band: Range,
        cause: str = "",
        digits: int = 3,
    ) -> None:
        """Judge a simulated result by ``band``, the central 99% of what its procedure gives."""
        printed, (low, high) = self._printed(item, quantity), band
        if not low <= high:
            raise ValueError(f"band for {item}: {quantity} must run from low to high, not {band}")
        verdict = "consistent" if printed.meets(low, high) else "differs"
        self._enter(item, quantity, printed, computed, (low, high), verdict, cause, digits)

    def private(self, item: str, quantity: str, stand_in: float = math.nan) -> None:
        """Record a result that needs unpublished data, with its value on a synthetic stand-in."""
        cause = "Needs data that was never published."
        if not math.isnan(stand_in):
            cause += " The computed value is from a synthetic stand-in."
        printed = self._printed(item, quantity)
        self._enter(item, quantity, printed, stand_in, _NO_RANGE, "private", cause, 3)

    def correction(
        self, item: str, quantity: str, as_published: float, corrected: float, cause: str
    ) -> None:
        """Compare the outcome of the paper's formula with that of the corrected one.

        If the outcome is printed, it is stored under ``item`` and ``quantity`` and that value is
        used. Otherwise it is ``as_published``, to five digits.
        """
        printed = self._paper.results.get((item, quantity), Printed(f"{as_published:#.5g}"))
        verdict = "reproduced" if printed.meets(corrected, corrected) else "differs"
        self._enter(item, quantity, printed, corrected, _NO_RANGE, verdict, cause, 4)

    def _enter(
        self,
        item: str,
        quantity: str,
        printed: Printed,
        computed: float,
        span: Range,
        verdict: str,
        cause: str,
        digits: int,
    ) -> None:
        if self.changed:
            verdict, cause = "what-if", f"Changed from the paper: {', '.join(self.changed)}."
        elif verdict != "private":
            if math.isnan(computed):
                raise ValueError(f"computed value for {item}: {quantity} is nan")
            cause = (cause or NO_CAUSE) if verdict == "differs" else ""
        entry = _Entry(printed, float(computed), span, verdict, cause, digits)
        self._entries[item, quantity] = entry

    def headline(self, name: str, value: float) -> None:
        """Record one of the few results that a sweep tabulates and plots."""
        self._page.headline(name, value)

    def verdict(self, item: str, quantity: str) -> str:
        """The verdict on a result that has been entered."""
        return self._entries[item, quantity].verdict

    def _keys(self) -> list[tuple[str, str]]:
        """What has been entered, in the paper's order, then the corrections."""
        return [key for key in {**self._paper.results, **self._entries} if key in self._entries]

    def frame(self) -> pd.DataFrame:
        """The rows entered so far, with the columns of ``ledger.csv``."""
        rows = [
            (self._page.name, *key, e.printed.value, e.computed, *e.range, e.verdict, e.cause)
            for key in self._keys()
            for e in [self._entries[key]]
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def table(self, item: str, caption: str) -> None:
        """Show one item's published and computed values side by side, with the verdicts."""
        entries = {key[1]: self._entries[key] for key in self._keys() if key[0] == item}
        if not entries:
            raise ValueError(f"nothing has been entered under {item!r}")
        causes = list(dict.fromkeys(e.cause for e in entries.values() if e.verdict == "differs"))
        shown = pd.DataFrame(
            {
                "quantity": quantity,
                "published": str(e.printed),
                "computed": number(e.computed, e.digits),
                "range": " to ".join(number(x, e.digits) for x in e.range if not math.isnan(x)),
                "verdict": f"differs ({causes.index(e.cause) + 1})"
                if e.verdict == "differs"
                else e.verdict,
            }
            for quantity, e in entries.items()
        )
        rows = self.frame().query("item == @item").drop(columns=["paper", "item"])
        name = re.sub(r"\W+", "_", item.lower()).strip("_")
        shown = shown.loc[:, (shown != "").any()]
        self._page.table(rows.reset_index(drop=True), name, caption, shown=shown)
        if causes:
            say("\n".join(f"{n}. {cause}" for n, cause in enumerate(causes, 1)))

    def summary(self) -> None:
        """Show the verdicts by item and write the ledger. Fails if a stored result is unchecked."""
        if unchecked := [": ".join(key) for key in self._paper.results if key not in self._entries]:
            raise ValueError(f"{len(unchecked)} stored results were not checked: {unchecked[:10]}")
        rows = self.frame()
        text = rows.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        self._page.save(f"ledgers/{self._page.name}.csv", text)
        counts = pd.crosstab(rows["item"], rows["verdict"]).loc[rows["item"].unique()]
        counts = counts[[verdict for verdict in VERDICTS if verdict in counts]]
        counts.loc["All"] = counts.sum()
        caption = "**Verdicts**, by the place where the paper prints the number."
        self._page.table(counts, "verdicts", caption, lambda count: str(count or ""))
