"""Telling total and subtotal rows from losses.

Neither words nor arithmetic is enough alone: "Total outage" is a loss, and 100, 200, 300 may be
three. A row is a total when its label allows nothing else, or when it both stands out from the
other rows and adds them up.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oprisk_core.inputs.cells import Mask, distinct, groups, key, name_rows, words
from oprisk_core.inputs.table import Table

# A column without any of these is not looked at row by row.
_STEMS = (
    "tota|sum|gesamt|somm|soma|ergebnis|итог|всего|合计|合計|总计|小计|小計|razem|celkem|toplam"
    "|average|mean|count|overall"
)
_SURE = re.compile(r"(sub|grand|sous)tota(ls?|le|al)|(zwischen|gesamt|end)summe|gesamtergebnis")
_TOTAL = re.compile(
    rf"{_SURE.pattern}|tota(ls?|les?|al|lt|ux)|sum|summe|summa|suma|somme|somma|soma|(ins)?gesamt"
    r"|gesamtbetrag|ergebnis|итого?|всего|合计|合計|总计|小计|小計|razem|celkem|toplam|average|mean"
    r"|count|overall"
)
_FILLER = re.compile(
    r"\d+|q|fy|ytd|of|for|the|all|to|date|year(ly)?|annual|month(ly)?|quarter(ly)?|period|page"
    r"|amounts?|losses|costs|events|gross|net|operational|general|eur|usd|gbp|chf|grand|sub|sous"
)
_NONE, _MENTION, _BARE, _CERTAIN = range(4)  # "Total outage", "Total 2020", "Subtotal Retail"


@dataclass(frozen=True, eq=False)
class _Sums:
    """Running sums of the rows that are not totals, to test any run of them."""

    values: NDArray[np.float64]
    sums: NDArray[np.float64]
    counts: NDArray[np.intp]
    unit: float  # what rounding may have taken from each amount

    @classmethod
    def of(cls, values: NDArray[np.float64], totals: Mask) -> "_Sums":
        counted = ~totals & ~np.isnan(values)
        sums = np.concatenate([[0], np.cumsum(np.where(counted, values, 0))])
        unit = 0.01 if (values[counted] % 1).any() else 1.0
        return cls(values, sums, np.concatenate([[0], np.cumsum(counted)]), unit)

    def equal(self, rows: Any, total: Any, count: Any) -> Any:
        """Return ``count`` where the rows' amounts equal ``total``, and otherwise 0."""
        size = np.abs(self.values[rows])
        rounding = np.minimum(self.unit * np.sqrt(count) / 2, 1e-4 * size) * (count > 1)
        close = np.abs(self.values[rows] - total) <= rounding + 1e-9 * size
        return np.where(close & (size > 0), count, 0)

    def run(self, rows: Any, start: Any, stop: Any) -> Any:
        """Return how many rows each adds up, if it is the sum from ``start`` up to ``stop``."""
        total, count = self.sums[stop] - self.sums[start], self.counts[stop] - self.counts[start]
        return self.equal(rows, total, count)

    def rest(self, rows: Any) -> Any:
        """Return how many rows each adds up, if it is the sum of all but ``rows``."""
        return self.equal(
            rows, self.sums[-1] - self.values[rows].sum(), self.counts[-1] - len(rows)
        )


