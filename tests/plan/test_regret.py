import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

from gridmaint.plan.regret import bound_regret
from gridmaint.plan.singles import change_variances
from gridmaint.risk.credibility import GLANCE, Regret, alpha_of_look, assess_regret, width_of_whole_look
from gridmaint.risk.matrices import gain
from tests.plan.problems import Case, choices_of, matrices_of, random_case

ALPHA = 0.025


def regret(matrices, choices, plan, search_limit=10**5):
    return bound_regret(matrices, choices, plan, alpha=ALPHA, search_limit=search_limit)


def sampled_case(seed):
    """Rows that share columns, ratios on both sides of 1, several actions, and a budget or a count."""
    rng = np.random.default_rng(seed)
    factor = np.where(rng.random((400, 7)) < 0.2, rng.choice([0.1, 0.5, 1.1], (400, 7)), 1)
    matrices = matrices_of(
        factor, rng.lognormal(3, 0.5, 400), replicate=np.sort(rng.integers(0, 900, 400)), samples=900
    )
    limit = {"budget": 6} if seed % 2 else {"max_components": 3}
    return Case(
        matrices, choices_of(7, asset=[1, 2, 2, 3, 4, 5, 6], cost=rng.integers(1, 4, 7), **limit), factor
    )


def test_the_variances_are_those_of_changing_one_column():
    for case in map(random_case, range(30)):
        plan = {0, case.matrices.columns - 1}
        direct = [
            gain(case.matrices, list(plan ^ {each}), list(plan)) for each in range(case.matrices.columns)
        ]
        found = change_variances(case.matrices, list(plan))
        assert found == pytest.approx([each.stderr**2 for each in direct], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("search_limit", [1, 10**5])
def test_the_bound_covers_the_upper_limit_of_every_rival(search_limit):
    z = NormalDist().inv_cdf(1 - ALPHA)
    for case in map(sampled_case, range(12)):
        plans = case.plans()
        for plan in (plans[0], plans[3]):
            leads = [gain(case.matrices, rival, plan) for rival in plans]
            most_mw = max(lead.mean + z * lead.stderr for lead in leads)
            largest_mw = case.matrices.per_replicate(case.matrices.reweighted_loss_mw(plan)).max()
            found_mw = regret(case.matrices, case.choices, plan, search_limit).most_mw
            found_mw -= math.log(1 / ALPHA) * largest_mw / case.matrices.samples
            assert found_mw >= 0.9 * most_mw  # the rivals' variances are summed over their columns
            if search_limit > 1:
                assert found_mw <= most_mw + 2 * max(lead.stderr for lead in leads)


@pytest.mark.parametrize("seen", [0, 1, 2, 10, 50])
def test_a_years_bound_is_just_above_the_exact_poisson_limit(seen):
    """The rival averts a few large blackouts. Nothing that either plan does touches the many others."""
    factor, draws = np.array([[1, 1]] * 40 + [[1, 0]] * seen), 10**6
    matrices = matrices_of(factor, np.full(len(factor), 100), samples=draws)
    year = replace(matrices, heavy_tailed=True)
    limit_mw = 100 * stats.gamma.ppf(1 - ALPHA, seen + 1) / draws
    assert limit_mw <= regret(year, choices_of(2, max_components=1), [0]).most_mw <= 1.1 * limit_mw


def test_the_bound_holds_where_the_best_rival_is_seldom_seen():
    """Column 1 averts a rare, large blackout, and is truly the better. Most samples favour column 0."""
    rng, draws, misses, misled = np.random.default_rng(1), 10_000, 0, 0
    loss_mw, expected = np.array([10.0, 300.0, 300.0]), np.array([60, 2.5, 4])
    factor = np.array([[0, 1], [1, 0], [1, 1]])
    true_regret_mw = (300 * 2.5 - 10 * 60) / draws
    for _ in range(100):
        kind = np.repeat([0, 1, 2], rng.poisson(expected))
        matrices = matrices_of(factor[kind], loss_mw[kind], samples=draws)
        lead = gain(matrices, [1], [0])
        misled += lead.interval()[1] < true_regret_mw
        misses += regret(matrices, choices_of(2, max_components=1), [0]).most_mw < true_regret_mw
    assert misses <= 2 < misled


def test_a_search_that_is_cut_short_widens_the_bound_and_says_by_how_much():
    case = sampled_case(0)
    short, whole = (regret(case.matrices, case.choices, case.plans()[0], limit) for limit in (1, 10**5))
    assert whole.unproven == pytest.approx(0, abs=1e-9)
    assert short.share > whole.share and short.unproven > 0


def test_few_blackouts_give_no_assurance():
    found = regret(matrices_of([[0, 1]] * 29, [5] * 29, samples=100), choices_of(2, max_components=1), [0])
    assert (found.share, found.most_mw) == (1, None)
    assert not assess_regret(found, 100, 0.5, 0).is_met


def test_all_the_looks_together_keep_the_confidence():
    assert sum(alpha_of_look(0.95, looks) for looks in range(50)) == pytest.approx(0.05)
    sizes = np.tile([GLANCE, 1.0, GLANCE], 40)
    alphas = [alpha_of_look(0.95, *look) for look in zip(sizes.cumsum() - sizes, sizes, strict=True)]
    assert sum(alphas) == pytest.approx(0.05)


def test_a_year_grows_by_what_a_whole_look_would_need():
    """A glance is one-sided at 0.335%, or 2.712 errors, and a whole look at 2.5%, or 1.960."""
    width = width_of_whole_look(0.95, 0, GLANCE)
    assert width == pytest.approx(1.960 / 2.712, rel=1e-3)

    def required(odds, **options):
        return assess_regret(Regret(odds / (1 + odds), 1.0), 1000, 0.05, 0, **options).required_samples

    twice = 2**0.75 / 19
    assert required(twice / width, heavy_tailed=True, next_width=width) == pytest.approx(2000, abs=1)
    assert [required(1.01 / 19, heavy_tailed=each) for each in (True, False)] == [1300, 2000]
