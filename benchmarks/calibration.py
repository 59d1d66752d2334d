"""Do the posterior's 95% intervals contain the truth 95% of the time?

Each family is tried on synthetic losses, with and without a recording threshold, in two ways:

- truth "drawn": the parameters come from a prior that `posterior` is also given. The rank of
  the truth among the draws is then uniform if the sampler is right (simulation-based
  calibration; Talts et al., 2018, arXiv:1804.06788).
- truth "fixed": one set of parameters, and the default prior. No theorem promises 95% here; it
  is what a user meets.

Run ``python benchmarks/calibration.py [REPLICATIONS]``.
"""

import itertools
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import oprisk_core as oc
from oprisk_core.distributions import Severity
from oprisk_core.inference.posterior import posterior

RATE, LEVEL = 20.0, 0.999
N_DRAWS = 1000
RANK_BINS = 10


@dataclass(frozen=True)
class Case:
    """The fixed truth is the median of each prior."""

    tail_parameter: str
    threshold: float
    priors: dict[str, Any]


BODY = {"mu": stats.norm(9, 0.2), "sigma": stats.lognorm(0.1, scale=2)}
CASES = {
    "lognormal": Case(
        "sigma", 5000, {"mu": stats.norm(9, 1), "sigma": stats.lognorm(0.3, scale=2)}
    ),
    "weibull": Case(
        "shape",
        5000,
        {"shape": stats.lognorm(0.3, scale=0.5), "scale": stats.lognorm(1, scale=2e4)},
    ),
    "gpd": Case(
        "xi", 5000, {"xi": stats.lognorm(0.3, -1, 1.6), "beta": stats.lognorm(1, scale=1e4)}
    ),
    # The splice point is low, so that 50 losses nearly always leave the ten that a tail needs.
    "spliced": Case(
        "xi",
        1000,
        {
            **BODY,
            "xi": stats.lognorm(0.2, -1, 1.6),
            "beta": stats.lognorm(0.5, scale=5e4),
            "threshold": stats.loguniform(8e3, 2e4),
        },
    ),
}


def true_severity(family: str, values: dict[str, float], threshold: float) -> Severity:
    """Build the severity of a recorded loss, apart from the code under test."""
    if family == "gpd":
        return oc.GPD(values["xi"], values["beta"], threshold)
    whole: Severity
    if family == "spliced":
        tail = oc.GPD(values["xi"], values["beta"], values["threshold"])
        whole = oc.Spliced(oc.Lognormal(values["mu"], values["sigma"]), tail)
    else:
        whole = oc.Lognormal(**values) if family == "lognormal" else oc.Weibull(**values)
    return oc.Truncated(whole, threshold) if threshold else whole


def capital_rank(draws: Severity, truth: Severity) -> float:
    """Return the share of draws whose VaR is below the true VaR, at a known Poisson rate.

    The single-loss quantile orders the draws almost as VaR does. Where the truth is near an end
    of the 95% interval, so that the order matters, that end's draws are aggregated exactly.
    """
    chance = (1 - LEVEL) / RATE
    quantiles = draws.isf(chance)
    rank = float(np.mean(quantiles < truth.isf(chance)))
    if not 0.01 < min(rank, 1 - rank) < 0.05:
        return rank
    order, count = np.argsort(quantiles), len(quantiles) // 12
    end = order[:count] if rank < 0.5 else order[-count:]
    frequency = oc.Poisson(RATE)
    exact = oc.compound(frequency, draws.map_arrays(lambda values: values[end]))
    below = np.sum(exact.value_at_risk(LEVEL) < oc.compound(frequency, truth).value_at_risk(LEVEL))
    return float(below + (0 if rank < 0.5 else len(quantiles) - count)) / len(quantiles)


def ranks(
    family: str, truncated: bool, n_losses: int, drawn: bool, replications: int, seed: int
) -> pd.DataFrame:
    """Return a row per synthetic sample: the truth's rank for each parameter and for VaR."""
    rng, case = np.random.default_rng(seed), CASES[family]
    threshold = case.threshold if truncated else 0.0
    truths = pd.DataFrame(
        {
            name: prior.rvs(replications, rng) if drawn else np.full(replications, prior.median())
            for name, prior in case.priors.items()
        }
    )
    rows = []
    for values in truths.to_dict("records"):
        truth = true_severity(family, values, threshold)
        losses, prior = truth.sample(n_losses, rng), case.priors if drawn else "default"
        result = posterior(family, losses, threshold, prior, rng, N_DRAWS, warn=False)
        row = {name: np.mean(result.samples[name] < value) for name, value in values.items()}
        capital = capital_rank(result.distribution, truth)
        rows.append({**row, "value_at_risk": capital, "warned": bool(result.warnings)})
    return pd.DataFrame(rows)


def uniformity(ranked: pd.DataFrame) -> float:
    """Return the smallest chi-squared p-value of the columns, with Bonferroni's correction."""
    columns = ranked.drop(columns="warned")
    counts = [np.histogram(columns[name], RANK_BINS, (0, 1))[0] for name in columns]
    return min(1.0, len(counts) * float(stats.chisquare(counts, axis=1).pvalue.min()))


def run(replications: int = 600, sizes: tuple[int, ...] = (50, 200, 1000)) -> pd.DataFrame:
    """Tabulate coverage, its standard error and, for a drawn truth, the p-value of uniformity.

    A drawn truth gets a quarter of the replications, since SciPy's priors make it slower.
    """
    rows = []
    settings = itertools.product(("fixed", "drawn"), CASES, (False, True), sizes)
    for seed, (truth, family, truncated, n_losses) in enumerate(settings):
        drawn = truth == "drawn"
        count = max(replications // 4, 1) if drawn else replications
        ranked = ranks(family, truncated, n_losses, drawn, count, seed)
        covered = ((ranked >= 0.025) & (ranked <= 0.975)).mean()
        errors = np.sqrt(covered * (1 - covered) / count)
        tail = CASES[family].tail_parameter
        rows.append(
            {
                "truth": truth,
                "family": family,
                "truncated": truncated,
                "losses": n_losses,
                "replications": count,
                "tail_coverage": covered[tail],
                "tail_error": errors[tail],
                "var_coverage": covered["value_at_risk"],
                "var_error": errors["value_at_risk"],
                "uniformity_p": uniformity(ranked) if drawn else np.nan,
                "warned": ranked["warned"].mean(),
            }
        )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    table = run(int(sys.argv[1])) if len(sys.argv) > 1 else run()
    print(table.to_string(index=False, float_format="{:.3f}".format))