def find_totals(
    table: Table,
    values: NDArray[np.float64],
    undated: Mask,
    read: Collection[int],
    by: Collection[int],
) -> tuple[Mask, list[str]]:
    """Return which rows are totals, and notes on rows that were kept but may be.

    ``read`` holds the amount and date columns and ``by`` those that name the cells.
    """
    has_amount = ~np.isnan(values)
    if not has_amount.any():
        return has_amount, []
    wording, in_label = _wording(table, by)
    usual = table.filled[has_amount].mean(axis=0) >= 0.5
    described = [column for column in np.flatnonzero(usual) if column not in read]
    gaps = ~table.filled[:, described]
    sparse = gaps.sum(axis=1) > 0
    totals = (wording == _CERTAIN) | ((wording > _NONE) & undated)
    totals |= (wording == _BARE) & (in_label | (sparse & _exceeds_neighbour(values)))

    # Rows that stand out in the same way are judged together, so that in a long file a few
    # chance sums among rows with a blank field are not taken for subtotals.
    odd = np.flatnonzero(has_amount & (sparse | undated | (wording > _NONE)))
    traits = np.packbits(np.column_stack([gaps[odd], undated[odd], wording[odd] > _NONE]), axis=1)
    kinds = distinct(np.array([row.tobytes() for row in traits], dtype=object))[0]
    # A row with a reference and a description of its own is a loss, whatever it adds up to.
    detailed = ~sparse & ~undated & (wording < _BARE) & (len(described) > 1) & ~in_label
    plain = undated | (wording == _BARE) | (sparse & ((wording > _NONE) | gaps.all(axis=1)))
    totals |= _group_totals(table, values, totals, (wording == _MENTION) & ~detailed)
    for _ in range(3):  # subtotals, then the totals of those, then the grand total
        sums, fences, before = _Sums.of(values, totals), np.flatnonzero(totals), totals.sum()
        for members in groups(kinds):
            rows = odd[members][~totals[odd[members]]]
            added = _added_up(sums, rows, fences)
            found = rows[added > 0]
            if 2 * len(found) > len(rows) and added.max() > 1:
                several = len(found) > 1
                sure = (
                    plain[found] | _is_uneven(values[found]) | (sparse[found] & (added.max() > 2))
                )
                totals[found[several | (sure & ~detailed[found])]] = True
        if totals.sum() == before:
            break
    totals |= _unmarked_subtotals(values, totals)

    doubtful = (wording == _BARE) & has_amount
    for end in (-1, 0):
        left = np.flatnonzero(has_amount & ~totals)
        if len(left) > 3:
            row = left[[end]]
            added = _Sums.of(values, totals).rest(row)
            bare = sparse[row] | undated[row] | (wording[row] > _NONE) | (not described)
            largest = (wording[row] == _BARE) & (values[row] >= values[left].max())
            chance = (end == 0) & ~sparse[row] & ~_is_uneven(values[row])
            totals[row] = ((added > 0) & bare & ~detailed[row] & ~chance) | largest
            doubtful[row] |= added > 0
    if not (doubtful := doubtful & ~totals).any():
        return totals, []
    return totals, [
        f"Kept as a loss, but could be a total: {name_rows(table.rows[doubtful])}. "
        "If it is one, delete it or label it Subtotal."
    ]


def _wording(table: Table, by: Collection[int]) -> tuple[NDArray[np.intp], Mask]:
    """Grade how plainly each row calls itself a total, and say if it does so where labels go."""
    wording = np.zeros(len(table.positions), dtype=np.intp)
    in_label = np.zeros(len(wording), dtype=bool)
    for column in range(len(table.names)):
        texts = table.texts(column)
        everything = "\n".join(texts.tolist()).lower()
        if stems := [stem for stem in _STEMS.split("|") if stem in everything]:
            codes, written = distinct(texts)
            search = re.compile("|".join(stems), re.IGNORECASE).search
            grades = np.array([_grade(text) if search(text) else _NONE for text in written])[codes]
            # Where most rows say "Total", it is a category: a total, not a partial, loss.
            if (grades == _BARE).mean() <= 0.5:
                wording = np.maximum(wording, grades)
                in_label |= (grades > _NONE) & (column in by or column == 0)
    return wording, in_label


def _grade(text: str) -> int:
    if len(text) > 80:
        return _NONE
    parts = words(re.sub(r"(?i)\b(sub|grand|sous)[- ]+(?=tota)", r"\1", text).lower())
    if not any(map(_TOTAL.fullmatch, parts)):
        return _NONE
    if _SURE.fullmatch(parts[0]) or _SURE.fullmatch(parts[-1]):
        return _CERTAIN
    bare = all(_TOTAL.fullmatch(part) or _FILLER.fullmatch(part) for part in parts)
    return _BARE if bare else _MENTION


