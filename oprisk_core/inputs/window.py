"""The time over which losses were observed."""

import calendar
import datetime
import re
from typing import TypeAlias

#: A day, or a year or month as 2015, "2015" or "2015-04".
Moment: TypeAlias = str | int | datetime.date


def boundary(name: str, moment: Moment | None, *, last: bool) -> datetime.date | None:
    """Return the first day of a year, month or day, or its last.

    Examples
    --------
    >>> boundary("--end", "2024-02", last=True)
    datetime.date(2024, 2, 29)
    """
    if moment is None:
        return None
    if isinstance(moment, datetime.date):
        return datetime.date(moment.year, moment.month, moment.day)
    try:
        match = re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?", str(moment).strip())
        if not match:
            raise ValueError
        year, month = int(match[1]), int(match[2] or (12 if last else 1))
        days = calendar.monthrange(year, month)[1]
        return datetime.date(year, month, int(match[3] or (days if last else 1)))
    except ValueError:
        raise ValueError(
            f"{name} must be a year, month or day such as 2020, 2020-06 or 2020-06-30, "
            f"not {moment!r}"
        ) from None


def years_between(start: datetime.date, end: datetime.date) -> float:
    """Return the years from ``start`` to ``end``, both included, each day a share of its own year.

    Examples
    --------
    >>> years_between(datetime.date(2010, 1, 1), datetime.date(2016, 12, 31))
    7.0
    """
    before = (start.timetuple().tm_yday - 1) / (365 + calendar.isleap(start.year))
    through = end.timetuple().tm_yday / (365 + calendar.isleap(end.year))
    return end.year - start.year + through - before
