import csv
import dataclasses
import shutil

import pytest

from examples.other_simulator.simulate import write_table
from gridmaint import open_study, run_study
from gridmaint.base.estimate import Estimate
from gridmaint.report.findings import examine
from gridmaint.report.guesses import Basis
from gridmaint.report.study_page import write_report
from gridmaint.report.trust import checks
from tests.browser import assert_renders
from tests.report.pages import AWKWARD_ACTION, AWKWARD_NAME, Page, figure_files, files_of
from tests.studies import six_bus

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

USUAL = ("ranking", "risk_by_count", "exceedance", "convergence", "grid", "comparisons")


def test_the_page_renders_wide_and_narrow_with_the_answer_first(budget_study):
    wide, narrow = assert_renders(budget_study.folder / "report.html")
    assert wide["images"] == len(USUAL) + 1
    assert wide["scrolling_tables"] == 0
    for view in (wide, narrow):
        assert "blackout risk falls by" in view["first_screen"]
        assert AWKWARD_NAME in view["text"]
    for expected in ("Mill Road", "Converged", "Proven best", "Cross-checked"):
        assert expected in wide["first_screen"]


def test_the_headline_is_the_hold_outs_at_the_studys_confidence(plain_study, tmp_path):
    holdout = plain_study.summary.holdout.model_copy(update={"reduction": Estimate(0.4321, 0.005)})
    summary = plain_study.summary.model_copy(update={"holdout": holdout, "confidence": 0.8})
    study = dataclasses.replace(
        plain_study, folder=shutil.copytree(plain_study.folder, tmp_path / "copy"), summary=summary
    )
    write_report(study)
    text = Page(study).text
    assert "Maintain 2 assets: blackout risk falls by 43.2 ± 0.6%" in text
    assert "80% interval" in text
    assert "95% interval" not in text


def test_the_page_needs_no_other_file_and_its_figures_are_saved(plain_study):
    page = Page(plain_study)
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert figure_files(plain_study) == files_of(*USUAL)
    assert "MW a year" not in page.text


def test_drawing_again_gives_the_same_bytes_and_removes_only_our_stale_figures(plain_study, tmp_path):
    copy = open_study(shutil.copytree(plain_study.folder, tmp_path / "copy"))
    for name in ("risk_by_budget.svg", "mine.png"):
        (copy.folder / "figures" / name).touch()
    write_report(copy)
    assert figure_files(copy) == files_of(*USUAL) | {"mine.png"}
    assert (copy.folder / "report.html").read_bytes() == (plain_study.folder / "report.html").read_bytes()


def test_an_asset_table_brings_budget_years_and_names_as_text(budget_study):
    page, summary = Page(budget_study), budget_study.summary
    assert figure_files(budget_study) == files_of(*USUAL, "risk_by_budget")
    assert f"{AWKWARD_NAME}): {AWKWARD_ACTION}" in page.text
    assert "script" not in page.tags
    before, after = (risk.scaled(8760) for risk in (summary.holdout.risk_before, summary.holdout.risk_after))
    assert f"Load shed {before} → {after} MW a year" in page.text
    assert "Whole plan 3,500" in page.text
    assert "has no row for 5 branches" in page.text
    assert "Required: 7." in page.text
    assert f"4,000 3,500 {after} {summary.holdout.reduction.scaled(100)}% add 5" in page.text


def test_an_unknown_cost_is_not_taken_to_be_free(tmp_path):
    (tmp_path / "assets.csv").write_text("branch,cost\n4,100\n")
    study = run_study(six_bus(assets=tmp_path / "assets.csv"), tmp_path / "study")
    assert figure_files(study) == files_of(*USUAL)
    assert "no cost for 3 candidates" in Page(study).text
    assert "Whole plan unknown" in Page(study).text


