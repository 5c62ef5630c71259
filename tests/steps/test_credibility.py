import pytest

from examples.other_simulator import simulate
from gridmaint import run_study
from gridmaint.analysis.rounds import Verdict
from tests.reference_year import year_study
from tests.steps.runs import run, warned, with_assets
from tests.studies import merged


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


def test_a_small_cascade_table_says_how_many_more_draws_it_needs(tmp_path):
    simulate.write_table(tmp_path / "town.csv", 2000, 1)
    study = run_study({"cascades": tmp_path / "town.csv"}, tmp_path / "out", report=False)
    more = 2 * study.summary.rounds[-1].required_samples - 2000
    assert more > 0
    assert warned(study, f"{more:,} more draws")


def test_a_target_for_the_regret_samples_until_the_choice_is_sure(tmp_path):
    loose = run(tmp_path / "loose", credibility={"error": 0.3}).summary
    sure = run(tmp_path / "sure", credibility={"error": 0.3, "regret": 0.02}).summary
    assert loose.regret > 0.02 >= sure.regret > 0
    assert (sure.plan, sure.converged, sure.warnings) == ([4, 5], True, [])
    assert sure.rounds[0].regret == pytest.approx(loose.regret)
    assert sure.rounds[-1].regret == sure.regret
    assert sure.holdout.samples == sure.samples
    assert 1 < len(sure.rounds) <= 3


def test_a_regret_that_is_out_of_reach_says_so(tmp_path):
    study = run(tmp_path, credibility={"error": 0.3, "regret": 0.001, "max_samples": 7000})
    assert not study.summary.converged
    assert warned(study, "against a target of 0.1%")


def test_sampling_stops_once_no_plan_could_matter(tmp_path):
    harmful = {"random_factor": 1.5, "overload_factor": 1.2}
    summary = run(tmp_path, maintenance=harmful, credibility={"error": 0.3, "regret": 0.05}).summary
    assert (summary.plan, summary.converged, summary.regret) == ([], True, 1)
    assert summary.regret_mw < 0.01 * summary.holdout.risk_before.mean
    assert summary.samples < 1_000_000


def test_limits_that_leave_no_choice_have_no_regret(tmp_path):
    summary = run(tmp_path, maintenance={"max_components": 0}, credibility={"regret": 0.05}).summary
    assert (summary.regret, summary.converged) == (0, True)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"threshold_mw": 5000}, "above the year's peak demand of 358.0 MW"),
        ({"failure": {kind: {"outages_per_year": 0} for kind in ("line", "transformer")}}, "No branch ever"),
    ],
)
def test_a_year_in_which_no_blackout_can_count_stops_at_once_and_says_why(tmp_path, changes, cause):
    few = {"credibility": {"initial_samples": 200, "max_samples": 2000}}
    summary = run_study(merged(year_study("real_rates"), changes | few), tmp_path, report=False).summary
    assert [each.samples for each in summary.rounds] == [200]
    (warning,) = summary.warnings
    assert cause in warning


@pytest.mark.parametrize("required", [[], [6]])
def test_work_whose_gain_cannot_be_told_from_nothing_is_withheld(tmp_path, required):
    table = "branch,maintain\n" + "".join(f"{n},{'must' * (n in required)}\n" for n in (4, 5, 6, 7))
    # By the oracle, no transformer gains as much as 1% with these effects. A small sample thinks otherwise.
    changes = {
        "maintenance": {"random_factor": 0.8, "overload_factor": 1.5},
        "credibility": {"error": 0.9, "initial_samples": 600},
    }
    study = with_assets(tmp_path, table, **changes)
    withheld = Verdict.read(max((tmp_path / "out").rglob("round-*.json"))).withheld
    assert (study.summary.plan, study.summary.converged) == (required, True)
    assert study.summary.rounds[-1].plan == required
    assert {*withheld.plan} > {*required} and withheld.shortfall.interval()[1] >= 0