def _exceeds_neighbour(values: NDArray[np.float64]) -> Mask:
    """A total is no smaller than the row above it or the row below."""
    padded = np.concatenate([[np.inf], np.nan_to_num(values), [0]])
    return ~(values < np.minimum(padded[:-2], padded[2:]))


def _is_uneven(values: NDArray[np.float64]) -> Mask:
    """Say which amounts have four significant digits: those are rarely a sum by chance."""
    digits = [f"{abs(value):.11e}".partition("e")[0].rstrip("0") for value in values]
    return np.array([len(text) > 4 for text in digits], dtype=bool)


def _added_up(sums: _Sums, rows: NDArray[np.intp], fences: NDArray[np.intp]) -> Any:
    """Return how many rows each of ``rows`` adds up: those above it, those below, or all."""
    if not len(rows):
        return rows
    size = len(sums.values)
    own = np.concatenate([[-1], rows, [size]])
    known = np.concatenate([[-1], fences, [size]])
    place = np.searchsorted(known, rows)
    above = np.maximum(
        sums.run(rows, own[:-2] + 1, rows),
        sums.run(rows, np.maximum(own[:-2], known[place - 1]) + 1, rows),
    )
    below = np.maximum(
        sums.run(rows, rows + 1, own[2:]),
        sums.run(rows, rows + 1, np.minimum(own[2:], known[place])),
    )
    added = np.maximum(above if (above > 0).sum() >= (below > 0).sum() else below, sums.rest(rows))
    # The last of a kind may add up the others of its kind, as a grand total does subtotals.
    return np.maximum(
        added,
        sums.equal(rows, sums.values[rows[:-1]].sum(), len(rows) - 1)
        * ((rows == rows[-1]) & (added[:-1] > 0).all() & (len(rows) > 2)),
    )


def _group_totals(table: Table, values: NDArray[np.float64], totals: Mask, suspects: Mask) -> Mask:
    """Find "Total Retail" wherever it stands, by adding up the rows labelled "Retail"."""
    found = np.zeros(len(values), dtype=bool)
    rows = np.flatnonzero(suspects & ~totals & ~np.isnan(values))
    if not len(rows):
        return found
    sums, counted = _Sums.of(values, totals), ~totals & ~suspects & ~np.isnan(values)
    for column in range(len(table.names)):
        texts = table.texts(column)
        named = {row: _group_name(texts[row]) for row in rows if _grade(texts[row]) == _MENTION}
        if named:
            codes, written = distinct(texts[counted])
            labels, names = distinct(np.array([key("".join(words(t))) for t in written], object))
            group = np.bincount(labels[codes], values[counted]), np.bincount(labels[codes])
            known = dict(zip(names, zip(*group, strict=True), strict=True))
            for row, name in named.items():
                found[row] |= name in known and sums.equal(row, *known[name]) > 0
    return found


def _group_name(text: str) -> str:
    return "".join(w for w in words(text) if not _TOTAL.fullmatch(w) and w not in ("for", "of"))


def _unmarked_subtotals(values: NDArray[np.float64], totals: Mask) -> Mask:
    """Find subtotals that look like any other row, if they close every run to the end."""
    found = np.zeros(len(values), dtype=bool)
    rows = np.flatnonzero(~totals & ~np.isnan(values))
    running, count, largest = 0.0, 0, np.abs(values[rows]).max(initial=0)
    for row in rows:
        if count and abs(values[row] - running) <= 1e-9 * abs(running):
            found[row], running, count = True, 0.0, 0
        else:
            running, count = running + values[row], count + 1
            if abs(running) > 2 * largest:
                return np.zeros_like(found)
    closed = count == 0 or (count == 1 and np.isclose(running, values[found].sum(), rtol=1e-9))
    if not closed or not 2 <= found.sum() < 0.4 * len(rows) or not _is_uneven(values[found]).any():
        return np.zeros_like(found)
    found[rows[-1]] = True
    return found
