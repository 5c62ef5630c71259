from dataclasses import replace

import numpy as np
import pytest

from gridmaint.base.estimate import mean_of
from gridmaint.plan.programme.by_age import oldest_first
from gridmaint.plan.programme.cuts import Savings
from gridmaint.plan.programme.knapsack import pack
from gridmaint.plan.programme.limits import YearlyLimits
from gridmaint.plan.programme.regret import bound_programme_regret
from gridmaint.plan.programme.search import ProgrammeSearch
from tests.plan.programme.horizons import ACTION, RandomHorizon

LIMIT = 200_000


def search(horizon, kind, search_limit=LIMIT):
    searching = ProgrammeSearch(horizon.valuation(kind), horizon.limits, horizon.cash)
    return searching.best(horizon.limits, horizon.cash, search_limit)


def test_the_value_and_its_error_are_those_of_the_draws():
    horizon = RandomHorizon(0)
    kind, one, other = horizon.draw(50), (1, 4, 11), (2, 4, 8)
    terms = (horizon.values(one) - horizon.values(other))[kind]
    npv = horizon.valuation(kind).npv(one, against=other)
    assert (npv.mean, npv.stderr) == pytest.approx(
        (terms.mean(), mean_of(terms, 50, heavy_tailed=True).stderr)
    )


def test_one_outage_done_later_has_the_error_of_the_difference():
    valuation = RandomHorizon(0).valuation(np.arange(3))
    priced = replace(valuation, outage_mwh=np.tile([10, 9.0], 6), outage_stderr_mwh=np.tile([2, 1.8], 6))
    moved, swapped = priced.added_mwh([0], against=[1]), priced.added_mwh([0], against=[2])
    assert (moved.mean, moved.stderr, swapped.stderr) == pytest.approx((1, 0.2, np.sqrt(8)))


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_is_exact_at_its_programme_and_never_too_low(seed):
    horizon = RandomHorizon(seed)
    kind, programmes = horizon.draw(40), list(horizon.programmes(within_limits=False))
    saved = np.array([horizon.values(each)[kind].mean() - horizon.cash[[*each]].sum() for each in programmes])
    savings = Savings(horizon.valuation(kind), horizon.limits.asset, np.arange(len(ACTION)))
    for place in range(0, len(programmes), 37):
        for cut in savings.cuts(programmes[place]):
            ceilings = np.array([cut.constant + cut.slope[[*each]].sum() for each in programmes])
            assert ceilings[place] == pytest.approx(saved[place], abs=1e-9)
            assert (ceilings >= saved - 1e-9).all()


@pytest.mark.parametrize("seed", range(16))
def test_the_search_proves_the_programme_that_brute_force_finds(seed):
    horizon = RandomHorizon(seed)
    kind = horizon.draw(40)
    values = {each: horizon.values(each)[kind].mean() for each in horizon.programmes()}
    found, hasty = search(horizon, kind), search(horizon, kind, search_limit=1)
    if not values:
        assert found is None
        return
    assert (found.programme, found.gap) == (max(values, key=values.get), 0)
    assert found.value == pytest.approx(max(values.values()))
    assert values[hasty.programme] + hasty.gap >= found.value - 1e-6


def test_outages_are_priced_until_all_that_is_chosen_has_its_price():
    horizon = RandomHorizon(3)
    kind, priced = horizon.draw(40), set()
    dear = np.isin(ACTION, ACTION[list(search(horizon, kind).programme[:2])]) * 1000.0

    def price(programme):
        priced.update(ACTION[list(programme)])
        return horizon.cash - dear * np.isin(ACTION, list(priced))

    searching = ProgrammeSearch(horizon.valuation(kind), horizon.limits, horizon.cash)
    best = max(horizon.programmes(), key=lambda each: horizon.values(each)[kind].mean() - dear[[*each]].sum())
    assert dear.any()
    assert searching.best_priced(horizon.limits, price, LIMIT).programme == best


def test_a_change_has_the_variance_of_its_paired_estimate():
    horizon = RandomHorizon(1)
    horizon.quiet[:] = 1
    kind = horizon.draw(60)
    valuation = horizon.valuation(kind)
    by_job, by_asset = Savings(valuation, horizon.limits.asset, np.arange(12)).change_variances((1, 4))
    changed = [
        (horizon.values(each) - horizon.values((1, 4)))[kind].var(ddof=1) / 60
        for each in [(2, 4), (1, 4, 9), (1,)]
    ]
    assert [by_job[2], by_job[9], by_asset[1]] == pytest.approx(changed)


def test_the_regret_covers_the_true_shortfall_and_falls_with_the_draws():
    shares, missed = [], 0
    for seed in range(6):
        horizon = RandomHorizon(seed)
        truth = {each: horizon.values(each) @ horizon.chance for each in horizon.programmes()}
        if not truth:
            continue
        chosen, best = search(horizon, horizon.draw(5)).programme, max(truth, key=truth.get)
        missed += chosen != best
        small, large = (horizon.valuation(horizon.draw(size, stream=1)) for size in (100, 4000))
        for holdout, programme in ((small, chosen), (large, chosen), (small, best), (large, best)):
            regret = bound_programme_regret(
                holdout, horizon.limits, programme, alpha=0.01, search_limit=LIMIT
            )
            assert regret.share == 1 or truth[best] - truth[programme] <= regret.share * truth[best]
            shares.append(regret.share)
    _, _, few_draws, many_draws = np.median(np.reshape(shares, (-1, 4)), axis=0)
    assert missed >= 2
    assert many_draws < few_draws / 5


def one_year(costs, budget):
    use, room = np.column_stack([costs] * 3), np.array([[np.inf, budget, np.inf]])
    jobs = np.arange(len(costs))
    return YearlyLimits(jobs, 0 * jobs, use, room, np.zeros(len(costs), dtype=bool))


def test_a_budget_holds_to_the_cent():
    value = np.array([3.0, 2.0, 1.0])
    assert pack(one_year([6e8, 4e8 + 0.01, 1e8], 1e9), np.arange(3), value).programme == (0, 2)
    assert pack(one_year([0.1, 0.2, 0.3], 0.3), np.arange(3), value).programme == (0, 1)


def test_oldest_first_fills_each_year_in_turn():
    asset, start = np.divmod(np.arange(8), 2)
    use = np.outer(np.array([5.0, 8, 2, 1])[asset], np.ones(3))
    limits = YearlyLimits(asset, start, use, np.full((2, 3), 10.0), np.zeros(4, dtype=bool))
    ages = np.array([50, 60, 10, np.nan])[asset]
    assert oldest_first(limits, ages, np.zeros(8)) == (1, 2, 4)
    assert oldest_first(limits, np.full(8, 30.0), np.zeros(8)) is None
