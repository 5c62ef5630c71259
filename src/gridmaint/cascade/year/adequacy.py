"""The whole system's indices, from a year's rows: the energy lost to supply, and LOLE.

What the intact grid sheds is known exactly. A row of supply adds what its units shed beyond that, and a
row of waiting what its events do beyond that. Each adds to LOLE the change in whether anything is shed.
So an index is its exact part, plus the mean over replicates of the sum of their rows' terms.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.year.intact import Intact
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Timeline


class AdequacyTerms(NamedTuple):
    """Per row, for a year. A plan multiplies them by the row's ratio, which is 1 for a row of supply."""

    supply_mwh: Floats
    lole_hours: Floats


def intact_adequacy(intact: Intact, timeline: Timeline) -> tuple[float, float]:
    """The exact parts: the MWh and the hours a year that are lost with nothing out."""
    lost_mw = intact.shed_mw + _shortfall_mw(intact)
    return float(np.sum(timeline.hours * lost_mw)), float(np.sum(timeline.hours[lost_mw > 0]))


def adequacy_terms(paths: Paths, intact: Intact) -> AdequacyTerms:
    """Of a batch as it was stored: no threshold applies."""
    hours = HOURS_PER_YEAR * paths.weight * paths.is_waiting
    change = (paths.last_shed_mw > 0).astype(float) - (paths.shed_before_mw > 0)
    is_served = _shortfall_mw(intact)[paths.snapshot - 1] == 0
    return AdequacyTerms(hours * paths.is_supply * paths.whole_loss_mw, hours * change * is_served)


def _shortfall_mw(intact: Intact) -> Floats:
    return np.zeros(len(intact.shed_mw)) if intact.shortfall_mw is None else intact.shortfall_mw
