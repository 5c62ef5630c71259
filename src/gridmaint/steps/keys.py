"""The keys that name a study's files, from all that those files depend on."""

import math
import sys
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import source_hash
from gridmaint.inputs.catalogue import PointCatalogue
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.settings.study import Study
from gridmaint.steps.order import RULES
from gridmaint.store.layout import JOB_SECONDS, LARGEST_FIRST_CHUNK, Layout, scenario_keys, short_hash

_ANSWERING_STEPS = [f"steps.{rule}" for rule in ("order", *RULES[: RULES.index("report")])]


def layout_of(inputs: Inputs, folder: Path) -> Layout:
    settings = inputs.settings
    sample_keys = tuple(scenario_keys([source.facts for source in inputs.sources]))
    study_key = short_hash([sample_keys, inputs.study_facts, source_hash(*_ANSWERING_STEPS)])
    chunk_size = settings.sampling.chunk_size if settings.case else None
    report_key, components = short_hash(source_hash("steps.report")), len(inputs.catalogue.assets.number)
    job_draws, first_draws = _job_draws(inputs), _first_draws(settings)
    most_resimulated = settings.resimulation_samples(sys.maxsize) if settings.year else None
    return Layout(
        folder,
        sample_keys,
        study_key,
        report_key,
        chunk_size,
        job_draws,
        components,
        first_draws,
        most_resimulated,
    )


def _first_draws(settings: Study) -> int:
    """A year's draws, and the guided ones that `auto` may pick, are so dear and so telling that few serve."""
    if settings.year is not None:
        return 8000
    return 1000 if settings.sampling.method == "auto" else LARGEST_FIRST_CHUNK


def _job_draws(inputs: Inputs) -> int:
    """From a count of the work and never from the clock, so that every machine names the same chunks.

    The factors are rough fits to grids of 9 to 12,706 branches. They change no answer.
    """
    branches, catalogue = len(inputs.catalogue.assets.number), inputs.catalogue
    if not isinstance(catalogue, PointCatalogue) or inputs.settings.sampling.method != "plain":
        microseconds = 30 + 0.3 * branches  # every draw holds failures
    else:
        microseconds = 2 + 0.03 * branches * min(
            float(catalogue.scenarios[0].failures.curves.random.sum()), 1.0
        )
    return math.ceil(JOB_SECONDS * 1e6 / microseconds)


def unchanged_inputs(layout: Layout, settings: Study) -> Inputs:
    """The inputs that a layout was made from, read again."""
    inputs = read_inputs(settings)
    if layout_of(inputs, layout.folder) != layout:
        raise GridmaintError(
            f"{layout.folder}: an input file, or gridmaint itself, changed during the run. Run again."
        )
    return inputs
