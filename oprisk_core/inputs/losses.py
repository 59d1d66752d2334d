"""Reading a loss file."""

import datetime
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oprisk_core.inputs.window import Moment, boundary, years_between

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class LossFile:
    """The losses in a file, and an account of how they were read."""

    path: Path
    sha256: str
    frame: "pd.DataFrame"  # date, amount and, with ``by``, cell
    rows_read: int  # len(frame) + sum(left_out.values())
    left_out: Mapping[str, int]  # reason -> rows
    repeated: int  # kept rows that repeat an earlier one in every column
    detected: Mapping[str, str]  # "Amount column" -> "All Costs", and so on
    currency: str | None
    notes: tuple[str, ...]  # plain sentences that the user should see
    start: datetime.date | None  # None only without dates
    end: datetime.date | None
    years: float | None


def load_losses(
    path: str | Path,
    *,
    amount: str | None = None,
    date: str | None = None,
    by: str | Sequence[str] | None = (),
    threshold: float = 0,
    start: Moment | None = None,
    end: Moment | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    require_dates: bool = True,
) -> LossFile:
    """Read a loss file. With ``require_dates=False``, a file without dates gives NaT."""
    import pandas as pd

    raw = pd.read_csv(path, keep_default_na=False, encoding=encoding)
    amount = amount or next(c for c in raw if c.lower() in ("amount", "loss", "all costs"))
    date = date or next((c for c in raw if "date" in c.lower()), None)
    frame = pd.DataFrame(
        {"date": pd.to_datetime(raw[date]).dt.normalize() if date else pd.NaT}, index=raw.index
    )
    frame["amount"] = raw[amount].astype(float)
    if names := [by] if isinstance(by, str) else list(by or ()):
        frame["cell"] = raw[names].astype(str).agg(" / ".join, axis=1)
    first, last = boundary("--start", start, last=False), boundary("--end", end, last=True)
    keep = (frame["amount"] > 0) & (frame["amount"] >= threshold)
    left_out = {"below the threshold": int((~keep).sum())}
    if date:
        first, last = first or frame["date"].min().date(), last or frame["date"].max().date()
        inside = frame["date"].between(pd.Timestamp(first), pd.Timestamp(last))
        left_out["outside the window"] = int((keep & ~inside).sum())
        keep &= inside
    return LossFile(
        Path(path),
        hashlib.sha256(Path(path).read_bytes()).hexdigest(),
        frame[keep].reset_index(drop=True),
        len(raw),
        left_out,
        int(raw[keep].duplicated().sum()),
        {"Amount column": amount},
        None,
        (),
        first,
        last,
        years_between(first, last) if first and last else None,
    )


def read_losses(path: str | Path, **options: Any) -> "pd.DataFrame":
    """Return the losses in a file."""
    return load_losses(path, **options).frame
