from dataclasses import replace

import numpy as np
import pytest

from gridmaint.base.estimate import Estimate
from gridmaint.cascade.year.pricer import price_outage
from tests.cascade.year.exact import ROW, exact_mw
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_YEAR, RATES, reference_year, with_outages


def exact_added_mw(model, branches, threshold_mw, restoration_hours):
    usual_mw = exact_mw(model, threshold_mw, restoration_hours)
    return exact_mw(model, threshold_mw, restoration_hours, branches) - usual_mw


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("branch", [4, 5, 6, 7])
def test_the_added_energy_agrees_with_the_reference(rates, branch):
    model = reference_year(rates)
    added = price_outage(model, [branch], np.arange(4), 0.0, 3.0, key=1, draws=2000)
    expected = EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)]
    for mean, stderr, exact in zip(*added, expected, strict=True):
        assert_agrees(Estimate(mean, stderr), exact)
        assert stderr < 0.05 * exact
    assert exact_added_mw(model, [branch], 0.0, 3.0) == pytest.approx(expected[ROW])


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize(("branches", "threshold_mw"), [([4, 5], 0.0), ([1, 6, 7], 0.0), ([2, 7], 60.0)])
def test_branches_out_together_agree_with_the_exact_sum(rates, branches, threshold_mw):
    model = reference_year(rates)
    (mean,), (stderr,) = price_outage(model, branches, np.array([ROW]), threshold_mw, 8.0, key=1, draws=8000)
    assert_agrees(Estimate(mean, stderr), exact_added_mw(model, branches, threshold_mw, 8.0))
    assert stderr < 0.05 * mean


@pytest.mark.parametrize(
    ("rate_factor", "branches", "threshold_mw"), [(1, [1], 0.0), (40, [1, 2], 0.0), (40, [4, 6, 8], 30.0)]
)
def test_under_every_way_of_failing_an_outage_agrees_with_the_exact_sum(rate_factor, branches, threshold_mw):
    model = reference_year("all")
    failures = model.failures
    failures = failures.with_rates(failures.event, rate_factor * 8760 * failures.events.per_hour)
    model = replace(model, failures=failures, unavailability=model.unavailability * [0, 1])
    (mean,), (stderr,) = price_outage(model, branches, np.array([ROW]), threshold_mw, 8.0, key=1, draws=8000)
    assert_agrees(Estimate(mean, stderr), exact_added_mw(model, branches, threshold_mw, 8.0))
    assert 0 < stderr < 0.05 * mean


def test_where_no_branch_can_fail_an_outage_adds_just_what_it_sheds():
    model = reference_year("frequent")
    model = with_outages(model, model.failures.outages.maintained(0.0, 1.0))
    (mean,), (stderr,) = price_outage(model, [4], np.array([ROW]), 0.0, 3.0, key=1)
    assert (mean, stderr) == (pytest.approx(exact_added_mw(model, [4], 0.0, 3.0)), 0)
    assert mean > 0
