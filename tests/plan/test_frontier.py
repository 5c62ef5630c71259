from dataclasses import replace

import numpy as np

from gridmaint.plan.frontier import by_budget, by_count
from tests.plan.problems import choices_of, matrices_of, random_case


def brute_force_curve(case, setting, levels):
    plans = [replace(case, choices=replace(case.choices, **{setting: level})).plans() for level in levels]
    return [(level, ranked[0]) for level, ranked in zip(levels, plans, strict=True) if ranked]


def test_each_point_is_the_best_plan_and_impossible_points_are_skipped():
    for case in map(random_case, range(25)):
        counts = by_count(case.matrices, case.choices, counts=range(4), search_limit=10_000)
        budgets = by_budget(case.matrices, case.choices, budgets=[1.5, 0, 0.6], search_limit=10_000)
        assert [(n, s.plan) for n, s in counts] == brute_force_curve(case, "max_components", range(4))
        assert [(b, s.plan) for b, s in budgets] == brute_force_curve(case, "budget", [0, 0.6, 1.5])


def test_the_risk_never_rises_along_a_curve_that_is_cut_short():
    for case in map(random_case, range(60)):
        curve = by_budget(case.matrices, case.choices, budgets=np.arange(8) / 5, search_limit=1)
        assert (np.diff([case.risk_mw(search.plan) for _, search in curve]) <= 1e-10).all()


def test_the_chosen_plan_is_kept_wherever_it_fits_and_nothing_better_is_found():
    matrices = matrices_of([[0, 3], [3, 0]], [10, 10])  # the two columns only pay together
    curve = by_count(matrices, choices_of(2), counts=range(3), search_limit=1, chosen=(0, 1))
    assert [search.plan for _, search in curve] == [(), (), (0, 1)]
