from dataclasses import replace
from functools import cache
from unittest.mock import Mock

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.plan import enumeration, exact, listing
from gridmaint.plan.search import check_searchable
from gridmaint.risk.matrices import risk_after
from tests.plan.problems import choices_of, choose, matrices_of, random_case

ALGORITHMS = ["exact", "greedy", "shortlist", "enumerate"]


@cache
def solved_cases():
    """Random cases, each with all its plans in order."""
    return [(case, case.plans()) for case in map(random_case, range(250))]


def feasible_cases():
    return [(case, plans) for case, plans in solved_cases() if plans]


def sparse_matrices(rows, columns, seed):
    """Like a real sample: a few failures and a few stressed survivors in each blackout."""
    rng = np.random.default_rng(seed)
    factor = rng.choice([0.1, 0.5, 1.08, 1], (rows, columns), p=[0.02, 0.04, 0.1, 0.84])
    stages = rng.integers(2, 8, rows).astype(float)
    return matrices_of(factor, rng.lognormal(3, 1, rows), stages=stages, quiet=np.full(columns, 1e-4))


def test_the_brute_force_and_the_matrices_agree_on_risk():
    for case, plans in feasible_cases():
        assert risk_after(case.matrices, plans[-1]).mean == pytest.approx(case.risk_mw(plans[-1]), rel=1e-12)


@pytest.mark.parametrize("algorithm", ["exact", "enumerate", "shortlist"])
def test_a_complete_search_finds_the_plan_of_the_brute_force(algorithm):
    for case, plans in feasible_cases():
        search = choose(case.matrices, case.choices, algorithm)
        assert (search.order, search.proven_optimal, search.gap_mw) == (plans[0], True, 0)


def test_the_random_cases_include_the_hard_ones():
    cases = feasible_cases()
    best_ratios = [case.ratio[:, list(plans[0])] for case, plans in cases]
    assert sum((ratio == 0).any() for ratio in best_ratios) > 20
    assert sum((ratio > 2).any() for ratio in best_ratios) > 20
    tied = [
        len(plans[0]) == len(plans[1]) and case.risk_mw(plans[0]) == pytest.approx(case.risk_mw(plans[1]))
        for case, plans in cases
        if len(plans) > 1
    ]
    assert sum(tied) > 5


def test_greedy_keeps_to_the_limits_and_is_sometimes_wrong():
    wrong = 0
    for case, plans in feasible_cases():
        search = choose(case.matrices, case.choices, "greedy")
        assert search.plan in plans
        assert not case.has_idle_asset(search.plan)
        assert (search.proven_optimal, search.gap_mw) == (False, None)
        wrong += case.risk_mw(search.plan) > 1.001 * case.risk_mw(plans[0])
    assert wrong > 0


def test_a_short_shortlist_keeps_to_the_limits():
    for case, plans in feasible_cases():
        shortlist = case.choices.max_components or 2
        search = choose(case.matrices, case.choices, "shortlist", shortlist=shortlist)
        assert search.plan in plans
        assert not case.has_idle_asset(search.plan)
        assert search.plan == plans[0] or not search.proven_optimal


@pytest.mark.parametrize("search_limit", [1, 8])
def test_the_gap_holds_the_best_plan_when_the_search_is_cut_short(search_limit):
    unproven = 0
    for case, plans in feasible_cases():
        search = choose(case.matrices, case.choices, "exact", search_limit=search_limit)
        assert search.plan in plans
        assert 0 <= search.gap_mw <= case.risk_mw(search.plan) + 1e-12
        assert case.risk_mw(search.plan) - search.gap_mw <= case.risk_mw(plans[0]) + 1e-10
        assert search.proven_optimal == (search.gap_mw == 0)
        unproven += not search.proven_optimal
    assert unproven > 10


def test_required_assets_are_refused_just_when_no_plan_holds_them():
    impossible = [case for case, plans in solved_cases() if not plans]
    assert impossible
    for case in impossible:
        with pytest.raises(GridmaintError, match="must be maintained"):
            check_searchable(case.choices, "exact", shortlist=10)


