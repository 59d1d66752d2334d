"""Each paper's printed results and inputs, from the files in ``published/``."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from oprisk_core.ledger.verdicts import Printed

PUBLISHED = Path(__file__).with_name("published")


@dataclass(frozen=True)
class Paper:
    """``results`` are keyed by (item, quantity); ``inputs`` are the notebook's defaults."""

    title: str
    citation: str
    inputs: dict[str, Any]
    results: dict[tuple[str, str], Printed]


def load_paper(name: str) -> Paper:
    """Read ``<name>.yaml`` and ``<name>.csv``."""
    if not (PUBLISHED / f"{name}.csv").is_file():
        raise ValueError(f"no published results are stored for {name!r}")
    about = yaml.safe_load((PUBLISHED / f"{name}.yaml").read_text(encoding="utf-8"))
    results: dict[tuple[str, str], Printed] = {}
    with (PUBLISHED / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            key = row["item"], row["quantity"]
            if key in results:
                raise ValueError(f"{name}.csv holds {key} twice")
            results[key] = Printed(row["published"])
    return Paper(about["title"], about["citation"], about["inputs"], results)
