"""Price the outage for work on one asset of the plan, in every snapshot of the year."""

import numpy as np

from gridmaint.analysis.windows import WINDOWS, Windows
from gridmaint.base.source import source_hash
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, short_hash
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study, asset: int) -> None:
    catalogue = archive.load(layout.catalogue, YearCatalogue)
    prices, rows = Samples.of(layout, {}).prices(settings), np.arange(len(catalogue.timeline))
    branches = catalogue.assets[asset].branches
    windows = Windows(
        prices.added(branches, rows, WINDOWS, staggered=True), prices.own_shed_mw(branches, rows)
    )
    archive.save(layout.windows(key(layout, settings), asset), windows)


def assets(layout: Layout) -> list[int]:
    """Those of the plan whose work needs an outage."""
    catalogue = archive.load(layout.catalogue, Catalogue)
    actions = catalogue.candidates[last_round(layout).choice.columns]
    return catalogue.actions.asset[actions[catalogue.actions.outage_hours[actions] > 0]].tolist()


def key(layout: Layout, settings: Study) -> str:
    """Of all that the prices depend on, which no duration, calendar or plan is."""
    cases = [(each.weight, settings.under(name)) for name, each in settings.scenarios.items()]
    figures = [
        (weight, own.year and own.year.restoration_hours) for weight, own in cases or [(1.0, settings)]
    ]
    return short_hash([layout.sample_keys, figures, settings.threshold_mw, source_hash("steps.windows")])
