"""The price of an outage that the user proposes, and a better window near it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import numpy as np

from gridmaint.analysis.dates import limits_of, quote
from gridmaint.analysis.prices import Prices, sum_of
from gridmaint.analysis.schedule import Outage, Schedule, Window
from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.files.times import read_moment
from gridmaint.inputs.calendar import LONGEST_OUTAGE_HOURS, planned
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.inputs.migration import COUNTED_TWICE
from gridmaint.plan.schedule.problem import Group
from gridmaint.plan.schedule.spans import Span, shares_by_group, window_prices
from gridmaint.plan.schedule.ties import first_least
from gridmaint.settings.schedule import Calendar
from gridmaint.settings.study import Study
from gridmaint.year.timeline import Timeline, is_number

NEARBY_DAYS = (14, 60)
WORTHWHILE_SHARE = 0.1  # the wider reach is searched unless the first saves this much of the added energy


def price_proposal(
    catalogue: YearCatalogue,
    prices: Prices,
    settings: Study,
    schedule: Schedule | None,
    branch: str,
    start: str,
    hours: float,
) -> Outage:
    timeline = _clock_of(start, settings.schedule, catalogue.timeline)
    with blaming("branch"):
        number = catalogue.assets.find(branch.strip())
    span = _span(timeline, start, hours)
    asset = catalogue.assets[number]
    scheduled = {
        catalogue.assets.with_key(job.asset): Span(
            job.snapshot - 1, job.snapshot - 1 + timeline.rows_in(job.hours)
        )
        for job in (schedule.jobs if schedule and schedule.is_dated else ())
        if job.snapshot and job.asset != asset.key
    }
    asked = _Request(number, float(hours), catalogue, timeline, settings.schedule, scheduled, prices)
    proposed, confidence = asked.window(span, "proposal"), settings.credibility.confidence
    clearly_better = (
        window
        for window in asked.rivals(span)
        if sum_of([proposed.added_mwh, window.added_mwh.scaled(-1)]).interval(confidence)[0] > 0
    )
    return Outage(
        **vars(proposed),
        branch=asset.branch,
        asset=asset.key,
        label=asset.label,
        hours=float(hours),
        better=_nearest_worthwhile(clearly_better, proposed),
        warnings=(
            *(each.text for each in catalogue.notices if each.code == COUNTED_TWICE.code),
            *asked.warnings(span, confidence),
        ),
    )


def _clock_of(start: str, calendar: Calendar, timeline: Timeline) -> Timeline:
    """The rows in the year to plan in, unless `start` is a time of the tables' own year alone."""
    for each in (moved := planned(calendar, timeline), timeline):
        with suppress(GridmaintError):
            each.find(start)
            return each
    return moved


def _nearest_worthwhile(windows: Iterator[Window], proposed: Window) -> Window | None:
    """Failing that, the nearest. Each window is priced only when it is asked for."""
    nearest = None
    for window in windows:
        if window.added_mwh.mean <= (1 - WORTHWHILE_SHARE) * proposed.added_mwh.mean:
            return window
        nearest = nearest or window
    return nearest


def _span(timeline: Timeline, start: str, hours: float) -> Span:
    if isinstance(hours, bool) or not isinstance(hours, Real) or not 1 / 60 <= hours <= LONGEST_OUTAGE_HOURS:
        raise GridmaintError(
            f"hours: {hours!r} is no length of an outage. Give a number, such as 72, from a minute to a year."
        )
    with blaming("start"):
        row = timeline.find(start)
    first = float(row)
    if timeline.step_hours is not None and not is_number(start):
        late = np.datetime64(read_moment(start)[0], "m") - timeline.edges[row]
        first += timeline.rows_in(float(late / np.timedelta64(1, "h")))
    span = Span(first, round(first + timeline.rows_in(hours), 9))
    if span.end > len(timeline):
        raise GridmaintError(
            f"an outage of {hours:,g} hours from {timeline.time_at(first)} runs past the year's rows, "
            f"which end at {timeline.time_at(len(timeline))}. Start earlier, or give fewer hours."
        )
    return span


