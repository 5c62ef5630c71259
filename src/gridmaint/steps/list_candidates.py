"""Store what may be maintained, with its effect and cost, so that no later step reads the user's files."""

from gridmaint.files import archive
from gridmaint.inputs.read import Inputs
from gridmaint.settings.study import Study
from gridmaint.steps.keys import unchanged_inputs
from gridmaint.store.layout import Layout


def run(layout: Layout, settings: Study, inputs: Inputs | None = None) -> None:
    archive.save(layout.catalogue, (inputs or unchanged_inputs(layout, settings)).catalogue)
