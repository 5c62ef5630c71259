from datetime import date

import pandas as pd
import pytest

from gridmaint.report.terminal import describe_evaluation, describe_study
from tests.reference import assert_agrees
from tests.steps.runs import exact_year_mwh, run, run_year, warned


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


def test_a_sample_with_no_blackout_bounds_what_it_could_have_missed(tmp_path):
    study = run(tmp_path, threshold_mw=1e6, credibility={"max_samples": 5000})
    # Any higher a chance of blackout would give 5,000 empty draws less than once in 40 times.
    chance = 1 - 0.025 ** (1 / 5000)
    assert study.summary.regret_mw == pytest.approx(chance * study.summary.grid.demand_mw, rel=1e-3)
    assert warned(study, "a plan that it missed would remove at most")
    assert (study.summary.provenance.grid_name, study.summary.provenance.run_date <= date.today()) == (
        "six_bus",
        True,
    )


def test_a_value_of_lost_load_turns_the_saving_into_money(tmp_path):
    changes = {"year": {"value_of_lost_load": 1000}, "maintenance": {"default_cost": 250_000}}
    summary, exact = run_year(tmp_path, "real_rates", **changes).summary, exact_year_mwh("real_rates")
    saved = 1000 * (exact[()] - exact[4, 5])
    assert summary.cost == 500_000
    assert_agrees(summary.money.saved_per_year, saved)
    assert_agrees(summary.money.payback_years, 500_000 / saved)


def test_the_notes_say_what_auto_chose(tmp_path):
    notes = run(tmp_path, sampling={"method": "auto"}).summary.notes
    assert sum("auto" in note for note in notes) == 1
