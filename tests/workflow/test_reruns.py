"""Each change does the least work, and gives the answer of a fresh run.

Which settings need new cascades is settled by the keys, and tested in full in tests/inputs/test_read.py.
"""

import shutil

import pandas as pd

from tests.studies import chunk_dates, figures
from tests.workflow.project import STUDY, SUMMARY


def test_with_no_change_nothing_runs(finished):
    (finished.folder / "six bus.m").touch()
    assert "Nothing to be done" in finished.snakemake("--dry-run", SUMMARY)
    assert finished.rules_run() == []


def test_touch_gives_no_error_and_passes_nothing_stale_for_fresh(finished):
    finished.snakemake("--touch", "--forceall")
    finished.configure(threshold_mw=10)
    finished.snakemake("--touch", SUMMARY)
    finished.snakemake(SUMMARY)
    finished.assert_as_if_fresh()


def test_a_new_question_keeps_the_cascades(finished):
    before = chunk_dates(finished.results)
    (finished.folder / "assets.csv").write_text("branch,cost\n2,5\n4,30\n5,10\n6,10\n")
    maintenance = {"candidates": [2, 4, 5, 6], "max_components": 3, "budget": 25, "random_factor": 0.3}
    finished.configure(threshold_mw=20, algorithm="greedy", assets="assets.csv", maintenance=maintenance)
    assert "prepare_case" not in finished.rules_run(SUMMARY)
    assert chunk_dates(finished.results) == before
    assert figures(finished.results)["plan"] == [2, 5, 6]
    assert [*finished.results.glob("report.html"), *finished.results.glob("figures/*")] == []
    finished.assert_as_if_fresh()


def test_a_tighter_error_adds_chunks_and_a_looser_one_samples_nothing(finished):
    first, original = chunk_dates(finished.results), figures(finished.results)
    finished.configure(credibility={"error": 0.08})
    finished.snakemake(SUMMARY)
    tighter = chunk_dates(finished.results)
    assert first.items() < tighter.items()
    finished.assert_as_if_fresh()

    finished.configure()
    assert "sample_chunk" not in finished.rules_run(SUMMARY)
    assert chunk_dates(finished.results) == tighter
    assert figures(finished.results) == original


def test_an_edited_case_is_sampled_afresh_even_without_snakemakes_records(finished):
    before, case = chunk_dates(finished.results), finished.folder / "six bus.m"
    case.write_text(case.read_text().replace("4\t1\t90", "4\t1\t80"))
    shutil.rmtree(finished.folder / ".snakemake")
    page = (finished.results / "report.html").read_text()
    finished.snakemake("my results/mine/report.html")
    assert not chunk_dates(finished.results).keys() & before.keys()
    assert pd.read_parquet(finished.results / "cascades").replicate.is_unique
    assert (finished.results / "report.html").read_text() != page
    finished.assert_as_if_fresh()


def test_one_study_of_several_runs_alone(finished):
    dates = {path: path.stat().st_mtime_ns for path in finished.results.rglob("*")}
    finished.configure(others={"other": STUDY | {"credibility": {"error": 0.5}}})
    finished.snakemake()
    assert (finished.results.parent / "other" / "report.html").exists()
    assert {path: path.stat().st_mtime_ns for path in finished.results.rglob("*")} == dates


def test_an_edit_to_the_reports_code_redraws_only_the_report(finished, edit_source):
    edit_source("report/study_page.py")
    assert finished.rules_run() == ["report", "publish", "all"]


def test_an_edit_to_the_simulators_code_samples_again(finished, edit_source):
    edit_source("dispatch/simplex.py")
    planned = finished.snakemake("--dry-run")  # a real run would compile the edited kernels
    assert "mine: drawing cascades" in planned
    assert "mine: drawing the report" in planned