@dataclass(frozen=True)
class _Request:
    asset: int
    hours: float
    catalogue: YearCatalogue
    timeline: Timeline
    calendar: Calendar
    scheduled: dict[int, Span]  # the outages of other assets
    prices: Prices

    def window(self, span: Span, purpose: str) -> Window:
        timeline, row = self.timeline, int(span.start)
        added_mwh = self._quote({(self.asset,): self._hours(span)}, purpose)
        if timeline.step_hours is None:
            return Window(row + 1, timeline.label(row), None, added_mwh)
        return Window(row + 1, timeline.time_at(span.start), timeline.time_at(span.end), added_mwh)

    def rivals(self, span: Span) -> Iterator[Window]:
        """The best other window within each reach. Where the rows have no dates, all are near."""
        tried = {span}
        for days in NEARBY_DAYS[: None if self.timeline.step_hours else 1]:
            if (best := self._best_near(span, days)) and best not in tried:
                tried.add(best)
                yield self.window(best, "quote")

    def _best_near(self, span: Span, days: int) -> Span | None:
        """Among the windows that the calendar allows, and that meet no other work."""
        timeline, length = self.timeline, self.timeline.rows_in(self.hours)
        may_start = (
            np.ones(len(timeline), dtype=bool) if timeline.step_hours is None else self._free_near(span, days)
        )
        if not len(starts := np.flatnonzero(may_start)):
            return None
        rows = np.arange(starts[0], starts[-1] + math.ceil(length))
        added = self.prices.added(self.catalogue.assets[self.asset].branches, rows, "nearby", effort=2)
        best = int(starts[first_least(window_prices(added.mwh_per_hour, length)[starts - starts[0]])])
        return Span(best, round(best + length, 9))

    def warnings(self, span: Span, confidence: float) -> Iterator[str]:
        shed_mw = self.prices.own_shed_mw(
            self.catalogue.assets[self.asset].branches, np.flatnonzero(self._hours(span))
        )
        if shed_mw.any():
            yield (
                f"The outage sheds load by itself, up to {megawatts(shed_mw.max())}, in "
                f"{np.count_nonzero(shed_mw):,} of its {counted(len(shed_mw), 'snapshot')}."
            )
        if (step_hours := self.timeline.step_hours) is None:
            return
        row, rows = int(span.start), len(self.timeline)
        by_name = self._limits((span.end - row) * step_hours)
        if broken := [name for name, lets in by_name.items() if not lets[row]]:
            yield f"This window is against {listing(broken)}."
        if met := {asset: other for asset, other in self.scheduled.items() if other.overlaps(span)}:
            shares = shares_by_group(met | {self.asset: span}, rows)
            hours = {group: each * step_hours for group, each in shares.items() if self.asset in group}
            names = listing(self.catalogue.assets[asset].key for asset in met)
            yield (
                f"It overlaps the scheduled work on {names}. Priced together, they add "
                f"{self._quote(hours, 'quote').text(confidence)} MWh in these hours."
            )

    def _quote(self, hours: dict[Group, Floats], purpose: str) -> Estimate:
        return sum_of(quote(self.prices, self.catalogue, hours, purpose).values())

    def _free_near(self, span: Span, days: int) -> Bools:
        first, length = np.arange(len(self.timeline)), self.timeline.rows_in(self.hours)
        is_near = np.abs(first - span.start) <= max(self.timeline.rows_in(days * 24), 1)
        is_clear = [
            (first >= other.end) | (first + length <= other.start) for other in self.scheduled.values()
        ]
        fits = first + length <= len(first)
        return np.logical_and.reduce([is_near, fits, *is_clear, *self._limits(self.hours).values()])

    def _limits(self, hours: float) -> dict[str, Bools]:
        limits = limits_of([(self.asset, hours)], self.calendar, self.catalogue)
        return {name: by_job[0] for name, by_job in limits.by_name.items()}

    def _hours(self, span: Span) -> Floats:
        return span.shares(len(self.timeline)) * (self.timeline.step_hours or self.hours)
