"""What to ask of a cluster for each job: generous estimates that double with each retry."""

import math
from collections.abc import Callable

from gridmaint.base.errors import plain_errors
from gridmaint.store.rounds import read_verdicts
from gridmaint.workflow.pipeline import Pipeline, Wildcards

Request = dict[str, Callable[[Wildcards, int], int]]

START_UP_MB = 1200  # Slurm also counts the two Snakemake processes that wrap each job
MB_PER_BRANCH = 0.08  # the rows of a deep cascade's dispatch
MB_PER_MILLION_DRAWS = 150  # matrices, where one draw in ten is a blackout
START_UP_MINUTES = 10  # with room to compile the kernels on a new kind of node
SECONDS_PER_DRAW_AND_BRANCH = {"plain": 2e-7, "importance": 4e-6, "splitting": 4e-6, "auto": 4e-6}
MINUTES_PER_MILLION_DRAWS = 2


def memory_mb(branches: int, draws_held: int, attempt: int) -> int:
    """`draws_held` is 0 for a sampling job, whose memory does not grow with its draws."""
    needed_mb = START_UP_MB + MB_PER_BRANCH * branches + MB_PER_MILLION_DRAWS * draws_held / 1e6
    return math.ceil(needed_mb * 2 ** (attempt - 1))


def sampling_minutes(branches: int, draws: int, method: str, attempt: int) -> int:
    minutes = START_UP_MINUTES + SECONDS_PER_DRAW_AND_BRANCH[method] * branches * draws / 60
    return math.ceil(minutes * 2 ** (attempt - 1))


def analysis_minutes(branches: int, draws: int, attempt: int) -> int:
    minutes = START_UP_MINUTES + branches / 1000 + MINUTES_PER_MILLION_DRAWS * draws / 1e6
    return math.ceil(minutes * 2 ** (attempt - 1))


def for_sampling(pipeline: Pipeline) -> Request:
    def minutes(wildcards: Wildcards, attempt: int) -> int:
        draws = int(wildcards.get("stop", 0)) - int(wildcards.get("start", 0))
        method = pipeline.config.studies[wildcards.study].sampling.method
        return sampling_minutes(_branches(pipeline, wildcards), draws, method, attempt)

    return {
        "mem_mb": lambda wildcards, attempt: memory_mb(_branches(pipeline, wildcards), 0, attempt),
        "runtime": minutes,
    }


def for_analysis(pipeline: Pipeline) -> Request:
    def size(wildcards: Wildcards) -> tuple[int, int]:
        if not wildcards.get("study"):
            return 0, 0
        if samples := wildcards.get("samples"):
            return _branches(pipeline, wildcards), int(samples)
        with plain_errors():
            verdicts = read_verdicts(pipeline.layout(wildcards.study))
        draws = 2 * verdicts[-1].round.samples if verdicts else 0  # the hold-out too
        return _branches(pipeline, wildcards), draws

    return {
        "mem_mb": lambda wildcards, attempt: memory_mb(*size(wildcards), attempt),
        "runtime": lambda wildcards, attempt: analysis_minutes(*size(wildcards), attempt),
    }


def _branches(pipeline: Pipeline, wildcards: Wildcards) -> int:
    pipeline.layout(wildcards.study)
    return pipeline.resolved.branches[wildcards.study]
