"""The library's steps, chained as in the paper, against values computed independently."""

import numpy as np
import pytest

import oprisk_core as oc
from oprisk_core.experts.delphi import credibility_blend
from oprisk_core.ledger.papers import load_paper

INPUTS = load_paper("habachi_benbachir_2020").inputs
RATE, MU, SIGMA, EXPERT_RATE = (
    np.array(INPUTS[name]) for name in ("rates", "mus", "sigmas", "expert_rates")
)
TABLE_8 = np.array([21_313, 352, 2_640, 2_546, 1_915, 5_289, 33_445])  # thousands of MAD


@pytest.mark.parametrize(
    ("weight", "unit", "thousands"),
    [
        (0, 1000, [44_786, 1_566, 6_922, 48_613, 4_057, 159_726, 1_736_973]),
        (0.25, 1, [14_801, 400, 1_621, 12_518, 957, 46_462, 406_441]),
        (0.25, 1000, [83_230, 2_247, 9_118, 70_396, 5_384, 261_276, 2_285_586]),
    ],
    ids=["historical", "as published", "in one unit"],
)
def test_table_12(weight, unit, thousands):
    expert_mu = np.log(unit * TABLE_8 / EXPERT_RATE) - SIGMA**2 / 2
    half_year = oc.compound(
        oc.Poisson(credibility_blend(EXPERT_RATE, RATE, weight)),
        oc.Lognormal(credibility_blend(expert_mu, MU, weight), SIGMA),
    )
    assert 2 * half_year.value_at_risk(0.999) / 1000 == pytest.approx(thousands, rel=2e-5, abs=0.6)