@pytest.mark.parametrize(
    ("changes", "said", "figures"),
    [
        ({"threshold_mw": 1000, "credibility": {"max_samples": 5000}}, "no blackouts occurred", ["grid"]),
        (
            {"maintenance": {"candidates": []}},
            "there are no candidates",
            ["exceedance", "convergence", "grid"],
        ),
        ({"maintenance": {"max_components": 0}}, "no action within the limits", set(USUAL) - {"comparisons"}),
        (
            {
                "credibility": {"initial_samples": 200, "max_samples": 200},
                "validation": {"bootstrap_resamples": 0},
            },
            "too few blackouts to say what that gains",
            USUAL,
        ),
    ],
    ids=["no blackouts", "no candidates", "empty plan", "not converged"],
)
def test_a_study_with_no_answer_says_why_and_claims_no_benefit(changes, said, figures, tmp_path):
    study = run_study(six_bus(**changes), tmp_path)
    text = Page(study).text
    assert said in text
    assert "falls by" not in text
    assert ("Not converged" in text) == ("credibility" in changes)
    assert all(warning in text for warning in study.summary.warnings)
    assert figure_files(study) == files_of(*figures)


def test_a_plan_whose_branches_never_fail_is_not_said_to_raise_the_risk(tmp_path):
    (tmp_path / "assets.csv").write_text("branch,maintain\n4,must\n")
    steady = {"transformer": {"random": 1e-9, "at_limit": 0}}
    text = Page(run_study(six_bus(assets=tmp_path / "assets.csv", failure=steady), tmp_path / "study")).text
    assert "no gain that this sample can measure" in text
    assert "rises by" not in text


def test_a_plan_that_rules_out_every_drawn_blackout_is_not_called_certain(tmp_path):
    perfect = {"candidates": "all", "max_components": 9, "random_factor": 0, "overload_factor": 0}
    study = run_study(six_bus(maintenance=perfect, credibility={"initial_samples": 2000}), tmp_path)
    assert "± 0 is not certainty" in Page(study).text


def test_a_long_plan_on_a_large_grid_gains_a_full_list_and_close_ups(tmp_path):
    settings = {
        "case": "ieee118",
        "maintenance": {"candidates": "all", "max_components": 14},
        "algorithm": "greedy",
        "search_limit": 5000,
        "credibility": {"max_samples": 5000},
        "validation": {"bootstrap_resamples": 0},
    }
    study = run_study(settings, tmp_path)
    text = Page(study).text
    assert figure_files(study) == files_of(*USUAL, "close_ups")
    assert text.partition("Risk it removes")[2].partition("Whole plan")[0].count(", circuit ") == 14
    whole_plan = text.partition("row in the case")[2].partition("Ranking")[0]
    assert all(line.label in whole_plan for line in study.summary.maintained)
    assert 14 in [step.limit for step in examine(study).by_count]


def test_a_study_with_no_grid_points_to_draws_of_its_table(tmp_path):
    table = tmp_path / "cascades.csv"
    write_table(table, draws=6000, seed=1)
    settings = {
        "cascades": table,
        "maintenance": {"max_components": 2},
        "validation": {"bootstrap_resamples": 10},
    }
    study = run_study(settings, tmp_path / "study")
    assert figure_files(study) == files_of(*USUAL) - files_of("grid", "comparisons")
    assert "DC power flow" not in Page(study).text
    with table.open(encoding="utf-8") as file:
        loss_mw = {int(row["draw"]): float(row["loss_mw"]) for row in csv.DictReader(file)}
    named = [each for draws in examine(study).table_draws.values() for each in draws]
    assert len(named) == 6
    assert all(each.loss_mw == loss_mw[each.draw] for each in named)


def test_each_failed_check_is_named(plain_study):
    good = plain_study.summary
    better = good.firmness.runner_ups[0].model_copy(update={"shortfall": Estimate(-0.1, 0.01)})
    bad = good.model_copy(
        update={
            "converged": False,
            "proven_optimal": False,
            "gap_mw": 0.123,
            "resimulation": good.resimulation.model_copy(update={"agrees": False}),
            "firmness": good.firmness.model_copy(update={"runner_ups": [better]}),
        }
    )
    assert [check.tone for check in checks(good, plain_study.settings, Basis([], "", ""))[:4]] == ["good"] * 4
    found = checks(bad, plain_study.settings.model_copy(update={"case": "ieee57"}), Basis([], "", ""))
    assert [check.verdict for check in found[:4]] == [
        "Not converged",
        "Not proven",
        "Check failed",
        "Outdone",
    ]
    assert "0.13 MW" in found[1].detail
    assert "calibrated" in found[4].detail
