from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

from gridmaint import run_study
from gridmaint.analysis.stories import MOST_FAILURES, tell
from gridmaint.cascade.paths import Paths
from gridmaint.report.findings import examine
from tests.reference import reference_model
from tests.studies import six_bus


def likelihood_ratio(row, branch):
    """Q/P of one stored cascade, stage by stage from the definition."""
    random, at_limit, ramp_start = (values[branch - 1] for values in reference_model("six_bus").curves)
    loading = dict(
        zip(zip(row.stressed_stage, row.stressed_branch, strict=True), row.stressed_loading, strict=True)
    )
    ratio = 1.0
    for stage in range(len(row.stage_shed_mw)):
        ramp = np.clip((loading.get((stage, branch), 0) - ramp_start) / (1 - ramp_start), 0, 1)
        before, after = (1 - (1 - a * random) * (1 - b * at_limit * ramp) for a, b in ((1, 1), (0.1, 0.5)))
        if (stage, branch) in zip(row.failed_stage, row.failed_branch, strict=True):
            return ratio * after / before
        ratio *= (1 - after) / (1 - before)
    return ratio


def test_the_courses_told_are_those_that_maintenance_gains_most_on(tmp_path):
    settings = six_bus(
        threshold_mw=60, sampling={"chunk_size": 7000}, credibility={"initial_samples": 20_000}
    )
    study = run_study(settings, tmp_path, report=False)
    stored = pd.read_parquet(tmp_path / "holdout")
    blackouts = stored[(stored.replicate < study.summary.holdout.samples) & (stored.loss_mw >= 60)]
    findings = examine(study)
    for branch, column in zip(study.summary.plan, findings.plan, strict=True):
        assert {role.when for role in findings.accounts[column].roles} == {"first", "later"}
        assert sum(len(role.stories) for role in findings.accounts[column].roles) == 2
        for role in findings.accounts[column].roles:
            gains_mw = defaultdict(list)
            for row in blackouts.itertuples():
                course = frozenset(zip(row.failed_stage + 1, row.failed_branch, strict=True))
                if branch in row.failed_branch and ((1, branch) in course) == (role.when == "first"):
                    gains_mw[course].append(row.loss_mw * (1 - likelihood_ratio(row, branch)))
            assert role.blackouts == sum(map(len, gains_mw.values()))
            assert role.reduction.mean == pytest.approx(
                sum(map(sum, gains_mw.values())) / blackouts.loss_mw.sum()
            )
            best_mw = sorted(map(sum, gains_mw.values()), reverse=True)  # courses can tie
            for story, gain_mw in zip(role.stories, best_mw, strict=False):
                told = frozenset((stage.first, each.branch) for stage in story.stages for each in stage.named)
                assert sum(gains_mw[told]) == pytest.approx(gain_mw)
                assert story.replicates == len(gains_mw[told])


def test_an_account_adds_up_to_the_components_reduction(plain_study):
    findings = examine(plain_study)
    for column, line in zip(findings.plan, plain_study.summary.maintained, strict=True):
        account = findings.accounts[column]
        assert account.survived.mean < 0
        total = account.survived.mean + sum(role.reduction.mean for role in account.roles)
        assert total == pytest.approx(line.reduction_alone.mean)


def test_each_stage_has_the_shed_and_the_loadings_of_its_state(plain_study, exact_risk):
    stories = [
        story
        for each in examine(plain_study).accounts.values()
        for role in each.roles
        for story in role.stories
    ]
    assert any(each.loading for story in stories for stage in story.stages for each in stage.named)
    for story in stories:
        state = 0
        for stage in story.stages:
            for branch, loading, *_ in stage.named:
                exact = exact_risk.loading[state, branch - 1]
                is_stressed = exact > exact_risk.model.curves.ramp_start[branch - 1]
                assert loading == (pytest.approx(exact) if is_stressed else None)
            state += sum(1 << (each.branch - 1) for each in stage.named)
            assert stage.shed_mw == pytest.approx(exact_risk.shed_mw[state], abs=1e-5)


def test_a_long_cascade_is_shortened_and_accounts_for_all_that_it_skips():
    failed_stage = np.array([*range(20), *[9] * 10])
    shed_mw = np.arange(21.0) + 500 * (np.arange(21) > 11)
    path = Paths(*[np.zeros(0)] * len(Paths._fields))._replace(
        stage_shed_mw=shed_mw, failed_stage=failed_stage, failed_branch=np.arange(1, 31)
    )
    stages = tell(path._replace(failed_cause=np.ones(30, int), failed_by=np.zeros(30, int)), branch=30)
    spans = [(1, 1), (2, 2), (3, 9), (10, 10), (11, 11), (12, 12), (13, 19), (20, 20)]
    assert [(stage.first, stage.last) for stage in stages] == spans
    assert [stage.shed_mw for stage in stages] == [shed_mw[last] for _, last in spans]
    assert sum(len(stage.named) + stage.unnamed for stage in stages) == 30
    assert (stages[3].named[0].branch, len(stages[3].named)) == (30, MOST_FAILURES)
