"""Store the sampler that draws a scenario's cascades, or the checked table of cascades made elsewhere."""

from gridmaint.cascade.model import CascadeModel
from gridmaint.files import archive
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.settings.study import Study
from gridmaint.settings.year import Year
from gridmaint.steps.keys import unchanged_inputs
from gridmaint.store.layout import Layout


def run(layout: Layout, settings: Study, key: str, inputs: Inputs | None = None) -> None:
    source = (inputs or unchanged_inputs(layout, settings)).sources[layout.sample_keys.index(key)]
    archive.save(layout.model(key), source.prepare())


def compile_kernels() -> None:
    """Fill the cache at install time, so that the first study does not wait for it."""
    from gridmaint.cascade.contingencies import insecure_outages

    point, year = (read_inputs(Study(case="ieee14", year=each)) for each in (None, Year()))
    for inputs in (point, year):
        inputs.source.prepare()
    assert isinstance(point.model, CascadeModel)
    insecure_outages(point.model)
