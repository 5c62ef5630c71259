import errno
import os
from itertools import pairwise

import pandas as pd
import pytest

from examples.other_simulator import simulate
from gridmaint import GridmaintError, run_study
from gridmaint.report.terminal import describe_evaluation, describe_study
from gridmaint.settings.config import read_config_file
from gridmaint.steps import sample_chunk as sampling
from tests.reference import assert_agrees
from tests.studies import assert_same_figures, chunk_dates, figures, merged, six_bus
from tests.workflow.project import ROOT


def run(folder, **changes):
    return run_study(six_bus(**changes), folder, report=False)


def warned(study, text):
    return any(text in warning for warning in study.summary.warnings)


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
    for other in summary.firmness.runner_ups:
        assert_agrees(other.shortfall, (exact_risk(other.plan) - exact_risk([4, 5])) / exact_risk())
    assert [other.distinguishable for other in summary.firmness.runner_ups] == [True] * 5
    assert [(pick.branch, pick.share) for pick in summary.firmness.picks] == [(4, 1), (5, 1)]


def test_ieee300_takes_several_rounds_and_meets_its_target_at_any_chunk_size(tmp_path):
    settings = merged(
        read_config_file(ROOT / "config.yaml")["studies"]["ieee300"],
        {"validation": {"bootstrap_resamples": 5}},
    )
    summary = run_study(settings, tmp_path / "usual", report=False).summary
    assert len(summary.rounds) > 1
    assert summary.converged
    assert summary.relative_error <= 0.1
    assert (summary.grid.lines, summary.grid.transformers, len(summary.plan)) == (304, 107, 8)
    assert all(
        later.samples >= earlier.required_samples > earlier.samples
        for earlier, later in pairwise(summary.rounds)
    )
    run_study(settings | {"sampling": {"chunk_size": 7919}}, tmp_path / "small", report=False)
    assert_same_figures(figures(tmp_path / "usual"), figures(tmp_path / "small"))


def test_a_target_for_the_reduction_holds_on_the_holdout(tmp_path):
    loose, tight = (
        run(tmp_path / "loose").summary,
        run(tmp_path / "tight", credibility={"reduction_error": 0.02}).summary,
    )
    errors = [each.holdout.reduction.half_width() / each.holdout.reduction.mean for each in (loose, tight)]
    assert errors[0] > 0.02 >= errors[1]


def test_at_max_samples_the_results_are_written_and_say_so(tmp_path):
    study = run(tmp_path, credibility={"error": 0.001, "max_samples": 7000})
    assert (study.summary.samples, study.summary.converged) == (7000, False)
    assert warned(study, "has not converged")


def test_a_round_with_few_blackouts_never_passes(tmp_path):
    rounds = run(tmp_path, credibility={"error": 0.99, "initial_samples": 200}).summary.rounds
    assert rounds[0].blackouts < 30 <= rounds[-1].blackouts
    assert rounds[0].relative_error < 0.99
    assert rounds[1].samples >= 2 * rounds[0].samples


def test_few_blackouts_and_heavy_tails_are_warned_of(tmp_path):
    assert warned(run(tmp_path, credibility={"initial_samples": 200, "max_samples": 200}), "too few to trust")
    assert warned(run(tmp_path, credibility={"initial_samples": 1500, "max_samples": 1500}), "Heavy tails")


def test_a_reduction_that_rests_on_few_failures_is_warned_of(tmp_path):
    # With no overloads, a plan makes a cascade rarer exactly if one of its components fails in it.
    study = run(tmp_path, failure={"transformer": {"at_limit": 0}})
    assert not warned(study, "may be far too narrow")
    cascades = pd.read_parquet(tmp_path / "holdout").query(f"replicate < {study.summary.holdout.samples}")
    blackouts = cascades[cascades.loss_mw > 0].failed_branch
    assert (
        study.summary.holdout.helped_blackouts
        == blackouts.map(lambda failed: bool(set(failed) & set(study.summary.plan))).sum()
    )
    steady = run(tmp_path, failure={"transformer": {"random": 1e-9, "at_limit": 1e-9}})
    assert "makes none of" in steady.evaluate(["T1"]).warnings[0]
    assert "Reduction    none seen" in describe_evaluation(steady, steady.evaluate(["T1"]))
    assert warned(steady, "set maintenance.candidates to all")
    assert not warned(study, "set maintenance.candidates to all")


