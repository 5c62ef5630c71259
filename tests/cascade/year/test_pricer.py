from dataclasses import replace

import numpy as np
import pytest

from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.cascade.year.pricer import price_outage
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.cascade.year.exact import ROW, exact_mw
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_YEAR, RATES, reference_year, with_outages, year_study


def exact_added_mw(model, branches, threshold_mw, restoration_hours):
    usual_mw = exact_mw(model, threshold_mw, restoration_hours)
    return exact_mw(model, threshold_mw, restoration_hours, branches) - usual_mw


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize("branch", [4, 5, 6, 7])
def test_the_added_energy_agrees_with_the_reference(rates, branch):
    model = reference_year(rates)
    added = price_outage(YearSimulator(model), [branch], np.arange(4), 0.0, 3.0, key=1, draws=2000)
    expected = EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)]
    for mean, stderr, exact in zip(*added, expected, strict=True):
        assert_agrees(Estimate(mean, stderr), exact)
        assert stderr < 0.05 * exact
    assert exact_added_mw(model, [branch], 0.0, 3.0) == pytest.approx(expected[ROW])


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize(("branches", "threshold_mw"), [([4, 5], 0.0), ([1, 6, 7], 0.0), ([2, 7], 60.0)])
def test_branches_out_together_agree_with_the_exact_sum(rates, branches, threshold_mw):
    model = reference_year(rates)
    (mean,), (stderr,) = price_outage(
        YearSimulator(model), branches, np.array([ROW]), threshold_mw, 8.0, key=1, draws=8000
    )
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
    (mean,), (stderr,) = price_outage(
        YearSimulator(model), branches, np.array([ROW]), threshold_mw, 8.0, key=1, draws=8000
    )
    assert_agrees(Estimate(mean, stderr), exact_added_mw(model, branches, threshold_mw, 8.0))
    assert 0 < stderr < 0.05 * mean


def test_where_no_branch_can_fail_an_outage_adds_just_what_it_sheds():
    model = reference_year("frequent")
    model = with_outages(model, model.failures.outages.maintained(0.0, 1.0))
    (mean,), (stderr,) = price_outage(YearSimulator(model), [4], np.array([ROW]), 0.0, 3.0, key=1)
    assert (mean, stderr) == (pytest.approx(exact_added_mw(model, [4], 0.0, 3.0)), 0)
    assert mean > 0


def test_staggered_draws_keep_each_price_and_its_error_and_bring_a_run_of_hours_closer():
    study = year_study("real_rates") | {"year": {"demand": "generic"}}
    model, rows = read_inputs(parse_study(study)).model, np.arange(48)
    simulator = YearSimulator(model)
    plain, staggered = (
        np.array([price_outage(simulator, [1], rows, 0.0, 3.0, key, 4, 300, each) for key in range(100)])
        for each in (False, True)
    )
    difference_mw = (staggered - plain)[:, 0].sum(axis=1)
    assert_agrees(mean_of(difference_mw, 100), 0.0)
    squared_mw = (staggered[:, 0] - staggered[:, 0].mean(axis=0)) ** 2 * 100 / 99
    assert_agrees(mean_of((squared_mw - staggered[:, 1] ** 2).sum(axis=1), 100), 0.0)
    assert staggered[:, 0].sum(axis=1).std() < plain[:, 0].sum(axis=1).std()
