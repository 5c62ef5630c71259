import pytest

from gridmaint.plan.planner import Planner
from tests.plan.problems import is_within_limits, random_case


def cases(count):
    return [case for case in map(random_case, range(count)) if case.plans()]


@pytest.mark.parametrize("by_cost", [False, True])
def test_the_trimmed_plan_is_the_cheapest_of_the_brute_force(by_cost):
    trimmed = 0
    for case, min_gain in zip(cases(90), [0, 0.05, 0.4] * 30, strict=False):
        planner = Planner(case.choices, "exact", 10, 10**6, min_gain, by_cost)
        full, cheapest = planner.choose(case.matrices)
        plans = case.plans()
        best_mw, before_mw = case.risk_mw(plans[0]), case.risk_mw(())
        ceiling_mw = best_mw + min_gain * max(before_mw - best_mw, 0) + 1e-11 * before_mw
        kept = [plan for plan in plans if case.risk_mw(plan) <= ceiling_mw]
        expected = min(kept, key=lambda plan: round(planner.price(plan), 9))
        assert planner.price(cheapest.order) == pytest.approx(planner.price(expected))
        assert case.risk_mw(cheapest.order) == pytest.approx(case.risk_mw(expected))
        assert cheapest.is_proven and cheapest.given_up <= min_gain + 1e-9
        trimmed += cheapest.order != full.order
    assert trimmed >= 10


@pytest.mark.parametrize("algorithm", ["greedy", "shortlist"])
def test_a_heuristic_keeps_its_share_of_its_own_plans_gain(algorithm):
    for case in cases(30):
        planner = Planner(case.choices, algorithm, 6, 10**6, 0.3, by_cost=True)
        full, cheapest = planner.choose(case.matrices)
        full_mw, kept_mw = (case.risk_mw(()) - case.risk_mw(plan) for plan in (full.order, cheapest.order))
        assert is_within_limits(case.choices, cheapest.order)
        assert planner.price(cheapest.order) <= planner.price(full.order)
        assert kept_mw >= min(0.7 * full_mw, full_mw) - 1e-9