def test_a_wrong_reweighting_would_be_caught_by_resimulation(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling.Sampler, "maintained", lambda self, catalogue, actions: self)
    assert warned(run(tmp_path), "Resimulating the maintained grid disagrees")


@pytest.mark.parametrize(
    ("change", "statement"),
    [
        ({"threshold_mw": 1e6, "credibility": {"max_samples": 20_000}}, "no blackouts occurred"),
        ({"maintenance": {"candidates": []}}, "there are no candidates"),
        (
            {"maintenance": {"random_factor": 1.5, "overload_factor": 1.2}},
            "no action within the limits lowers the risk",
        ),
    ],
)
def test_a_study_with_nothing_to_maintain_says_so(tmp_path, change, statement):
    study = run(tmp_path, **change)
    assert study.summary.plan == []
    assert statement in describe_study(study)
    assert pd.read_csv(tmp_path / "plan.csv").empty


def test_a_budget_picks_among_actions_and_names_stay_text(tmp_path, exact_risk):
    (tmp_path / "assets.csv").write_text(
        "branch,name,action,cost,random_factor,overload_factor\n"
        "4,=1+1,inspect,1,0.9,1\n4,=1+1,replace,10,0.1,0.5\n5,South,replace,10,0.1,0.5\n"
    )
    limits = {"candidates": [4, 5], "budget": 12}
    summary = run(tmp_path / "out", assets=str(tmp_path / "assets.csv"), maintenance=limits).summary
    assert [(line.branch, line.action, line.cost) for line in summary.maintained] == [(4, "replace", 10)]
    assert_agrees(summary.holdout.risk_after, exact_risk([4]))
    assert list(pd.read_csv(tmp_path / "out" / "plan.csv").name) == ["'=1+1"]


def test_cascades_from_another_simulator_give_its_known_answer(tmp_path):
    simulate.write_table(tmp_path / "town.csv", 40_000, 1)
    study = run_study(
        {"cascades": tmp_path / "town.csv", "maintenance": {"max_components": 2}}, tmp_path / "out"
    )
    (tmp_path / "town.csv").unlink()
    assert [line.label for line in study.summary.maintained] == ["1 (East)", "3 (North)"]
    assert_agrees(study.summary.holdout.risk_after, simulate.exact_risk_mw(frozenset({"East", "North"})))
    assert_agrees(study.evaluate(["north"]).risk_after, simulate.exact_risk_mw(frozenset({"North"})))
    assert "East" in (tmp_path / "out" / "report.html").read_text()


def test_a_small_cascade_table_says_how_many_more_draws_it_needs(tmp_path):
    simulate.write_table(tmp_path / "town.csv", 2000, 1)
    study = run_study({"cascades": tmp_path / "town.csv"}, tmp_path / "out", report=False)
    more = 2 * study.summary.rounds[-1].required_samples - 2000
    assert more > 0
    assert warned(study, f"{more:,} more draws")


@pytest.mark.parametrize("failing_write", range(13))
def test_a_full_disk_at_any_write_names_the_file_and_loses_nothing(tmp_path, monkeypatch, failing_write):
    quick = {"credibility": {"error": 0.5}}
    run(tmp_path, **quick)
    before, dates, writes = figures(tmp_path), chunk_dates(tmp_path), iter(range(100))

    def fsync(_):
        if next(writes) == failing_write:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(GridmaintError, match=rf"^{tmp_path}.*: the disk is full\. Free some space"):
            run(tmp_path, **quick, sampling={"seed": 2})
    assert figures(tmp_path) == before
    assert dates.items() <= chunk_dates(tmp_path).items()
    assert not list(tmp_path.rglob("*.partial"))
    assert (
        run(tmp_path, **quick, sampling={"seed": 2}).summary.risk_before.mean != before["risk_before"]["mean"]
    )
