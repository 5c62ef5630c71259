import json
import os
import shutil
import signal
import subprocess
import time

import yaml

from tests.studies import chunk_dates, figures
from tests.workflow.project import SUMMARY, Project

STREAMS = ("cascades", "holdout", "resimulation")


def kill_when(project, pattern):
    """Start a run, and kill it with all its jobs as soon as a file that matches appears."""
    run = subprocess.Popen(
        project.command(SUMMARY),
        cwd=project.folder,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    while not any(project.results.glob(pattern)):
        assert run.poll() is None, f"the run ended before {pattern} appeared"
        time.sleep(0.002)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()


def test_a_run_killed_again_and_again_keeps_its_chunks_and_gives_the_same_answer(empty, first_run):
    kept = {}
    for pattern in ("*/.*.parquet.*", "cascades/*.parquet", "work/*/round-0.json", "work/*/validation.json"):
        kill_when(empty, pattern)
        assert kept.items() <= chunk_dates(empty.results).items()
        kept = chunk_dates(empty.results)
    empty.snakemake(SUMMARY)
    assert chunk_dates(empty.results) == kept
    assert figures(empty.results) == figures(first_run[0].results)


def test_a_damaged_chunk_is_named_the_old_results_stay_and_deleting_it_recovers(finished):
    results = {
        name: (finished.results / name).read_bytes() for name in ("summary.json", "plan.csv", "report.html")
    }
    (chunk,) = (finished.results / "cascades").iterdir()
    chunk.write_bytes(chunk.read_bytes()[:500])
    finished.configure(threshold_mw=10)
    assert f"{chunk.name}: is damaged or cut short. Delete that file" in finished.snakemake(succeeds=False)
    assert {name: (finished.results / name).read_bytes() for name in results} == results

    chunk.unlink()
    assert finished.rules_run(SUMMARY).count("sample_chunk") == 1
    finished.assert_as_if_fresh()


def test_a_chunk_swapped_for_another_is_noticed_with_no_change_of_settings(finished):
    (chunk,), (other,) = (
        (finished.results / "cascades").iterdir(),
        (finished.results / "resimulation").iterdir(),
    )
    chunk.write_bytes(other.read_bytes())
    assert f"{chunk.name}: holds other draws" in finished.snakemake(succeeds=False)


def test_a_deleted_chunk_is_drawn_again(finished):
    before = figures(finished.results)
    (chunk,) = (finished.results / "holdout").iterdir()
    chunk.unlink()
    assert finished.rules_run(SUMMARY).count("sample_chunk") == 1
    assert figures(finished.results) == before


def test_results_of_a_newer_format_are_not_written_over(finished):
    summary = finished.results / "summary.json"
    summary.write_text(json.dumps({"format_version": 99}))
    assert "summary.json: is in format 99" in finished.snakemake(succeeds=False)
    assert json.loads(summary.read_text()) == {"format_version": 99}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_failed_report_leaves_the_last_study_whole_whatever_is_asked_for(finished, edit_source):
    before = {path: data for path, data in contents(finished.results).items() if path.parent.name != "logs"}
    finished.configure(sampling={"seed": 2})
    edit_source("steps/report.py", "from gridmaint import GridmaintError\nraise GridmaintError('no ink')\n")
    for targets in ([], [SUMMARY, "my results/mine/report.html", "--keep-going"]):
        assert "gridmaint: no ink" in finished.snakemake(*targets, succeeds=False)
        assert before.items() <= contents(finished.results).items()


def test_results_above_the_working_folder_touch_nothing_else(finished):
    """Snakemake keeps a backup of an `update` output under .snakemake/backups/../../my results."""
    inner = finished.folder / "a" / "b"
    bystander = shutil.copytree(finished.results, inner / "my results" / "mine")
    shutil.copy(finished.folder / "six bus.m", inner)
    finished.configure(threshold_mw=10)
    config = yaml.safe_load((finished.folder / "config.yaml").read_text())
    (inner / "config.yaml").write_text(yaml.safe_dump(config | {"results_dir": "../../my results"}))
    before = contents(bystander)
    Project(inner).snakemake(f"../../{SUMMARY}")
    assert contents(bystander) == before
    finished.assert_as_if_fresh()


def test_deleting_the_model_and_the_work_draws_nothing_again(finished):
    dates, before = chunk_dates(finished.results, STREAMS), figures(finished.results)
    for folder in ("model", "work"):
        shutil.rmtree(finished.results / folder)
    assert {"prepare_case", "sample_chunk"} & set(finished.rules_run(SUMMARY)) == {"prepare_case"}
    assert (chunk_dates(finished.results, STREAMS), figures(finished.results)) == (dates, before)
