"""What to ask of a cluster for each job: generous estimates that double with each retry."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.store.layout import JOB_SECONDS, Layout, Stream
from gridmaint.store.rounds import read_verdicts
from gridmaint.workflow.pipeline import Pipeline, Wildcards

START_UP_MB = 1200  # Slurm also counts the two Snakemake processes that wrap each job
MB_PER_BRANCH = 0.08  # the rows of a deep cascade's dispatch
MB_PER_MILLION_DRAWS = 150  # matrices, where one draw in ten is a blackout
YEAR_ROWS = 40  # times as many, since a year's draw holds about four losses
START_UP_MINUTES = 10  # with room to compile the kernels on a new kind of node
MINUTES_PER_MILLION_DRAWS = 2
# How many times its expected time a chunk is given: for a slower node or a deeper cascade than any
# measured so far; and, before any is measured, for cascades of unknown depth.
MEASURED_MARGIN, UNMEASURED_MARGIN = 5, 300
MEASURED_CHUNKS = 16
# A pilot or a survey, and the prices of a year's outages, go by the size of the grid and of the year.
YEAR_MB, YEAR_MINUTES_PER_BRANCH = 1000, 0.05

Request = dict[str, Callable[[Wildcards, int], int]]


def for_sampling(pipeline: Pipeline) -> Request:
    def minutes(wildcards: Wildcards) -> float:
        layout = pipeline.layout(wildcards.study)
        if wildcards.get("stream") is None:
            return START_UP_MINUTES + YEAR_MINUTES_PER_BRANCH * layout.components
        draws = int(wildcards.stop) - int(wildcards.start)
        return chunk_minutes(layout, wildcards.stream, wildcards.key, draws)

    return _doubling(lambda wildcards: _memory_mb(pipeline, wildcards, draws_held=0), minutes)


def for_analysis(pipeline: Pipeline) -> Request:
    def draws(wildcards: Wildcards) -> int:
        """Those of every scenario; after the last round, the hold-out's and the resimulation's too."""
        layout, settings = pipeline.layout(wildcards.study), pipeline.config.studies[wildcards.study]
        if wildcards.get("samples") is not None:
            return int(wildcards.samples) * len(layout.sample_keys)
        with plain_errors():
            verdicts = read_verdicts(layout)
        samples = verdicts[-1].round.samples if verdicts else 0
        held = samples + settings.holdout_samples(samples) + settings.resimulation_samples(samples)
        return held * len(layout.sample_keys)

    def minutes(wildcards: Wildcards) -> float:
        is_year = pipeline.config.studies[wildcards.study].year is not None
        per_branch = YEAR_MINUTES_PER_BRANCH if is_year else 1 / 1000
        grid_minutes = per_branch * pipeline.layout(wildcards.study).components
        return START_UP_MINUTES + grid_minutes + MINUTES_PER_MILLION_DRAWS * draws(wildcards) / 1e6

    return _doubling(lambda wildcards: _memory_mb(pipeline, wildcards, draws(wildcards)), minutes)


def for_a_page() -> Request:
    return _doubling(lambda _: START_UP_MB, lambda _: START_UP_MINUTES)


def chunk_minutes(layout: Layout, stream: Stream, key: str, draws: int) -> float:
    """By the pace of the sample's finished chunks. On a cluster all wait for the first, to have one."""
    seconds, measured = 0.0, 0
    for start, stop in layout.chunk_bounds(MEASURED_CHUNKS * layout.job_draws, stream)[:MEASURED_CHUNKS]:
        if (path := layout.chunk(stream, key, start, stop)).exists():
            with suppress(GridmaintError):  # the job that reads a damaged chunk will name it
                seconds, measured = seconds + _seconds(path, key, start, stop), measured + stop - start
    pace = (
        MEASURED_MARGIN * seconds / measured
        if measured
        else UNMEASURED_MARGIN * JOB_SECONDS / layout.job_draws
    )
    return START_UP_MINUTES + pace * draws / 60


@cache
def _seconds(path: Path, key: str, start: int, stop: int) -> float:
    from gridmaint.cascade.store import Chunk, sampling_seconds  # imports pyarrow

    return sampling_seconds(Chunk(path, key, start, stop))


def _memory_mb(pipeline: Pipeline, wildcards: Wildcards, draws_held: int) -> float:
    is_year = pipeline.config.studies[wildcards.study].year is not None
    draws_mb = MB_PER_MILLION_DRAWS * draws_held / 1e6 * (YEAR_ROWS if is_year else 1)
    return (
        START_UP_MB
        + YEAR_MB * is_year
        + MB_PER_BRANCH * pipeline.layout(wildcards.study).components
        + draws_mb
    )


def _doubling(memory_mb: Callable[[Wildcards], float], minutes: Callable[[Wildcards], float]) -> Request:
    return {
        "mem_mb": lambda wildcards, attempt: math.ceil(memory_mb(wildcards) * 2 ** (attempt - 1)),
        "runtime": lambda wildcards, attempt: math.ceil(minutes(wildcards) * 2 ** (attempt - 1)),
    }
