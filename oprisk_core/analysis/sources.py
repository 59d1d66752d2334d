"""Read the losses, the external losses and the experts, and hand each cell its part."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from oprisk_core.analysis.cells import Cell, periods_of, rows_by_cell, split
from oprisk_core.analysis.settings import Settings
from oprisk_core.analysis.wording import amount, listed
from oprisk_core.capital.cell import External
from oprisk_core.experts.scenarios import pool_scenarios
from oprisk_core.inputs.experts import read_experts
from oprisk_core.inputs.losses import LossFile, load_losses


@dataclass(frozen=True, eq=False)
class Sources:
    """What was read: the files, their SHA-256 by role, the cells, and what the user should know."""

    losses: LossFile
    external: LossFile | None
    hashes: dict[str, str]
    cells: list[Cell]
    notes: list[str]


def read_own(settings: Settings) -> LossFile:
    """Read the bank's own losses."""
    return load_losses(
        str(settings.file),
        amount=settings.amount,
        date=settings.date,
        by=settings.by,
        threshold=settings.threshold,
        start=settings.start,
        end=settings.end,
        sheet=settings.sheet,
        decimal=settings.decimal,
        date_order=settings.date_order,
        encoding=settings.encoding,
    )


def read_sources(settings: Settings) -> Sources:
    """Read every file that the settings name, before any slow work starts."""
    losses = read_own(settings)
    if losses.frame.empty or losses.start is None or losses.end is None:
        raise ValueError(f"{losses.path.name} has no losses within the threshold and the window")
    cells = split(losses.frame, periods_of(losses.frame["date"], losses.start, losses.end))
    hashes, notes, external = {"losses": losses.sha256}, list(losses.notes), None
    if settings.external:
        external = _read_external(settings, losses)
        hashes["external"] = external.sha256
        notes += [f"External file: {note}" for note in external.notes]
        cells = _with_external(cells, external, settings, notes)
    if settings.experts:
        cells = _with_experts(cells, losses, settings, notes)
        hashes["experts"] = hashlib.sha256(Path(settings.experts).read_bytes()).hexdigest()
    return Sources(losses, external, hashes, cells, notes)


def _read_external(settings: Settings, own: LossFile) -> LossFile:
    try:
        external = load_losses(
            str(settings.external),
            amount=settings.external_amount,
            by=settings.external_by or settings.by,
            threshold=max(settings.external_threshold or 0, settings.threshold),
            decimal=settings.decimal,
            date_order=settings.date_order,
            require_dates=False,
        )
    except ValueError as error:
        advice = str(error).replace("--amount", "--external-amount")
        raise ValueError(f"--external: {advice.replace('--by', '--external-by')}") from None
    if own.currency and external.currency and own.currency != external.currency:
        raise ValueError(
            f"the external losses are in {external.currency} and the bank's in {own.currency}; "
            "convert one file"
        )
    if external.frame.empty:
        raise ValueError("--external has no losses from the threshold up")
    return external


def _with_external(
    cells: list[Cell], file: LossFile, settings: Settings, notes: list[str]
) -> list[Cell]:
    amounts = file.frame["amount"].to_numpy(dtype=float)
    threshold = settings.external_threshold
    if threshold is None:
        threshold = float(amounts.min())
        notes.append(
            f"The external losses are taken to be complete from their smallest, "
            f"{amount(threshold)}, up. If not, give --external-threshold."
        )
    groups = rows_by_cell(file.frame)
    rows = {_key(name): positions for name, positions in groups.items()}
    known = {_key(cell.name) for cell in cells}
    if not known & rows.keys():
        raise ValueError(
            f"no cell of the external file ({listed(groups)}) is among the bank's "
            f"({listed(cell.name for cell in cells)})"
        )
    if strangers := [name for name in groups if _key(name) not in known]:
        notes.append(f"External losses match no cell, and are not used: {listed(strangers)}.")

    def part(cell: Cell) -> External | None:
        if (positions := rows.get(_key(cell.name))) is None:
            return None
        start = max(threshold, settings.threshold)
        return External(np.sort(amounts[positions]), start, settings.external_weight)

    return [replace(cell, external=part(cell)) for cell in cells]


def _with_experts(
    cells: list[Cell], losses: LossFile, settings: Settings, notes: list[str]
) -> list[Cell]:
    answers = read_experts(
        str(settings.experts),
        cells=[cell.name for cell in cells],
        currency=losses.currency,
        decimal=settings.decimal,
    )
    below = answers["amount"] < settings.threshold
    if below.any():
        notes.append(
            f"{below.sum()} of the experts' {len(answers)} answers concern amounts below the "
            f"threshold of {amount(settings.threshold)}, and are not used. Check that the experts "
            "and the loss file use the same unit."
        )
    pooled = {
        name: pool_scenarios((own["amount"], own["years"]) for _, own in rows.groupby("expert"))
        for name, rows in answers[~below].groupby("cell")
    }
    return [replace(cell, scenarios=pooled.get(cell.name, ())) for cell in cells]


def _key(label: str) -> str:
    return "".join(label.casefold().split())
