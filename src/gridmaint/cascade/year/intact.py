"""What each snapshot does to the grid with nothing out. Load shed there is no part of the risk."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted
from gridmaint.cascade.year.feeds import FeedFinder, RadialFeeds, may_sum_feeds
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NO_ENTRIES, build_trials
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.dispatch.solver import CHECK_MW
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Timeline

OVERLOADED_SHARE = 0.5  # of the year's hours, above which the ratings are in doubt


class Intact(NamedTuple):
    """The arrays go by snapshot."""

    shed_mw: Floats
    overloads: Bools  # whether its own dispatch takes some branch over its limit
    shortfall_mw: Floats | None = None  # demand beyond all that the units can give; format 2 lacks it
    feeds: RadialFeeds | None = None  # None where they are not summed

    def notices(self, timeline: Timeline) -> Iterator[Notice]:
        if (hours := timeline.hours[self.overloads].sum()) > OVERLOADED_SHARE * HOURS_PER_YEAR:
            yield warning(
                "intact_overloaded",
                f"With nothing out, the dispatch overloads some branch for {hours:,.0f} hours of the year. "
                "No real grid is run so. The likely fault is in the ratings (see ratings.rule and "
                "ratings.margin), or in a dispatch that ignores them, such as a merit order.",
            )
        if self.shed_mw.any():
            worst, snapshots = int(self.shed_mw.argmax()), counted(int((self.shed_mw > 0).sum()), "snapshot")
            yield note(
                "intact_shed",
                f"With nothing out, the grid already sheds load in {snapshots}: "
                f"{_amount(np.sum(timeline.hours * self.shed_mw))} MWh a year, "
                f"and most at {timeline.label(worst)} ({_amount(self.shed_mw[worst])} MW). "
                "No maintenance changes that, so it is no part of the risk.",
            )


def solve_intact(model: YearModel, sums_feeds: bool = True) -> Intact:
    overloads, (shed_mw, shortfall_mw) = (
        np.zeros(len(model.snapshots), bool),
        np.zeros((2, len(model.snapshots))),
    )
    finder = FeedFinder(model) if sums_feeds and may_sum_feeds(model) else None
    for rows in model.snapshots.blocks():
        points = model.snapshots.at(rows)
        if finder:
            finder.see(rows, points)
        flow_mw = model.network.flows_mw(
            points.generation_mw - points.demand_mw, model.grid.branches.shift_rad
        )
        overloads[rows] = (np.abs(flow_mw) > model.limit_mw + CHECK_MW).any(axis=1)
        shortfall_mw[rows] = points.shortfall_mw.round(SHED_DECIMALS)
    if len(rows := np.flatnonzero(overloads)):
        shed_mw[rows] = YearSimulator(model).run(build_trials(rows, NO_ENTRIES))[0].intact_shed_mw
    return Intact(shed_mw, overloads, shortfall_mw, finder.feeds(shed_mw > 0) if finder else None)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
