import numpy as np

from gridmaint.plan.by_rule import plan_by_rule
from tests.plan.problems import choices_of, is_within_limits, random_case


def by_rule(rank, gain=None, **limits):
    gain = np.zeros(len(rank)) if gain is None else np.array(gain)
    return plan_by_rule(choices_of(len(rank), **limits), np.array(rank, dtype=float), gain)


def test_a_rule_goes_down_its_ranks_and_passes_over_what_does_not_fit():
    assert by_rule([10, 40, 30, 20], max_components=2) == (1, 2)
    assert by_rule([10, 40, 30, 20], cost=[1, 3, 3, 2], budget=5) == (1, 3)
    assert by_rule([10, 40, 30, 20], max_components=2, required=frozenset({0})) == (0, 1)
    assert by_rule([np.nan, 1, 2], max_components=3) == (1, 2)
    assert by_rule([1, 2, 2 + 1e-13], max_components=1) == (1,)


def test_an_asset_gets_its_best_action_that_fits():
    actions = {"asset": [1, 1, 1, 2], "cost": [1, 2, 9, 1], "budget": 3}
    assert by_rule([5, 5, 5, 1], gain=[1, 2, 3, 0], **actions) == (1, 3)


def test_ranks_that_set_nothing_apart_are_no_rule():
    assert by_rule([3, 3, np.nan]) is by_rule([np.nan] * 2) is by_rule([0, 0]) is by_rule([]) is None


def test_a_rule_keeps_to_any_limits():
    for case in map(random_case, range(60)):
        if case.plans():
            plan = plan_by_rule(case.choices, np.sin(case.choices.asset), case.choices.cost)
            assert plan is None or is_within_limits(case.choices, plan)
