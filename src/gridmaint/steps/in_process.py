"""A whole study in one process, on the same steps and files as the Snakemake rules."""

from pathlib import Path

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.study import Study
from gridmaint.steps import credibility as rounds
from gridmaint.steps import prepare_case as preparing
from gridmaint.steps import summarise as publishing
from gridmaint.steps import validate as validating
from gridmaint.steps.keys import layout_of
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.records import last_round, read_verdicts, round_samples


def run_procedure(settings: Study, folder: Path) -> None:
    """Write the study's results to `folder`, reusing the cascades that are already there."""
    layout = layout_of(read_inputs(settings), folder)
    if not layout.model.exists():
        preparing.prepare_case(layout)
    preparing.list_candidates(layout)
    while not (verdicts := read_verdicts(layout)) or verdicts[-1].next_samples:
        samples = round_samples(layout, len(verdicts))
        _build_matrices(layout, "cascades", samples)
        if settings.credibility.reduction_error is not None:
            _build_matrices(layout, "holdout", layout.holdout_samples(samples))
        rounds.choose(layout, samples)
        rounds.judge(layout, len(verdicts))

    verdict, samples = last_round(layout)
    _build_matrices(layout, "cascades", samples)
    _build_matrices(layout, "holdout", layout.holdout_samples(samples))
    if verdict.resimulation_key is not None:
        _sample(layout, "resimulation", layout.resimulation_samples(samples), verdict.resimulation_key)
    validating.validate(layout)
    validating.assess_firmness(layout)
    publishing.publish(layout)


def _build_matrices(layout: Layout, stream: Stream, samples: int) -> None:
    _sample(layout, stream, samples, layout.sample_key)
    if not layout.matrices(stream, samples).exists():
        rounds.build_matrices(layout, stream, samples)


def _sample(layout: Layout, stream: Stream, samples: int, key: str) -> None:
    for start, stop in layout.chunk_bounds(samples):
        if not layout.chunk(stream, key, start, stop).exists():
            from gridmaint.steps.sample_chunk import sample_chunk  # imports numba

            sample_chunk(layout, stream, start, stop)
