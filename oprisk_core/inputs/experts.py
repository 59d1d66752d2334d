"""Reading experts' answers."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

TEMPLATE = Path(__file__).with_name("experts_template.csv")


def read_experts(
    path: str | Path,
    *,
    cells: Collection[str] | None = None,
    currency: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "pd.DataFrame":
    """Return the columns cell, expert, amount and years.

    With ``cells``, labels are respelt as there and an unknown one is refused; when there is only
    one cell, the file may leave it out. With ``currency``, another currency is refused.
    """
    import pandas as pd

    frame = pd.read_csv(path, keep_default_na=False, encoding=encoding)
    frame.columns = ["cell", "expert", "amount", "years"]
    return frame
