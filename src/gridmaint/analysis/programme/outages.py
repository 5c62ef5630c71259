"""W: the energy that a job's own outage adds in its best window, alone on the first year's grid."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridmaint.analysis.programme.records import OutagePrice
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.plan.schedule.spans import Span, window_prices

if TYPE_CHECKING:
    from gridmaint.analysis.prices import Prices

SCREENED_ROWS = 700  # every thirteenth hour of a year, which comes round to each hour of the day
EFFORT = 0.1  # of a date's price: a programme asks for many more, and each is a small part of a value
NOTHING = Estimate(0.0, 0.0)


class OutagePrices:
    """Each is worked out when first asked for. It is the same whenever that is.

    A search counts the `known` ones from its start. Those of an `earlier` run only spare the work, so that
    a rerun takes the same course as a first run.
    """

    def __init__(
        self,
        catalogue: YearCatalogue,
        load: Callable[[], "Prices"],
        known: Iterable[OutagePrice],
        earlier: Iterable[OutagePrice] = (),
    ) -> None:
        self._timeline, self._assets, self._load = catalogue.timeline, catalogue.assets, load
        actions = catalogue.actions
        self._outage = list(
            zip(actions.asset.tolist(), np.nan_to_num(actions.outage_hours).tolist(), strict=True)
        )
        self._known, self._earlier = (
            {(each.asset, each.hours): each.added_mwh for each in prices} for prices in (known, earlier)
        )
        self._screened: dict[int, Floats] = {}

    @property
    def records(self) -> list[OutagePrice]:
        return [
            OutagePrice(asset=asset, hours=hours, added_mwh=added_mwh)
            for (asset, hours), added_mwh in sorted(self._known.items())
        ]

    def known(self, action: int) -> Estimate:
        """Nothing, until it is priced."""
        return self._known.get(self._outage[action], NOTHING)

    def price(self, actions: Iterable[int]) -> None:
        for asset, hours in (self._outage[action] for action in actions):
            if hours > 0 and (asset, hours) not in self._known:
                self._known[asset, hours] = self._earlier.get((asset, hours)) or self._in_best_window(
                    asset, hours
                )

    @cached_property
    def _prices(self) -> "Prices":
        return self._load()

    def _in_best_window(self, asset: int, hours: float) -> Estimate:
        """A few rows of the whole year show where to look, and all rows of those windows which is best.

        The least of many noisy windows flatters itself, so it is then priced again from fresh draws.
        """
        every_row = np.arange(len(self._timeline))
        length = min(self._timeline.rows_in(hours), len(every_row))
        added = partial(self._prices.added, self._assets[asset].branches, effort=EFFORT)
        rows: Ints = every_row[:: math.ceil(len(every_row) / SCREENED_ROWS)]
        if asset not in self._screened:
            self._screened[asset] = np.interp(every_row, rows, added(rows, "screen").mwh_per_hour)
        mwh_per_hour = self._screened[asset]
        if len(rows) < len(every_row):
            rows, mwh_per_hour = _in_best_windows(mwh_per_hour, length), np.full(len(every_row), np.inf)
            mwh_per_hour[rows] = added(rows, "shortlist").mwh_per_hour
        start = int(window_prices(mwh_per_hour, length).argmin())
        row_hours = Span(start, start + length).shares(len(every_row)) * hours / length
        rows = np.flatnonzero(row_hours)
        return added(rows, "best window").over(row_hours[rows])


def _in_best_windows(mwh_per_hour: Floats, length: float) -> Ints:
    """About as many rows as were screened, and at least those of one window."""
    size = math.ceil(length)
    prices = np.pad(window_prices(mwh_per_hour, length), size - 1, constant_values=np.inf)
    least = sliding_window_view(prices, size).min(axis=1)  # by row, of the windows that hold it
    return np.sort(np.argsort(least, kind="stable")[: max(SCREENED_ROWS, size)])
