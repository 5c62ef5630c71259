"""Price taking one branch of the plan out, in every snapshot of the year."""

from typing import TYPE_CHECKING

import numpy as np

from gridmaint.base.source import source_hash
from gridmaint.files import archive
from gridmaint.inputs.calendar import outage_hours
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, short_hash
from gridmaint.store.rounds import last_round
from gridmaint.store.windows import Windows

if TYPE_CHECKING:
    from gridmaint.store.prices import Prices


def run(layout: Layout, settings: Study, branch: int) -> None:
    catalogue = archive.load(layout.catalogue, Catalogue)
    assert catalogue.timeline is not None
    prices, rows = prices_of(layout, settings, catalogue), np.arange(len(catalogue.timeline))
    windows = Windows(prices.added([branch], rows, "windows"), prices.own_shed_mw(branch, rows))
    archive.save(layout.windows(key(layout, settings), branch), windows)


def branches(layout: Layout) -> list[int]:
    """Those of the plan whose work takes them out."""
    catalogue = archive.load(layout.catalogue, Catalogue)
    actions = catalogue.candidates[last_round(layout).choice.columns]
    return catalogue.actions.component[actions[outage_hours(catalogue)[actions] > 0]].tolist()


def key(layout: Layout, settings: Study) -> str:
    """Of all that the prices depend on, which no duration, calendar or plan is."""
    cases = [(each.weight, settings.under(name)) for name, each in settings.scenarios.items()]
    figures = [
        (weight, own.year and own.year.restoration_hours) for weight, own in cases or [(1.0, settings)]
    ]
    return short_hash([layout.sample_keys, figures, settings.threshold_mw, source_hash("steps.windows")])


def prices_of(layout: Layout, settings: Study, catalogue: Catalogue) -> "Prices":
    from gridmaint.store.prices import Prices  # imports the kernels, which planning the jobs does not need

    models = [layout.model(each) for each in layout.sample_keys]
    return Prices.load(catalogue, models, settings.threshold_mw, settings.sampling.seed)
