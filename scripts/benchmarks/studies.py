"""Whole runs of the workflow, each in an empty folder, with the kernels already compiled."""

import statistics
import tempfile
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import Any

from gridmaint.settings.values import merged
from gridmaint.steps.prepare_case import compile_kernels
from scripts.benchmarks.many_cores import measure
from scripts.benchmarks.runs import Run, run_workflow
from scripts.benchmarks.workloads import (
    MATPOWER_CASES,
    ROOT,
    exactly,
    last_release,
    rts_year,
    shipped_settings,
)

REPEATS = 3
LONG_DRAWS = 16_000_000


def run_afresh(study: dict[str, Any] | None, cores: int = 2) -> Run:
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        return run_workflow(Path(folder), study, cores)


def shipped(rts: Path | None) -> None:
    print("the default target:", run_afresh(None))
    with tempfile.TemporaryDirectory() as folder:
        measure("ieee300", shipped_settings("ieee300"), Path(folder))
    if rts is not None:
        with tempfile.TemporaryDirectory() as folder:
            measure("the RTS-GMLC year", rts_year(rts, Path(folder)), Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        study = {"case": str(MATPOWER_CASES / "case_ACTIVSg10k.m"), "maintenance": {"candidates": "all"}}
        measure("case_ACTIVSg10k, one operating point", study | exactly(1_000_000), Path(folder))


def against_last_release(rts: Path | None) -> None:
    """Each sampler's study, with the same number of draws. The checkouts take turns."""
    point = shipped_settings("ieee300")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        studies = {
            "plain": point | exactly(3_000_000),
            "guided": merged(point | exactly(20_000), {"sampling": {"method": "importance"}}),
        }
        if rts is not None:
            studies["year"] = rts_year(rts, scratch) | exactly(20_000)
        checkouts = {"before": last_release(scratch / "release"), "now": ROOT}
        for title, study in studies.items():
            runs: dict[str, list[Run]] = {version: [] for version in checkouts}
            for repeat, version in product(range(1 + REPEATS), checkouts):  # the first fills the caches
                folder, settings = (
                    scratch / f"{title} {version} {repeat}",
                    study if repeat else study | exactly(500),
                )
                runs[version].append(run_workflow(folder, settings, checkout=checkouts[version]))
            for part, seconds in (("whole run", attrgetter("seconds")), ("sampling jobs", _sampling_seconds)):
                old, new = (statistics.median(map(seconds, each[1:])) for each in runs.values())
                print(f"{title}, {part}: {new:.1f} s against {old:.1f} s, or {new / old:.2f} of it")
            old, new = (_answer(each[-1]) for each in runs.values())
            print("  the same answer" if old == new else f"  other answers: {new} against {old}", flush=True)


def _sampling_seconds(run: Run) -> float:
    return sum(job.seconds for job in run.jobs.values() if job.rule == "sample_chunk")


def _answer(run: Run) -> list[object]:
    summary = run.summaries["study"]
    return [summary["plan"], summary["samples"], round(summary["holdout"]["reduction"]["mean"], 9)]


def scaling() -> None:
    """A study of many quick draws, whose analysis takes a share of the time, and one of dear draws."""
    _one_core_against_two(shipped_settings("ieee300") | exactly(LONG_DRAWS))
    _one_core_against_two({"case": str(MATPOWER_CASES / "case_ACTIVSg10k.m")} | exactly(3_000_000))


def _one_core_against_two(study: dict[str, Any]) -> None:
    both, alone = (run_afresh(study, cores) for cores in (2, 1))
    print(f"{Path(study['case']).stem} on two cores: {both}")
    print(f"one core: {alone.seconds:.1f} s, or {alone.seconds / both.seconds:.2f} times that")
    for rule in dict.fromkeys(job.rule for job in both.jobs.values()):
        two, one = (
            sum(job.seconds for job in run.jobs.values() if job.rule == rule) for run in (both, alone)
        )
        print(f"  {rule}: {one:.1f} s of jobs on one core, {two:.1f} s on two")


def scheduler() -> None:
    """500 chunks choose the plan and 500 are the hold-out. Each is tiny, so that overhead shows."""
    tiny = {"sampling": {"chunk_size": 1000}, "validation": {"resimulation_samples": 0}}
    run = run_afresh(shipped_settings("ieee57") | exactly(500_000) | tiny)
    outside = run.seconds - sum(job.seconds for job in run.jobs.values()) / 2
    print(f"1,000 chunks: {run}")
    print(f"outside the jobs' own steps: {outside:.0f} s, or {outside / len(run.jobs):.3f} s a job")
