import numpy as np
import pytest

from gridmaint.base.estimate import Estimate
from gridmaint.cascade.year.pricer import price_outage
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_YEAR, RATES, reference_year

ROWS = np.arange(4)


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("branch", [4, 5, 6, 7])
def test_the_added_energy_agrees_with_the_exact_sums(rates, branch):
    added = price_outage(reference_year(rates), [branch], ROWS, 0.0, 3.0, key=1, draws=4000)
    expected = EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)]
    for mean, stderr, exact in zip(*added, expected, strict=True):
        assert_agrees(Estimate(mean, stderr), exact)
