"""Interleaved timing, so that a ratio holds when the machine's speed drifts."""

import statistics
import time
from collections.abc import Callable, Mapping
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
