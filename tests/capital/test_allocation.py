import numpy as np
import pytest

from oprisk_core.capital.allocation import proportional_allocation


@pytest.mark.parametrize("seed", range(5))
def test_shares_sum_to_the_total_and_keep_their_ratios(seed):
    risks = np.random.default_rng(seed).lognormal(10, 3, size=56)
    shares = proportional_allocation(risks, total=250)
    assert shares.sum() == pytest.approx(250)
    assert shares / shares[0] == pytest.approx(risks / risks[0])


def test_a_cell_without_risk_gets_nothing():
    assert proportional_allocation([0, 1, 3]).tolist() == [0, 0.25, 0.75]


@pytest.mark.parametrize("risks", [[], [0, 0], [1, -1], [1, np.inf], [1, np.nan], [[1, 2]]])
def test_bad_risks_are_refused(risks):
    with pytest.raises(ValueError, match="stand_alone"):
        proportional_allocation(risks)


@pytest.mark.parametrize("total", [-1, np.inf, np.nan])
def test_a_bad_total_is_refused(total):
    with pytest.raises(ValueError, match="total"):
        proportional_allocation([1, 2], total)
