"""One result for the table, the JSON and the report."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oprisk_core.analysis.settings import Settings
from oprisk_core.capital.cell import CellModel, External
from oprisk_core.experts.scenarios import Scenario
from oprisk_core.inputs.losses import LossFile


@dataclass(frozen=True, eq=False)
class Cell:
    """A cell's evidence, and its model or the reason that it has none."""

    name: str
    amounts: NDArray[np.float64]  # sorted
    counts: NDArray[np.int64]  # for each of Assessment.periods
    external: External | None
    scenarios: tuple[Scenario, ...]
    model: CellModel | None
    flag: str  # why there is no model


@dataclass(frozen=True, eq=False)
class Total:
    """The total of the modelled cells, under settings.dependence."""

    plug_in: float
    predictive: float
    low: float
    high: float
    left_out: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Assessment:
    """Made by ``assess(settings)``. analysis/sensitivity.py has by_severity, by_threshold,
    by_source and without_largest, each a function of this that returns a DataFrame."""

    settings: Settings
    losses: LossFile
    hashes: Mapping[str, str]
    periods: tuple[str, ...]
    exposures: NDArray[np.float64]
    cells: tuple[Cell, ...]
    total: Total
    warnings: tuple[str, ...]
