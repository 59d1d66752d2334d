"""A GPD posterior against emcee, and the calibration study as a table."""

import statistics
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import oprisk_core as oc
from benchmarks import calibration
from benchmarks.timing import verdict
from oprisk_core.display.tables import as_markdown
from oprisk_core.inference.diagnostics import Chain

LOSSES = oc.GPD(xi=0.7, beta=1e6).sample(1000, seed=1)


def with_emcee(seed: int, walkers: int = 32, steps: int = 1100, burn_in: int = 100) -> Chain:
    """Flat priors, DEMove and vectorised walkers, which are spared a search for the mode."""
    import emcee

    def log_density(points: np.ndarray) -> np.ndarray:
        xi, log_beta = points.T
        with np.errstate(invalid="ignore"):
            logs = np.log1p((xi * np.exp(-log_beta))[:, None] * LOSSES).sum(axis=1)
        return np.nan_to_num(-(len(LOSSES) - 1) * log_beta - (1 + 1 / xi) * logs, nan=-np.inf)

    start = np.random.default_rng(seed).normal([0.7, np.log(1e6)], 0.05, (walkers, 2))
    state = emcee.State(start, random_state=np.random.RandomState(seed).get_state())
    sampler = emcee.EnsembleSampler(
        walkers, 2, log_density, moves=emcee.moves.DEMove(), vectorize=True
    )
    sampler.run_mcmc(state, steps)
    xi, log_beta = sampler.get_chain(discard=burn_in).T
    return Chain({"xi": xi, "beta": np.exp(log_beta)}, {})


def posterior() -> str:
    samplers: dict[str, Callable[[int], Chain]] = {
        "ours, 4,000 draws (the default)": lambda seed: oc.posterior(
            "gpd", LOSSES, 0, "flat", seed
        ),
        "ours, 32,000 draws": lambda seed: oc.posterior("gpd", LOSSES, 0, "flat", seed, 32_000),
        "emcee, 32,000 draws": with_emcee,
    }
    runs: dict[str, list[tuple[float, float, float]]] = {name: [] for name in samplers}
    for seed in range(10):
        for name, sampler in samplers.items():
            start = time.perf_counter()
            chain = sampler(seed)
            seconds, summary = time.perf_counter() - start, chain.summary()
            runs[name].append((seconds, summary["ess"].min() / seconds, summary["mean"]["xi"]))
    medians = {
        name: [*map(statistics.median, zip(*run[1:], strict=True))] for name, run in runs.items()
    }
    default, _, peer = (speed for _, speed, _ in medians.values())
    rows = [
        {
            "Sampler": name,
            "ms": f"{1e3 * seconds:.3g}",
            "effective samples a second": f"{round(speed, -2):,.0f}",
            "÷ emcee": f"{speed / peer:.1f}",
            "mean of xi": f"{xi:.3f}",
        }
        for name, (seconds, speed, xi) in medians.items()
    ]
    return (
        f"{as_markdown(rows)}\n\nOn its defaults, `posterior` gives "
        f"**{default / peer:.0f} times** emcee's effective samples a second "
        f"(target 10, {verdict(default >= 10 * peer)})."
    )


def _percent(share: float) -> str:
    return f"{100 * share:.1f}" if 0.93 <= share <= 0.97 else f"**{100 * share:.1f}**"


def coverage() -> str:
    study = calibration.run(2000)
    fixed, drawn = (study[study["truth"] == truth] for truth in ("fixed", "drawn"))
    rows = [
        {
            "Family": a["family"] + ", truncated" * a["truncated"],
            "losses": f"{a['losses']:,}",
            "fixed: tail": _percent(a["tail_coverage"]),
            "fixed: VaR": _percent(a["var_coverage"]),
            "drawn: tail": _percent(b["tail_coverage"]),
            "drawn: VaR": _percent(b["var_coverage"]),
            "drawn: p of uniform ranks": f"{b['uniformity_p']:.3f}",
        }
        for a, b in zip(fixed.to_dict("records"), drawn.to_dict("records"), strict=True)
    ]

    def summary(part: pd.DataFrame) -> str:
        shares, count = (
            part[["tail_coverage", "var_coverage"]].stack(),
            part["replications"].iloc[0],
        )
        return (
            f"{shares.between(0.93, 0.97).sum()} of {len(shares)} figures lie from 93% to 97% "
            f"({count:,} samples each, "
            f"standard error {100 * (0.95 * 0.05 / count) ** 0.5:.1f} points)"
        )

    return (
        f"{as_markdown(rows)}\n\nWith a fixed truth, {summary(fixed)}. With a drawn truth, "
        f"{summary(drawn)}. The others are in bold."
    )
