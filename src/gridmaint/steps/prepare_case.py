"""The first steps: freeze what the user's files say, so that no later step reads them."""

from gridmaint.base.errors import GridmaintError
from gridmaint.files import archive
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.steps.keys import layout_of
from gridmaint.store.layout import Layout


def prepare_case(layout: Layout) -> None:
    """Store the model that cascades are drawn from, or the checked table of cascades made elsewhere."""
    model, settings = _unchanged_inputs(layout).model, layout.settings
    if model is not None:
        from gridmaint.cascade.sampler import prepare_sampler  # imports numba

        archive.save(
            layout.model,
            prepare_sampler(model, settings.sampling.method, settings.aim_mw, settings.sampling.seed),
        )
    else:
        from gridmaint.risk.imported import read_cascade_table

        assert settings.cascades is not None
        archive.save(layout.model, read_cascade_table(settings.cascades, settings.cascade_draws))


def list_candidates(layout: Layout) -> None:
    archive.save(layout.catalogue, _unchanged_inputs(layout).catalogue)


def _unchanged_inputs(layout: Layout) -> Inputs:
    inputs = read_inputs(layout.settings)
    if layout_of(inputs, layout.folder) != layout:
        raise GridmaintError(
            f"{layout.folder}: an input file, or gridmaint itself, changed during the run. Run again."
        )
    return inputs
