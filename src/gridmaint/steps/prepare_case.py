"""Store the sampler that draws a scenario's cascades, or the checked table of cascades made elsewhere."""

from gridmaint.files import archive
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.study import Study
from gridmaint.settings.year import Year
from gridmaint.steps.keys import unchanged_inputs
from gridmaint.store.layout import Layout


def run(layout: Layout, settings: Study, key: str) -> None:
    source = unchanged_inputs(layout, settings).sources[layout.sample_keys.index(key)]
    archive.save(layout.model(key), source.prepare())


def compile_kernels() -> None:
    """Fill the cache at install time, so that the first study does not wait for it."""
    for year in (None, Year()):
        read_inputs(Study(case="ieee14", year=year)).source.prepare()
