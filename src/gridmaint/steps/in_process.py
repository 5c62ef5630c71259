"""A whole study in one process, on the same steps and files as the Snakemake rules."""

from collections.abc import Sequence
from pathlib import Path

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.study import Study
from gridmaint.steps import (
    build_matrices,
    choose_plan,
    credibility,
    firmness,
    list_candidates,
    prepare_case,
    publish,
    validate,
)
from gridmaint.steps.keys import layout_of
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.rounds import last_round, read_verdicts, round_samples


def run_procedure(settings: Study, folder: Path) -> None:
    """Write the study's results to `folder`, reusing the cascades that are already there."""
    layout = layout_of(read_inputs(settings), folder)
    for key in layout.sample_keys:
        if not layout.model(key).exists():
            prepare_case.run(layout, settings, key)
    list_candidates.run(layout, settings)
    while not (verdicts := read_verdicts(layout)) or verdicts[-1].next_samples:
        samples = round_samples(layout, len(verdicts), settings.credibility.initial_samples)
        _build_matrices(layout, settings, "cascades", samples)
        if settings.credibility.reduction_error or settings.credibility.regret:
            _build_matrices(layout, settings, "holdout", settings.holdout_samples(samples))
        choose_plan.run(layout, settings, samples)
        credibility.run(layout, settings, len(verdicts))

    verdict = last_round(layout)
    samples = verdict.asked_samples
    _build_matrices(layout, settings, "cascades", samples)
    _build_matrices(layout, settings, "holdout", settings.holdout_samples(samples))
    _sample(
        layout, settings, "resimulation", settings.resimulation_samples(samples), verdict.resimulation_keys
    )
    validate.run(layout, settings)
    firmness.run(layout, settings)
    publish.run(layout, settings)


def _build_matrices(layout: Layout, settings: Study, stream: Stream, samples: int) -> None:
    _sample(layout, settings, stream, samples, layout.sample_keys)
    if not layout.matrices(stream, samples).exists():
        build_matrices.run(layout, settings, stream, samples)


def _sample(layout: Layout, settings: Study, stream: Stream, samples: int, keys: Sequence[str]) -> None:
    for key in keys:
        for start, stop in layout.chunk_bounds(samples):
            if not layout.chunk(stream, key, start, stop).exists():
                from gridmaint.steps import sample_chunk  # imports numba

                sample_chunk.run(layout, settings, stream, key, start, stop)
