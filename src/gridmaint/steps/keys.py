"""The keys that name a study's files, from all that those files depend on."""

from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import source_hash
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.settings.study import Study
from gridmaint.steps.order import RULES
from gridmaint.store.layout import Layout, short_hash

_ANSWERING_STEPS = [f"steps.{rule}" for rule in ("order", *RULES[: RULES.index("report")])]


def layout_of(inputs: Inputs, folder: Path) -> Layout:
    settings = inputs.settings
    facts = [source.facts for source in inputs.sources]
    # The place of the first scenario with these facts picks the random stream.
    sample_keys = tuple(short_hash([each, facts.index(each)]) for each in facts)
    study_key = short_hash([sample_keys, inputs.study_facts, source_hash(*_ANSWERING_STEPS)])
    chunk_size = settings.sampling.chunk_size if settings.case else None
    return Layout(folder, sample_keys, study_key, short_hash(source_hash("steps.report")), chunk_size)


def unchanged_inputs(layout: Layout, settings: Study) -> Inputs:
    """The inputs that a layout was made from, read again."""
    inputs = read_inputs(settings)
    if layout_of(inputs, layout.folder) != layout:
        raise GridmaintError(
            f"{layout.folder}: an input file, or gridmaint itself, changed during the run. Run again."
        )
    return inputs
