import itertools

import numpy as np
import pytest

from gridmaint.plan.bound import Knapsack, LinearBound, floors
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.plan.relaxation import fitted_bound, quick_bound
from tests.plan.problems import choices_of, matrices_of, random_case


def knapsack_of(choices):
    limits, columns = Limits.of(choices), np.arange(len(choices.asset))
    return Knapsack(columns, limits.asset, limits.required, limits.use, limits.room, limits.slots).usable()


def both_bounds(matrices, choices):
    problem = Problem.of(matrices, choices)
    return (
        quick_bound(problem.ratios, problem.loss_mw),
        fitted_bound(problem.ratios, problem.loss_mw, knapsack_of(choices)),
    )


def test_both_bounds_hold_for_every_set_of_columns():
    for seed in range(80):
        case = random_case(seed)
        matrices = case.matrices
        sets = np.array(list(itertools.product([False, True], repeat=matrices.columns)))
        products = np.where(sets[:, None, :], case.ratio, 1).prod(axis=2)
        risk_mw = products @ matrices.weighted_loss_mw / matrices.samples
        for bound in both_bounds(matrices, choices_of(matrices.columns, max_components=1 + seed % 4)):
            assert (bound.base_mw - sets @ bound.worth_mw <= risk_mw + 1e-10).all()


@pytest.mark.parametrize(
    ("factor", "best_mw"),
    [([[0.5, 0.5, 0.5]], 0.125), ([[0.5, 0.5, 0.5], [1.5, 1.5, 1.5]], 1)],
    ids=["overlap", "harm"],
)
def test_the_fitted_bound_sees_what_the_quick_one_misses(factor, best_mw):
    choices = choices_of(3, max_components=3)
    bounds = both_bounds(matrices_of(factor, np.ones(len(factor))), choices)
    quick_mw, fitted_mw = (floors(bound, knapsack_of(choices)).floor_mw.min() for bound in bounds)
    assert quick_mw < 0.3 * best_mw
    assert 0.9 * best_mw < fitted_mw <= best_mw


def test_no_plan_is_below_the_floor_of_a_column_that_it_holds():
    for seed in range(120):
        case = random_case(seed)
        if not any(plans := case.plans()):
            continue
        worth_mw = np.random.default_rng(seed).normal(1, 1, case.matrices.columns)
        knapsack = knapsack_of(case.choices)
        floor_mw = floors(LinearBound(0, worth_mw), knapsack).floor_mw
        floor_of = dict(zip(knapsack.candidates, floor_mw, strict=True))
        for plan in plans:
            assert all(floor_of[column] <= 1e-12 - worth_mw[list(plan)].sum() for column in plan)
