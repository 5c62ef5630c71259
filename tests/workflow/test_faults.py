import json
import os
import signal
import subprocess
import time

from tests.studies import chunk_dates, figures
from tests.workflow.project import SUMMARY


def kill_when(project, pattern):
    """Start a run, and kill it with all its jobs as soon as a file that matches appears."""
    run = subprocess.Popen(
        project.command(SUMMARY), cwd=project.folder, stderr=subprocess.DEVNULL, start_new_session=True
    )
    while not any(project.results.glob(pattern)):
        assert run.poll() is None, f"the run ended before {pattern} appeared"
        time.sleep(0.002)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    project.snakemake("--unlock")


def test_a_run_killed_again_and_again_keeps_its_chunks_and_gives_the_same_answer(empty, first_run):
    kept = {}
    for pattern in ("logs/sample_chunk-*", "cascades/*.parquet", "work/*/round-0.json", "logs/summarise.log"):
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
    summary.write_text(json.dumps({"format_version": 2}))
    assert "summary.json: is in format 2" in finished.snakemake(succeeds=False)
    assert json.loads(summary.read_text()) == {"format_version": 2}
