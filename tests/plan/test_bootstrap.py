import itertools
from dataclasses import replace

import numpy as np
import pytest

from gridmaint.plan.bootstrap import CONTENDERS, pick_frequency, pick_frequency_among, runner_ups, times_drawn
from tests.plan.problems import choices_of, choose, matrices_of, random_case


def frequency(matrices, choices, algorithm="exact", *, resamples, seed=1, shortlist=10):
    return pick_frequency(
        matrices, choices, algorithm, shortlist=shortlist, search_limit=10**6, resamples=resamples, seed=seed
    )


def test_runner_ups_are_the_next_plans_of_the_brute_force():
    for case in map(random_case, range(150)):
        plans = [plan for plan in case.plans() if not case.has_idle_asset(plan)]
        if plans:
            assert (
                runner_ups(case.matrices, case.choices, plans[0], count=5, search_limit=10**6) == plans[1:6]
            )


def test_a_better_plan_than_the_one_given_leads_the_runner_ups():
    matrices = matrices_of(1 - np.eye(3), [1, 2, 3])
    choices = choices_of(3, max_components=1)
    assert runner_ups(matrices, choices, [1], count=5, search_limit=100) == [(2,), (0,), ()]


@pytest.mark.parametrize("algorithm", ["exact", "greedy", "shortlist", "enumerate"])
def test_frequencies_are_those_of_choosing_afresh_on_each_resample(algorithm):
    for case in map(random_case, range(12)):
        if not case.plans():
            continue
        matrices, rng = case.matrices, np.random.default_rng(1)
        shortlist = case.choices.max_components or 2
        replicates, replicate = np.unique_inverse(matrices.replicate)
        picks = np.zeros(matrices.columns)
        for _ in range(5):
            times = times_drawn(rng, len(replicates), matrices.samples)
            resample = replace(matrices, weight=matrices.weight * times[replicate])
            picks[list(choose(resample, case.choices, algorithm, shortlist=shortlist).plan)] += 1
        found = frequency(matrices, case.choices, algorithm, resamples=5, shortlist=shortlist)
        assert found.tolist() == (picks / 5).tolist()


def test_frequencies_approach_those_over_all_resamples_of_whole_replicates():
    # Replicate 0 has two rows, which column 0 clears; column 1 clears replicate 2; two are empty.
    matrices = matrices_of([[0, 1], [0, 1], [1, 0]], [2, 2, 3], replicate=[0, 0, 2], samples=4)
    gains = np.array([(4 * d.count(0), 3 * d.count(2)) for d in itertools.product(range(4), repeat=4)])
    expected = np.mean((gains > gains[:, ::-1]), axis=0)
    resamples = 1500
    found = frequency(matrices, choices_of(2, max_components=1), "greedy", resamples=resamples)
    assert (abs(found - expected) < 3 * np.sqrt(expected * (1 - expected) / resamples)).all()


def test_the_number_of_blackouts_varies_between_resamples_as_a_binomial():
    rng = np.random.default_rng(1)
    blackouts = [times_drawn(rng, 20, 100).sum() for _ in range(2000)]
    assert np.mean(blackouts) == pytest.approx(20, abs=0.3)
    assert np.var(blackouts) == pytest.approx(100 * 0.2 * 0.8, rel=0.1)


def test_with_no_blackouts_only_required_assets_are_picked():
    matrices = matrices_of(np.ones((0, 2)), [], samples=50)
    choices = choices_of(2, required=frozenset({1}))
    assert frequency(matrices, choices, resamples=3).tolist() == [0, 1]
    assert frequency(matrices, choices, resamples=0).tolist() == [0, 0]
    assert runner_ups(matrices, choices, [1], count=3, search_limit=100) == []


@pytest.mark.parametrize(("copies", "is_large"), [(1, False), (300, True)])
def test_the_contenders_give_the_shares_of_the_searches_or_own_up_to_being_too_few(copies, is_large):
    matrices = matrices_of(np.tile(1 - np.eye(12), (copies, 1)), np.tile(np.arange(20, 32), copies))
    choices = choices_of(12, max_components=3)
    contenders = [
        (9, 10, 11),
        *runner_ups(matrices, choices, (9, 10, 11), count=CONTENDERS - 1, search_limit=10**6),
    ]
    found = pick_frequency_among(matrices, contenders, resamples=20, seed=1)
    if is_large:
        assert found.tolist() == frequency(matrices, choices, resamples=20).tolist()
        assert 0 < found[8] < 1
    else:
        assert found is None
