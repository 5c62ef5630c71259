import pytest

from gridmaint.steps import sample_chunk as sampling
from tests.reference import assert_agrees
from tests.steps.runs import run, warned


@pytest.mark.parametrize("method", ["plain", "importance", "splitting"])
def test_a_study_finds_the_best_plan_and_its_exact_benefit(tmp_path, exact_risk, method):
    summary = run(tmp_path, credibility={"error": 0.03}, sampling={"method": method}).summary
    assert (summary.plan, summary.converged, summary.proven_optimal, summary.warnings) == (
        [4, 5],
        True,
        True,
        [],
    )
    assert summary.relative_error == pytest.approx(
        1.959964 * summary.risk_after.stderr / summary.risk_after.mean
    )
    assert summary.relative_error <= 0.03
    assert summary.holdout.samples == summary.samples
    assert summary.holdout.risk_before != summary.risk_before
    assert_agrees(summary.holdout.reduction, 1 - exact_risk([4, 5]) / exact_risk())
    assert_agrees(summary.resimulation.risk_after, exact_risk([4, 5]))
    assert_agrees(summary.maintained[0].reduction_alone, 1 - exact_risk([4]) / exact_risk())
    assert_agrees(
        summary.maintained[0].reduction_added, (exact_risk([5]) - exact_risk([4, 5])) / exact_risk()
    )


def test_a_wrong_reweighting_would_be_caught_by_resimulation(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling.Sampler, "maintained", lambda self, catalogue, actions: self)
    assert warned(run(tmp_path), "Resimulating the maintained grid disagrees")
