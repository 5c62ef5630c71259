"""The keys that name a study's files, from all that those files depend on."""

from pathlib import Path

from gridmaint.base.source import source_hash
from gridmaint.inputs.read import Inputs
from gridmaint.store.layout import Layout, short_hash


def layout_of(inputs: Inputs, folder: Path) -> Layout:
    sample_key = short_hash(inputs.sample_facts)
    settings = inputs.settings.model_dump(mode="json")
    source = source_hash("steps.summarise", "steps.validate")
    study_key = short_hash([sample_key, settings, inputs.catalogue.input_hashes, source])
    return Layout(folder, inputs.settings, sample_key, study_key)
