"""The two studies of the reproduction, run in-process."""

from pathlib import Path
from typing import NamedTuple

from gridmaint.inputs.read import read_inputs
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.records import Ieee57, Ieee300
from gridmaint.reproduction.layout import Folder
from gridmaint.settings.study import Study
from gridmaint.steps import reproduce_ieee57, reproduce_ieee300
from gridmaint.steps.in_process import Maker, run_procedure
from gridmaint.steps.keys import layout_of
from gridmaint.store.layout import Layout
from tests.reference import EXPECTED
from tests.studies import merged

QUICK = {"search_limit": 1000, "validation": {"bootstrap_resamples": 0, "resimulation_samples": 0}}
PAPERS_DESIGN = {"ieee57": {}, "ieee300": {"maintenance": {"max_components": 8}, "shortlist": 20}}


class Experiments(NamedTuple):
    study: Layout
    path: Path
    record: Ieee57 | Ieee300


def settings_of(name, **changes):
    return merged(merged(EXPECTED[name]["study"] | QUICK, PAPERS_DESIGN[name]), changes)


def run_experiments(results, name, **changes):
    """What the rules do for one study."""
    settings = Study.model_validate(settings_of(name, **changes))
    layout = layout_of(read_inputs(settings), results / name)
    path = Folder(results / "reproduction").record(layout)
    if name == "ieee300":
        run_procedure(settings, layout.folder)
        reproduce_ieee300.run(layout, settings, path)
        return Experiments(layout, path, Ieee300.read(path))
    maker = Maker(layout, settings)
    for job in (*maker.order.model(), *maker.order.chunks("cascades", design.ieee57_samples(settings))):
        maker.make(job)
    reproduce_ieee57.run(layout, settings, path)
    return Experiments(layout, path, Ieee57.read(path))
