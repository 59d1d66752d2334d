"""Tables as HTML, as Markdown and as CSV."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

import pandas as pd

from oprisk_core.display.text import number, spreadsheet_text

#: Significant digits, a format specification such as ``".1%"``, or a function.
Format = int | str | Callable[[Any], str]


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index as leading columns, unless that only counts the rows."""
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return frame
    names = [name or "" for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def _cell(value: Any, form: Format) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if callable(form):
        return form(value)
    if isinstance(form, str):
        return format(value, form)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    return number(float(value), form) if isinstance(value, Real) else str(value)


def formatted(frame: pd.DataFrame, formats: Format | Mapping[str, Format] = 4) -> pd.DataFrame:
    """Every cell as text, by one format or by one per column."""
    flat = _flat(frame)
    labels = flat.shape[1] - frame.shape[1]
    columns = []
    for position, (name, column) in enumerate(flat.items()):
        if isinstance(formats, Mapping) and name in formats:
            form = formats[str(name)]
        elif position < labels:
            form = lambda label: f"{label:g}" if isinstance(label, float) else str(label)  # noqa: E731
        else:
            form = 4 if isinstance(formats, Mapping) else formats
        columns.append([_cell(value, form) for value in column])
    return pd.DataFrame(list(zip(*columns, strict=True)), columns=flat.columns)


def as_html(cells: pd.DataFrame) -> str:
    """A table of text, with every row and column shown and the numbers set to the right."""
    sides = [
        "right" if column.str.match(r"[-+<]?\d|infinite|$").all() else "left"
        for _, column in cells.items()
    ]

    def row(tag: str, texts: Any) -> str:
        parts = (
            f'<{tag} style="text-align:{side}">{escape(str(text))}</{tag}>'
            for side, text in zip(sides, texts, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(row("td", texts) for texts in cells.itertuples(index=False))
    return (
        '<table class="dataframe tex2jax_ignore mathjax_ignore">\n'
        f"<thead>{row('th', cells.columns)}</thead>\n<tbody>\n{body}</tbody></table>"
    )


def as_markdown(rows: Sequence[Mapping[str, str]]) -> str:
    """Rows of Markdown by column name: the first column to the left, the rest to the right.

    Examples
    --------
    >>> print(as_markdown([{"cell": "fraud", "losses": "12"}]))
    | cell | losses |
    | --- | ---: |
    | fraud | 12 |
    """
    rule = ["---", *["---:"] * (len(rows[0]) - 1)]
    lines = [list(rows[0]), rule, *(list(row.values()) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def as_csv(frame: pd.DataFrame) -> str:
    """The unrounded table, with no cell that a spreadsheet would run."""
    safe = _flat(frame).map(spreadsheet_text).rename(columns=spreadsheet_text)
    return safe.to_csv(index=False, lineterminator="\n")
