"""Interleaved timing, so that a ratio holds when the machine's speed drifts; and its report."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def interleaved(
    work: Mapping[str, Callable[[], Any]], rounds: int, least: float = 0.02
) -> dict[str, float]:
    """The median seconds of each job, taken in turn for ``rounds`` rounds after one warm-up.

    A job's turn repeats it for at least ``least`` seconds.
    """
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds + 1):
        for name, job in work.items():
            start, calls = time.perf_counter(), 0
            while not calls or time.perf_counter() - start < least:
                job()
                calls += 1
            times[name].append((time.perf_counter() - start) / calls)
    return {name: statistics.median(values[1:]) for name, values in times.items()}


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def markdown_table(rows: Sequence[Mapping[str, str]]) -> str:
    """Rows of text as a table: the first column to the left, the rest to the right."""
    rule = ["---", *["---:"] * (len(rows[0]) - 1)]
    lines = [list(rows[0]), rule, *(list(row.values()) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
