import json
import re

import pandas as pd
import pytest

from gridmaint import open_study
from tests.studies import assert_same_figures, figures
from tests.workflow.project import ROOT, STUDY, SUMMARY


def test_a_run_ends_by_printing_the_answer(first_run):
    project, printed = first_run
    summary = open_study(project.results).summary
    assert summary.plan == [4, 5]
    assert len(summary.rounds) > 1
    assert "4 (T1, buses 1-4, circuit 1)" in printed
    assert f"Reduction    {summary.holdout.reduction.scaled(100)} %" in printed
    assert f"Risk after   {summary.holdout.risk_after} MW" in printed
    assert "Report: my results/mine/report.html" in printed
    assert list(pd.read_csv(project.results / "plan.csv").branch) == [4, 5]
    assert all(log.read_text() for log in (project.results / "logs").iterdir())


def test_the_rules_and_the_python_api_give_equal_results(first_run):
    first_run[0].assert_as_if_fresh()


def test_cores_and_chunk_size_change_nothing(first_run, empty):
    empty.configure(sampling={"chunk_size": 4001})
    empty.snakemake(SUMMARY, cores=32)
    assert len(list((empty.results / "cascades").iterdir())) > 1
    assert_same_figures(figures(empty.results), figures(first_run[0].results))


def test_a_large_study_has_a_job_for_each_of_32_cores(empty):
    empty.configure(credibility={"initial_samples": 8_000_000, "max_samples": 8_000_000})
    planned = empty.snakemake("--dry-run", cores=32)
    assert int(re.search(r"^sample_chunk +(\d+)", planned, re.MULTILINE)[1]) >= 32
    assert not (empty.folder / "my results").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"treshold_mw": 5}, "threshold_mw"),
        ({"case": "lost.m"}, "studies.mine: case: lost.m"),
    ],
)
def test_a_bad_setting_stops_the_run_before_any_job(empty, changes, message):
    empty.configure(**changes)
    (line,) = [line for line in empty.snakemake(succeeds=False).splitlines() if line.startswith("gridmaint:")]
    assert message in line
    assert not (empty.folder / "my results").exists()


def test_a_configfile_adds_its_studies_to_the_shipped_ones_and_runs_only_those(empty):
    (empty.folder / "config.yaml").rename(empty.folder / "mine.yaml")
    planned = empty.snakemake("--dry-run", "--configfile", "mine.yaml")
    assert "mine: preparing the case" in planned
    assert "ieee57: " not in planned
    planned = empty.snakemake("my results/ieee57/summary.json", "--dry-run", "--configfile", "mine.yaml")
    assert "ieee57: preparing the case" in planned


def test_the_linter_finds_nothing(empty):
    assert "in a good condition" in empty.snakemake("--lint")


def test_a_module_follows_the_config_that_it_is_given(empty):
    given = {"results_dir": "elsewhere", "studies": {"theirs": STUDY}}
    empty.snakefile = empty.folder / "Snakefile"
    empty.snakefile.write_text(
        f"module grid:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {json.dumps(given)}\n"
        "use rule * from grid as grid_*\n"
    )
    planned = empty.snakemake("--dry-run", "elsewhere/theirs/summary.json")
    assert "theirs: preparing the case" in planned
    assert "grid_prepare_case" in planned


def test_a_job_that_reads_the_snakefile_again_gets_the_settings_of_the_run(empty):
    """Without threads, each job starts Snakemake afresh, as on a cluster."""
    (empty.folder / "config.yaml").rename(empty.folder / "mine.yaml")
    (empty.folder / "config.yaml").write_text("studies: {mine: {cascades: other.csv}}")
    flags = ["--configfile", "mine.yaml", "--replace-workflow-config", "--workflow-profile", "none"]
    empty.snakemake(*flags, "--until", "list_candidates")
    assert len(list(empty.results.glob("model/catalogue-*.npz"))) == 1
