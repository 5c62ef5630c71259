import itertools

import numpy as np
import pytest

from gridmaint.plan import listing
from gridmaint.plan.bound import Knapsack, LinearBound, floors
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.plan.relaxation import Relaxation
from tests.plan.problems import choices_of, matrices_of, random_case


def as_rows(plans, columns):
    return np.array([np.isin(np.arange(columns), plan) for plan in plans])


def feasible_cases(count):
    return [(case, plans) for case in map(random_case, range(count)) if (plans := case.plans())]


def test_the_cuts_hold_for_every_plan_of_a_size_that_fits_and_are_exact_at_the_reference(monkeypatch):
    monkeypatch.setattr("gridmaint.plan.relaxation.MANY_COLUMNS", 0)
    rng = np.random.default_rng(1)
    for case, fitting in feasible_cases(120):
        problem, asset = Problem.of(case.matrices, case.choices), case.choices.asset
        knapsack = Knapsack.of(problem.limits)
        options = [
            [[column] for column in np.flatnonzero(asset == each)]
            + [[]] * (each not in case.choices.required)
            for each in np.unique(asset)
        ]
        plans = [[*itertools.chain(*picks)] for picks in itertools.product(*options)]
        assert knapsack.most_taken >= max(map(len, fitting))
        plans = [plan for plan in plans if len(plan) <= knapsack.most_taken]
        taken, risk_mw = as_rows(plans, len(asset)), np.array([case.risk_mw(plan) for plan in plans])
        reference = rng.integers(len(plans))
        relaxation = Relaxation(problem.ratios, problem.loss_mw, knapsack, taken[reference])
        for point in (rng.random(len(asset)), *taken[rng.integers(len(plans), size=4)], taken[reference]):
            bound = relaxation.tightest_at(1.0 * point)
            assert (bound.base_mw - taken @ bound.worth_mw <= risk_mw + 1e-10).all()
        assert bound.at(taken[reference]) == pytest.approx(risk_mw[reference], abs=1e-10)


@pytest.mark.parametrize(
    ("factor", "best_mw"),
    [([[0.5, 0.5, 0.5]], 0.125), ([[0.5, 0.5, 0.5], [1.5, 1.5, 1.5]], 1)],
    ids=["overlap", "harm"],
)
def test_the_fitted_bound_sees_what_the_quick_one_misses(factor, best_mw):
    problem = Problem.of(matrices_of(factor, np.ones(len(factor))), choices_of(3, max_components=3))
    knapsack, best = Knapsack.of(problem.limits), np.full(3, len(factor) == 1)
    quick = LinearBound(problem.loss_mw.sum(), problem.ratios.help_mw(problem.loss_mw))
    relaxation = Relaxation(problem.ratios, problem.loss_mw, knapsack, best)
    assert floors(knapsack, quick, 1).lowest_mw < 0.3 * best_mw
    fitted = floors(knapsack, quick, 1, relaxation.tightest_at, 1.0 * best)
    assert 0.9 * best_mw < fitted.lowest_mw <= best_mw + 1e-12


def test_one_cut_prices_the_loss_of_each_planned_asset_though_rivals_share_its_rows():
    """Rows of ten outages each, as on a large grid."""
    factor = np.ones((4, 40))
    for row in range(4):
        factor[row, 10 * row : 10 * row + 10] = 0.1
    problem = Problem.of(matrices_of(factor, np.ones(4)), choices_of(40, max_components=4))
    best = np.arange(40) % 10 == 0
    relaxation = Relaxation(problem.ratios, problem.loss_mw, Knapsack.of(problem.limits), best)
    assert relaxation.tightest_at(1.0 * best).at(np.zeros(40)) == pytest.approx(problem.loss_mw.sum())


@pytest.mark.parametrize("most_listed", [2, 2048])
def test_no_plan_is_below_its_floors_and_each_is_listed_or_above_the_rest(most_listed, monkeypatch):
    monkeypatch.setattr(listing, "MOST_LISTED", most_listed)
    rng = np.random.default_rng(1)
    for case, plans in feasible_cases(120):
        columns, knapsack = case.matrices.columns, Knapsack.of(Limits.of(case.choices))
        bound = LinearBound(0, rng.normal(1, 1, columns))
        found = floors(knapsack, bound, 1)
        listed, floor_mw = listing.lowest_plans(found, knapsack, np.inf, 5)
        listed = [tuple(np.flatnonzero(each)) for each in listed]
        assert set(listed) <= set(plans)
        for plan, taken in zip(plans, as_rows(plans, columns), strict=True):
            left_alone = np.bincount(knapsack.owner, taken) == 0
            rise_mw = found.taking_mw[taken].sum() + found.leaving_mw[left_alone].sum()
            assert found.lowest_mw + rise_mw <= bound.at(taken) + 1e-12
            assert plan in listed or floor_mw[-1] <= bound.at(taken) + 1e-12
