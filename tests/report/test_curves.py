import copy
import itertools

import numpy as np
import pytest

from gridmaint import run_study
from gridmaint.analysis import curves
from gridmaint.analysis.sizes import Blackouts, exceedance
from gridmaint.report.findings import examine
from gridmaint.risk.matrices import RiskMatrices
from tests.reference import assert_agrees
from tests.studies import six_bus

TRANSFORMERS = (4, 5, 6, 7)


def branches(findings, plan):
    return findings.catalogue.choices.asset[list(plan)].tolist()


def exact_chance(exact_risk, plan, size_mw):
    """The chance of a blackout is the risk where each one counts as 1."""
    counting = copy.copy(exact_risk)
    counting.shed_mw = (exact_risk.shed_mw >= max(size_mw, 1e-9)).astype(float)
    return counting(plan)


def matrices_of(loss_mw, ratios, *, samples, replicate=None, weight=None):
    """From a dense array of Q/P, rows by columns."""
    rows, columns = np.shape(ratios)
    return RiskMatrices(
        samples=samples,
        replicate=np.arange(rows) if replicate is None else np.array(replicate),
        loss_mw=np.array(loss_mw, dtype=float),
        weight=np.ones(rows) if weight is None else np.array(weight),
        stages=np.ones(rows),
        quiet_log_ratio=np.zeros(columns),
        column_start=rows * np.arange(columns + 1),
        entry_row=np.tile(np.arange(rows), columns),
        entry_log_ratio=np.log(ratios).T.ravel(),
    )


@pytest.mark.parametrize("method", ["plain", "splitting"])
def test_exceedance_agrees_with_the_exact_chances(method, exact_risk, tmp_path):
    settings = six_bus(sampling={"method": method}, credibility={"initial_samples": 20_000})
    study = run_study(settings, tmp_path, report=False)
    findings = examine(study)
    points = [point for point in findings.size_curve[::9] + findings.size_table if point.blackouts >= 30]
    assert len(points) > 10
    for point in points:
        before, after = (exact_chance(exact_risk, plan, point.size_mw) for plan in ((), study.summary.plan))
        assert_agrees(point.before, before)
        assert_agrees(point.after, after)
        assert_agrees(point.reduction, 1 - after / before)


def test_rows_of_one_replicate_count_as_one_observation():
    matrices = matrices_of(
        [10, 30, 20, 5], [[0.5], [0.1], [1.0], [2.0]], samples=5, replicate=[0, 0, 3, 3], weight=[1, 2, 4, 8]
    )
    (point,) = exceedance(Blackouts.of(matrices, [0]), [10])
    assert point.blackouts == 2
    for estimate, by_hand in ((point.before, [3, 0, 0, 4, 0]), (point.after, [0.7, 0, 0, 4, 0])):
        assert estimate.mean == pytest.approx(np.mean(by_hand))
        assert estimate.stderr == pytest.approx(np.std(by_hand, ddof=1) / np.sqrt(5))


def test_each_count_has_the_exactly_best_plan_and_its_risk(plain_study, exact_risk):
    findings = examine(plain_study)
    assert [step.limit for step in findings.by_count] == [0, 1, 2, 3, 4]
    for step in findings.by_count:
        best = min(itertools.combinations(TRANSFORMERS, step.limit), key=exact_risk)
        assert branches(findings, step.plan) == list(best)
        assert_agrees(step.risk, exact_risk(best))
        assert_agrees(step.reduction, 1 - exact_risk(best) / exact_risk())
    assert findings.by_count[2].risk.mean == pytest.approx(plain_study.summary.holdout.risk_after.mean)


def test_each_budget_has_the_exactly_best_plan_that_it_can_buy(exact_risk, tmp_path):
    cost = {4: 70, 5: 20, 6: 40, 7: 10}
    assets = tmp_path / "assets.csv"
    assets.write_text("branch,cost\n" + "".join(f"{branch},{each}\n" for branch, each in cost.items()))
    settings = six_bus(
        assets=assets,
        maintenance={"budget": 50, "max_components": None},
        credibility={"initial_samples": 200_000},
    )
    findings = examine(run_study(settings, tmp_path / "study", report=False))
    plans = [plan for count in range(5) for plan in itertools.combinations(TRANSFORMERS, count)]
    assert [step.limit for step in findings.by_budget] == list(range(0, 101, 10))
    for step in findings.by_budget:
        best = min((plan for plan in plans if sum(map(cost.get, plan)) <= step.limit), key=exact_risk)
        assert sum(map(cost.get, branches(findings, step.plan))) <= step.limit
        assert_agrees(step.reduction, 1 - exact_risk(best) / exact_risk())


def test_the_ranking_follows_the_exact_single_gains(plain_study, exact_risk):
    findings = examine(plain_study)
    ranked = branches(findings, [single.column for single in findings.ranking])
    assert ranked == sorted(TRANSFORMERS, key=lambda branch: exact_risk([branch]))
    for branch, single in zip(ranked, findings.ranking, strict=True):
        assert_agrees(single.reduction, 1 - exact_risk([branch]) / exact_risk())


def test_one_sample_picks_the_leaders_and_the_other_prices_them(monkeypatch):
    monkeypatch.setattr(curves, "LEADERS", 1)
    choosing = matrices_of([10], [[0.2, 0.9, 0.8]], samples=2)
    holdout = matrices_of([10], [[0.7, 0.1, 0.6]], samples=2)
    ranked = [(each.column, each.reduction.mean) for each in curves.ranking(choosing, holdout, plan=[2])]
    assert ranked == [(2, pytest.approx(0.4)), (0, pytest.approx(0.3))]


def test_a_column_that_averts_no_drawn_blackout_is_not_priced():
    assert curves.unseen(matrices_of([10, 20], [[1.001, 0.1], [1.002, 1.001]], samples=9), [0, 1]) == {0}
