"""One value at risk, and predictive capital, against GEMAct and aggregate."""

import math
import statistics
import tracemalloc
from dataclasses import dataclass
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from scipy import special

import oprisk_core as oc
from benchmarks.timing import interleaved, verdict
from oprisk_core.aggregation.lattice import Lattice
from oprisk_core.display.tables import as_markdown

LEVEL = 0.999


@dataclass(frozen=True)
class Case:
    """A model, its true capital, and the peers' grids, tuned to 1e-4 with the answer known."""

    rate: float
    family: str
    first: float
    second: float
    truth: float
    gemact: tuple[int, float, str]  # nodes, step, discretisation
    aggregate: tuple[int, float, int]  # log2 of the nodes, step, padding


CASES = [
    Case(69.6, "Lognormal", 6.7, 1.67, 1_128_010, (9216, 129, "massdispersal"), (14, 72.3, 1)),
    Case(100, "Lognormal", 0, 2, 5853.06, (5760, 1.07, "localmoments"), (15, 0.188, 1)),
    Case(10, "GPD", 1, 1, 10081.1, (12288, 0.861, "massdispersal"), (13, 1.29, 1)),
    Case(
        7.12, "Lognormal", 11.52, 2.49, 8.684866e8, (9216, 98900, "massdispersal"), (13, 111e3, 2)
    ),
    Case(1000, "Lognormal", 0, 2, 21149.4, (5120, 4.34, "localmoments"), (17, 0.169, 2)),
]


def ours(case: Case) -> float:
    severity = getattr(oc, case.family)(case.first, case.second)
    return oc.compound(oc.Poisson(case.rate), severity).value_at_risk(LEVEL)


def with_gemact(case: Case) -> float:
    import gemact
    import twiggy

    twiggy.emitters.clear()  # its log lines would be timed too
    nodes, step, method = case.gemact
    if case.family == "GPD":
        severity = gemact.Severity("genpareto", {"c": case.first, "scale": case.second})
    else:
        shape = {"shape": case.second, "scale": math.exp(case.first)}
        severity = gemact.Severity("lognormal", shape)
    model = gemact.LossModel(
        frequency=gemact.Frequency("poisson", {"mu": case.rate}),
        severity=severity,
        aggr_loss_dist_method="fft",
        n_aggr_dist_nodes=nodes,
        n_sev_discr_nodes=nodes,
        sev_discr_step=step,
        sev_discr_method=method,
        tilt=True,
        tilt_value=10 / nodes,
    )
    return float(model.ppf(LEVEL))


def with_aggregate(case: Case) -> float:
    from aggregate import Aggregate

    log2, step, padding = case.aggregate
    if case.family == "GPD":
        shape = {"sev_name": "genpareto", "sev_a": case.first, "sev_scale": case.second}
    else:
        shape = {"sev_name": "lognorm", "sev_a": case.second, "sev_scale": math.exp(case.first)}
    model = Aggregate("case", exp_en=case.rate, freq_name="poisson", **shape)
    model.update(log2=log2, bs=step, padding=padding, normalize=False)
    return float(model.q(LEVEL))


def lattices_used(work: Any) -> list[tuple[int, int]]:
    """The rows and nodes of each lattice that some work evaluates."""
    used, transform = [], Lattice.transform

    def spy(self: Lattice, *arguments: Any) -> np.ndarray:
        result = transform(self, *arguments)
        used.append((result.size // result.shape[-1], self.nodes))
        return result

    with mock.patch.object(Lattice, "transform", spy):
        work()
    return used


def bare_kernels(family: str, lattices: list[tuple[int, int]]) -> Any:
    """Only the FFTs and special functions that those lattices need, on ready-made arrays."""
    arrays = [np.tile(np.linspace(0.1, 4, nodes), (rows, 1)) for rows, nodes in lattices]
    spectra = [-0.01 * np.fft.rfft(x) for x in arrays]
    functions = [np.log1p, np.expm1, np.expm1] if family == "GPD" else [np.log, *[special.ndtr] * 3]

    def work() -> None:
        for x, spectrum in zip(arrays, spectra, strict=True):
            for function in functions:
                function(x)
            for stride in (1, 2):
                np.fft.rfft(x[:, ::stride])
                np.fft.irfft(np.exp(spectrum[:, ::stride])[0])

    return work


def value_at_risk() -> str:
    rows, ratios = [], []
    for case in CASES:
        work = {
            "ours": partial(ours, case),
            "GEMAct": partial(with_gemact, case),
            "aggregate": partial(with_aggregate, case),
        }
        errors = {name: abs(job() / case.truth - 1) for name, job in work.items()}
        bare = bare_kernels(case.family, lattices_used(work["ours"]))
        times = interleaved({**work, "bare": bare}, rounds=15)
        ratios.append(times["GEMAct"] / times["ours"])
        rows.append(
            {
                "Case": f"Poisson({case.rate}), {case.family}({case.first}, {case.second})",
                **{
                    f"{name}: ms (error)": f"{1e3 * times[name]:.3g} ({errors[name]:.0e})"
                    for name in work
                },
                "GEMAct ÷ ours": f"{ratios[-1]:.0f}",
                "ours ÷ bare kernels": f"{times['ours'] / times['bare']:.1f}",
            }
        )
    mean = statistics.geometric_mean(ratios)
    return (
        f"{as_markdown(rows)}\n\nWe are **{mean:.0f} times** as fast as GEMAct by geometric "
        f"mean (target 30, {verdict(mean >= 30)}), and {min(ratios):.0f} times in the worst case "
        f"(target 10, {verdict(min(ratios) >= 10)})."
    )


def predictive() -> str:
    case, generator = CASES[0], np.random.default_rng(1)
    # The posterior that four years of such losses would give.
    rate, mu = generator.gamma(279, 1 / 4, 100_000), generator.normal(6.7, 0.1, 100_000)
    sigma = 1.67 * np.sqrt(278 / generator.chisquare(278, 100_000))

    def capital(n: int = 1000, tolerance: float = 1e-4) -> float:
        model = oc.Poisson(rate[:n]), oc.Lognormal(mu[:n], sigma[:n])
        return oc.predictive(*model, tolerance=tolerance).value_at_risk(LEVEL)

    def peer() -> None:
        for _ in range(1000):
            with_gemact(case)

    def peak(n: int) -> float:
        tracemalloc.start()
        capital(n)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / 1e6

    bare = bare_kernels(case.family, lattices_used(capital))
    work = {"ours": capital, "default": partial(capital, 1000, 1e-5), "peer": peer, "bare": bare}
    times = interleaved(work, rounds=3, least=0.3)
    ratio, error = times["peer"] / times["ours"], abs(capital() / capital(1000, 1e-6) - 1)
    return (
        f"1,000 draws take {1e3 * times['ours']:.0f} ms at a tolerance of 1e-4 "
        f"(error {error:.0e}), and 1,000 tuned GEMAct calls take {times['peer']:.1f} s: "
        f"we are **{ratio:.0f} times** as "
        f"fast (target 50, {verdict(ratio >= 50)}). At the default tolerance the ratio is "
        f"{times['peer'] / times['default']:.0f}. Our time, on every core, is "
        f"{times['ours'] / times['bare']:.1f} times the bare kernels' on one. Peak memory is "
        f"{peak(1000):.0f} MB at 1,000 draws, {peak(10_000):.0f} MB at 10,000 and "
        f"{peak(100_000):.0f} MB at 100,000, the copies of the draws included."
    )
