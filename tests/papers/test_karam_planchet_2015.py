"""Karam and Planchet's models against values computed independently of this project."""

import pytest

import oprisk_core as oc
from oprisk_core.experts.elicitation import gamma_from_interval
from oprisk_core.inference.conjugate import Normal
from oprisk_core.inference.even_points import even_points

RATE = gamma_from_interval(2, (0.5, 8), 0.7).update(events=279, periods=48)
MU = Normal(6.72, 0.098).quantile(even_points(64)[0])


def test_posterior_of_the_rate():
    assert (RATE.shape, RATE.scale) == pytest.approx((279.794, 0.020662), rel=3e-5)


@pytest.mark.parametrize(
    ("frequency", "mu", "expected"),
    [
        (RATE.count(12), 6.7, 1_127_470),
        (oc.Poisson(69.6), MU, 1_170_700),
        (RATE.count(12), MU, 1_170_200),
    ],
)
def test_capital_with_unknown_parameters(frequency, mu, expected):
    capital = oc.predictive(frequency, oc.Lognormal(mu, 1.67)).value_at_risk(0.999)
    assert capital == pytest.approx(expected, rel=1e-4)
