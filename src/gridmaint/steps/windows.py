"""Price the outage for work on one asset of the plan, in every snapshot of the year."""

from typing import TYPE_CHECKING

import numpy as np

from gridmaint.analysis.windows import WINDOWS, Windows
from gridmaint.base.source import source_hash
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, short_hash
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples

if TYPE_CHECKING:
    from gridmaint.analysis.prices import Prices

_kept: dict[Layout, "Prices"] = {}


def run(layout: Layout, settings: Study, asset: int) -> None:
    catalogue = archive.load(layout.catalogue, YearCatalogue)
    prices, rows = kept_prices(layout, settings), np.arange(len(catalogue.timeline))
    branches = catalogue.assets[asset].branches
    windows = Windows(
        prices.added(branches, rows, WINDOWS, staggered=True), prices.own_shed_mw(branches, rows)
    )
    archive.save(layout.windows(key(layout, settings), asset), windows)


def kept_prices(layout: Layout, settings: Study, *, is_last: bool = False) -> "Prices":
    """A process prices one asset after another, and their simulators have worked out the same snapshots."""
    prices = _kept.pop(layout, None) or Samples.of(layout, {}).prices(settings)
    _kept.clear()
    if not is_last:
        _kept[layout] = prices
    return prices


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
