import math
from itertools import combinations

import numpy as np
import pytest

from gridmaint.reproduction.experiments.ranking import rank_plans
from gridmaint.reproduction.experiments.transformers import Transformers
from gridmaint.risk.matrices import RiskMatrices, risk_before
from gridmaint.steps.reproduce_ieee57 import random_plan, resample
from gridmaint.store.samples import Samples
from tests.reference import EXPECTED, assert_agrees

REFERENCE_57 = {each["threshold_mw"]: each for each in EXPECTED["ieee57"]["risk"]}


def test_ranking_matches_sums_over_a_dense_table_of_weighted_paths():
    random, samples, rows, columns = np.random.default_rng(0), 50, 30, 5
    replicate = np.sort(random.integers(samples, size=rows))
    loss_mw, weight = random.uniform(1, 100, rows), random.uniform(0.1, 1, rows)
    ratio = random.uniform(0.2, 1.3, (columns, rows))
    matrices = RiskMatrices(
        samples,
        replicate,
        loss_mw,
        weight,
        stages=np.ones(rows),
        quiet_log_ratio=np.zeros(columns),
        column_start=np.arange(columns + 1) * rows,
        entry_row=np.tile(np.arange(rows), columns),
        entry_log_ratio=np.log(ratio).ravel(),
    )

    def left(*plan):
        per_row = weight * loss_mw * (loss_mw >= 20) * ratio[[k - 1 for k in plan]].prod(axis=0)
        return np.bincount(replicate, per_row, minlength=samples)

    def gain(*plan):
        return 1 - left(*plan).sum() / left().sum()

    ranking = rank_plans(matrices, size=2, threshold_mw=20)
    pairs = sorted(combinations(range(1, columns + 1), 2), key=lambda pair: -gain(*pair))
    assert [tuple(each.plan) for each in ranking.plans] == pairs
    for (first, second), priced in zip(pairs, ranking.plans, strict=True):
        after, together, apart = left(first, second), gain(first, second), gain(first) + gain(second)
        residual = after - (1 - together) * left()
        assert priced.risk.mean == pytest.approx(after.mean())
        assert priced.risk.stderr == pytest.approx(after.std(ddof=1) / math.sqrt(samples))
        assert priced.reduction.mean == pytest.approx(together)
        assert priced.reduction.stderr == pytest.approx(
            residual.std(ddof=1) / math.sqrt(samples) / left().mean()
        )
        assert priced.sum_of_singles.mean == pytest.approx(apart)
        assert priced.share_of_sum.mean == pytest.approx(together / apart)
        assert priced.share_of_best.mean == pytest.approx(together / gain(*pairs[0]))
    assert ranking.mean.reduction.mean == pytest.approx(np.mean([gain(*pair) for pair in pairs]))
    assert ranking.mean.sum_of_singles.mean == pytest.approx(np.mean([gain(a) + gain(b) for a, b in pairs]))


def test_sets_of_four_agree_with_the_reference_values(ieee57):
    record = ieee57.record
    assert [ranking.threshold_mw for ranking in record.sets] == list(REFERENCE_57)
    for ranking in record.sets:
        reference = REFERENCE_57[ranking.threshold_mw]
        plan = [record.setup.branches.index(branch) + 1 for branch in reference["plans"][0]["plan"]]
        assert len(ranking.plans) == math.comb(17, 4)
        assert_agrees(ranking.risk_before, **reference["before"])
        assert_agrees(ranking.find(plan).risk, **reference["plans"][0]["after"])


def test_resampling_simulates_the_maintained_grid(ieee57):
    transformers = Transformers(Samples.of(ieee57.study, {}).catalogue)
    reference = REFERENCE_57[0]["plans"][0]
    plan = np.searchsorted(transformers.branches, reference["plan"]).tolist()
    assert_agrees(
        risk_before(resample(*ieee57.study.models, transformers, plan, 50_000, seed=1)), **reference["after"]
    )


def test_resampling_shares_no_draws_with_the_study(ieee57):
    stored = Samples.of(ieee57.study, {"cascades": 2000})
    unmaintained = resample(
        *ieee57.study.models,
        Transformers(stored.catalogue),
        [],
        2000,
        ieee57.record.setup.settings.sampling.seed,
    )
    own = stored.matrices("cascades", 2000, [], threshold_mw=0)
    assert len(np.intersect1d(unmaintained.replicate, own.replicate)) < len(own.replicate) / 2


def test_the_comparison_ends_on_the_whole_sample_at_200_mw(ieee57):
    record, last = ieee57.record, ieee57.record.comparisons[-1]
    assert last.samples == 100_000
    assert last.reweighted.mean == pytest.approx(record.sets[2].find(record.random_plan).risk.mean)
    assert last.relative_width == pytest.approx(
        2 * 1.64485 * last.reweighted.stderr / last.reweighted.mean, 1e-5
    )
    assert_agrees(last.resampled, last.reweighted.mean, last.reweighted.stderr)


def test_the_seed_picks_any_four_transformers():
    plans = [random_plan(seed, columns=17, size=4) for seed in range(200)]
    assert {len(set(plan)) for plan in plans} == {4}
    assert set().union(*plans) == set(range(17))


def test_the_algorithms_search_the_first_35000_draws(ieee57):
    stored = Samples.of(ieee57.study, {"cascades": 35_000})
    matrices = stored.matrices("cascades", 35_000, Transformers(stored.catalogue).actions, threshold_mw=200)
    best = rank_plans(matrices, size=4, threshold_mw=200).plans[0]
    searches = [each for each in ieee57.record.searches if each.threshold_mw == 200]
    assert [each.plans_evaluated for each in searches[:4]] == [17 + 70, 17 + 210, 62, 2380]
    for proven in searches[3:]:
        assert proven.plan == best.plan
        assert proven.reduction.mean == pytest.approx(best.reduction.mean)