@pytest.mark.parametrize("search_limit", [250, 1_000_000])
def test_a_search_that_has_to_split_keeps_the_best_plan_and_the_gap_true(search_limit, monkeypatch):
    # Small problems are settled by one listing, unless listings are this short.
    monkeypatch.setattr(listing, "MOST_CHANGES", 0)
    split = Mock(wraps=exact.first_highest)
    monkeypatch.setattr(exact, "first_highest", split)
    for case, plans in feasible_cases()[:100]:
        search = choose(case.matrices, case.choices, "exact", search_limit=search_limit)
        assert case.risk_mw(search.plan) - search.gap_mw <= case.risk_mw(plans[0]) + 1e-10
        assert search.plan == plans[0] or search_limit == 250
    assert split.call_count > 10


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "limits",
    [
        {"max_components": 4},
        {"budget": 4.5, "required": frozenset({2})},
        {"max_components": 4, "budget": 6, "max_crew_hours": 5},
    ],
)
def test_exact_matches_enumeration_where_columns_are_dropped_and_blocks_are_many(seed, limits, monkeypatch):
    monkeypatch.setattr(listing, "MOST_LISTED", 4)
    monkeypatch.setattr(enumeration, "MOST_HALVES_IN_A_BLOCK", 50)
    rng = np.random.default_rng(seed)
    matrices = sparse_matrices(120, 30, seed)
    cost, crew_hours = rng.uniform(0.8, 2.5, (2, 30))
    choices = choices_of(30, asset=np.arange(30) * 2 // 3, cost=cost, crew_hours=crew_hours, **limits)
    search = choose(matrices, choices, "exact")
    assert search.proven_optimal
    assert search.plan == choose(matrices, choices, "enumerate").plan


@pytest.mark.parametrize(
    ("algorithm", "shortlist", "evaluated"),
    [("greedy", 10, 62), ("shortlist", 8, 17 + 70), ("shortlist", 10, 17 + 210), ("enumerate", 10, 2380)],
)
def test_plans_are_counted_as_in_the_paper(algorithm, shortlist, evaluated):
    choices = choices_of(17, max_components=4)
    search = choose(sparse_matrices(300, 17, seed=0), choices, algorithm, shortlist=shortlist)
    assert search.plans_evaluated == evaluated


def test_under_a_budget_enumeration_counts_every_plan():
    for case, plans in feasible_cases()[:60]:
        if case.choices.budget is not None:
            assert choose(case.matrices, case.choices, "enumerate").plans_evaluated == len(plans)


def test_the_heuristics_miss_a_pair_that_exact_finds():
    # Column 2 is the best alone, but it overlaps each of the two that together clear everything.
    matrices = matrices_of([[0, 1, 0], [0, 1, 1], [1, 0, 0], [1, 0, 1]], [10, 7, 10, 6])
    choices = choices_of(3, max_components=2)
    assert choose(matrices, choices, "greedy").order == (2, 0)
    assert choose(matrices, choices, "shortlist", shortlist=2).plan == (0, 2)
    assert choose(matrices, choices, "exact").plan == (0, 1)


def test_exact_finds_columns_that_only_pay_together():
    matrices = matrices_of([[0, 3], [3, 0]], [10, 10])
    assert choose(matrices, choices_of(2), "greedy").plan == ()
    assert choose(matrices, choices_of(2), "exact").plan == (0, 1)


@pytest.mark.parametrize(
    ("loss_mw", "cost", "plan"), [([10, 6, 6], [10, 5, 5], (1, 2)), ([10, 2, 0.5], [10, 1, 1], (0,))]
)
def test_greedy_weighs_both_gain_and_gain_per_cost(loss_mw, cost, plan):
    matrices = matrices_of(1 - np.eye(3), loss_mw)
    assert choose(matrices, choices_of(3, cost=cost, budget=10), "greedy").plan == plan


def test_greedy_spends_what_is_left_on_a_better_action():
    matrices = matrices_of([[0.5, 0, 1, 1], [1, 1, 0.2, 1], [1, 1, 1, 0]], [10, 10, 11])
    choices = choices_of(4, asset=[0, 0, 1, 2], cost=[1, 4, 2, 6], budget=6)
    assert choose(matrices, choices, "greedy").order == (1, 2)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
class TestEveryAlgorithm:
    def test_costs_that_sum_to_the_budget_fit(self, algorithm):
        matrices = matrices_of(1 - np.eye(2), [1, 1])
        assert choose(matrices, choices_of(2, cost=[0.1, 0.2], budget=0.3), algorithm).plan == (0, 1)
        assert choose(matrices, choices_of(2, cost=[5e8, 5e8 + 0.01], budget=1e9), algorithm).plan == (0,)

    def test_a_tie_blurred_by_rounding_goes_to_the_lower_column(self, algorithm):
        matrices = matrices_of([[0, 1], [1, 0], [1, 0]], [0.3, 0.1, 0.2], samples=1)
        assert choose(matrices, choices_of(2, max_components=1), algorithm).plan == (0,)

    def test_interchangeable_columns_give_the_lowest(self, algorithm):
        matrices = matrices_of(1 - 0.9 * np.eye(30), np.full(30, 0.7))
        assert choose(matrices, choices_of(30, max_components=4), algorithm).plan == (0, 1, 2, 3)

    def test_idle_and_harmful_assets_are_left_out_unless_required(self, algorithm):
        matrices = matrices_of([[1, 1.5, 0.5]], [10])
        assert choose(matrices, choices_of(3, max_components=3), algorithm).plan == (2,)
        assert choose(matrices, choices_of(3, required=frozenset({1})), algorithm).plan == (1, 2)

    def test_no_blackouts_give_the_required_assets_only(self, algorithm):
        matrices = matrices_of(np.ones((0, 4)), [], samples=100)
        choices = choices_of(4, asset=[1, 2, 2, 5], max_components=2)
        assert choose(matrices, choices, algorithm).plan == ()
        assert choose(matrices, replace(choices, required=frozenset({2})), algorithm).plan == (1,)

    @pytest.mark.parametrize("rows", [0, 3])
    def test_no_candidates_give_the_empty_plan(self, algorithm, rows):
        matrices = matrices_of(np.ones((rows, 0)), np.ones(rows))
        assert choose(matrices, choices_of(0, max_components=4, budget=1), algorithm).plan == ()


@pytest.mark.parametrize(
    ("choices", "algorithm", "shortlist", "message"),
    [
        (choices_of(107, max_components=8), "enumerate", 10, "algorithm: enumerate .* use algorithm: exact"),
        (choices_of(12_700, budget=5000), "enumerate", 10, "too many to finish"),
        (choices_of(107, max_components=8), "shortlist", 60, "shortlist: 60 .* shorten it"),
        (choices_of(107, max_components=8), "shortlist", 7, "raise shortlist to 8"),
        (choices_of(3, required=frozenset({0, 1}), max_components=1), "exact", 10, "max_components is 1.* 2"),
        (choices_of(3, required=frozenset({0, 1}), budget=1.5), "greedy", 10, r"budget is 1\.5.* least 2;"),
        (choices_of(3, required=frozenset({0}), max_crew_hours=0), "exact", 10, "crew_hours is 0"),
        (
            choices_of(
                2, asset=[0, 0], cost=[1, 3], crew_hours=[3, 1], required={0}, budget=2, max_crew_hours=2
            ),
            "exact",
            10,
            "cannot both be kept",
        ),
    ],
)
def test_a_hopeless_search_is_refused_with_the_setting_and_the_fix(choices, algorithm, shortlist, message):
    with pytest.raises(GridmaintError, match=message):
        check_searchable(choices, algorithm, shortlist=shortlist)


@pytest.mark.parametrize(
    ("choices", "algorithm"),
    [
        (choices_of(107, max_components=8), "shortlist"),
        (choices_of(107, max_components=4), "enumerate"),
        (choices_of(107, budget=3), "enumerate"),
        (choices_of(12_700, max_components=100), "exact"),
    ],
)
def test_a_search_that_can_finish_is_accepted(choices, algorithm):
    check_searchable(choices, algorithm, shortlist=20)
