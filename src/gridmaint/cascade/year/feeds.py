"""The part of a year's waiting that is summed exactly: the load that radial feeds cut off.

On a large grid it is most of the risk, and spread over more feeds than a sample can visit often. So it is a
control variate. The snapshots are put in bands of like demand, and c(f) is the least that feed f cuts off in
any snapshot of a band. A state loses at least

    C = sum of c(f) over the feeds that stand out, and lie behind none that does

since those cut off different buses. The mean of C is a sum with a term for each feed, under any plan. A drawn
row keeps its loss less C, which is never negative. C is 0 where the grid sheds with every branch closed, as
that is taken off the loss. Where units can fail those states are not known beforehand, so nothing is summed.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import YearFailures
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.year.model import YearModel
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.year.snapshots import OperatingPoints

BANDS = 64
FEWEST_FEEDS = 50  # with fewer, each is drawn often enough


class RadialFeeds(NamedTuple):
    """Feeds `f + 1:stop[f]` lie behind feed f."""

    branch: Ints  # numbers
    stop: Ints
    band: Ints  # per snapshot
    band_share: Floats  # of the year, as kinds of weather x bands
    least_mw: Floats  # bands x feeds

    def upstream(self) -> tuple[Ints, Ints]:
        """Each feed, with each that it lies behind."""
        offsets, feed = gather_ranges(np.arange(len(self.stop)) + 1, self.stop)
        return feed, owners(offsets)

    def chances(self, failures: YearFailures) -> Floats:
        """Kinds of weather x feeds: that each stands out, and none that it lies behind does."""
        (behind, ahead), event = self.upstream(), np.searchsorted(failures.event, self.branch)
        standing = np.array([outages.standing[event] for outages in failures.by_weather])
        return standing * np.exp(
            [np.bincount(behind, np.log1p(-each[ahead]), len(each)) for each in standing]
        )

    def mean_mw(self, threshold_mw: float) -> Floats:
        """Kinds of weather x feeds: c over the year, counted only in that weather."""
        return np.einsum("wb,bf->wf", self.band_share, self._counted_mw(threshold_mw))

    def summed_mw(self, paths: Paths, threshold_mw: float) -> Floats:
        """Per row, C."""
        row, by_number = owners(paths.event_start), np.argsort(self.branch)
        stands = np.isin(paths.event_standing, self.branch) & paths.is_waiting[row]
        feed = by_number[np.searchsorted(self.branch, paths.event_standing[stands], sorter=by_number)]
        # All rows' feeds on one line, so that one running maximum finds those that lie behind another.
        place = np.sort(row[stands] * len(self.stop) + feed)
        row, feed = np.divmod(place, len(self.stop))
        is_first = place >= np.append(0, np.maximum.accumulate(place - feed + self.stop[feed]))[:-1]
        each_mw = self._counted_mw(threshold_mw)[self.band[paths.snapshot[row] - 1], feed]
        return np.bincount(row, each_mw * is_first, len(paths.weight)).astype(float, copy=False)

    def _counted_mw(self, threshold_mw: float) -> Floats:
        """Less than the threshold may be a state's whole loss, which then counts as nothing."""
        return np.where(self.least_mw >= threshold_mw, self.least_mw, 0.0)


def may_sum_feeds(model: YearModel) -> bool:
    return model.unavailability is None and len(model.bridges.branch) >= FEWEST_FEEDS


class FeedFinder:
    """Is shown every snapshot once. Working them out is dear, so it shares that with another pass."""

    def __init__(self, model: YearModel) -> None:
        demand_mw, self._model = model.snapshots.timeline.demand_mw, model
        self._band = np.searchsorted(
            np.linspace(demand_mw.min(), demand_mw.max(), BANDS + 1)[1:-1], demand_mw
        )
        self._least_mw = np.full((BANDS, len(model.bridges.branch)), np.inf)

    def see(self, rows: Ints, points: OperatingPoints) -> None:
        for band, short_mw in zip(self._band[rows], self._model.bridges.short_mw(points), strict=True):
            np.minimum(self._least_mw[band], short_mw, out=self._least_mw[band])

    def feeds(self, sheds_intact: Bools) -> RadialFeeds | None:
        """None where they are not summed."""
        model, bridges, hours = self._model, self._model.bridges, self._model.snapshots.timeline.hours
        band = np.where(sheds_intact, BANDS, self._band)
        least_mw = np.pad(
            np.nan_to_num(self._least_mw, posinf=0).clip(0).round(SHED_DECIMALS), ((0, 1), (0, 0))
        )
        feed = np.flatnonzero(least_mw[np.unique(band)].any(axis=0))
        if len(feed) < FEWEST_FEEDS:
            return None
        feed = feed[np.argsort(bridges.start[feed])]
        return RadialFeeds(
            branch=model.failures.branch[bridges.branch[feed]],
            stop=np.searchsorted(bridges.start[feed], bridges.stop[feed]),
            band=band,
            band_share=np.array([np.bincount(band, each, BANDS + 1) for each in model.weather_chance * hours])
            / hours.sum(),
            least_mw=least_mw[:, feed],
        )
