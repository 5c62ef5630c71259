"""Whole runs of the workflow, each in an empty folder, with the kernels already compiled."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

from gridmaint.settings.config import read_config_file
from gridmaint.settings.values import merged
from gridmaint.steps.prepare_case import compile_kernels
from scripts.benchmarks.runs import Run, run_workflow, time_snakemake
from scripts.benchmarks.workloads import MATPOWER_CASES, ROOT, exactly, first_release, shipped_settings

REPEATS = 3
FEWER = {"maintenance": {"max_components": 6}}
LONG_DRAWS = 16_000_000


def run_afresh(study: dict[str, Any] | None, cores: int = 2) -> Run:
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        return run_workflow(Path(folder), study, cores)


def shipped() -> None:
    print("ieee300:", run_afresh(shipped_settings("ieee300")))
    print("the default target:", run_afresh(None))


def against_first_release() -> None:
    """ieee300 as that release ships it: afresh, with nothing to do, and with another max_components."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        checkouts = {"first release": first_release(scratch / "old"), "now": ROOT}
        study = read_config_file(scratch / "old" / "config.yaml")["studies"]["ieee300"]
        stages = {"afresh": study, "nothing to do": study, "max_components": merged(study, FEWER)}
        runs: dict[tuple[str, str], list[Run]] = {}
        for repeat in range(1 + REPEATS):  # the first fills the caches
            for version, checkout in checkouts.items():
                for stage, settings in (
                    stages.items() if repeat else [("warm-up", merged(study, exactly(5000)))]
                ):
                    run = run_workflow(scratch / f"{version} {repeat}", settings, checkout=checkout)
                    runs.setdefault((stage, version), []).append(run)
        for stage in stages:
            old, new = (statistics.median(run.seconds for run in runs[stage, each]) for each in checkouts)
            answers = [_answer(runs[stage, each][0]) for each in checkouts]
            same = "the same answer" if answers[0] == answers[1] else f"OTHER ANSWERS: {answers}"
            print(f"{stage}: {new:.2f} s against {old:.2f} s, or {new / old:.2f} of it; {same}")
        (scratch / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
        floor = statistics.median(time_snakemake(scratch, scratch / "Snakefile", 2) for _ in range(REPEATS))
        print(f"Snakemake alone, on a Snakefile of one empty rule: {floor:.2f} s")


def _answer(run: Run) -> list[object]:
    summary = run.summaries["study"]
    return [summary["plan"], summary["samples"], round(summary["holdout"]["reduction"]["mean"], 9)]


def large_grids() -> None:
    for case in ("case_ACTIVSg2000", "case2383wp", "case_ACTIVSg10k"):
        study = {"case": str(MATPOWER_CASES / f"{case}.m"), "maintenance": {"candidates": "all"}}
        print(f"{case}:", run_afresh(study | exactly(1_000_000)), flush=True)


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
