"""The dates of a plan's outages: the search under a study's calendar, and what is in its way."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.prices import Prices
from gridmaint.analysis.windows import WINDOWS, Added
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import listing
from gridmaint.inputs.calendar import allowed_starts
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.plan.schedule.limits import Obstacle, StartLimits
from gridmaint.plan.schedule.problem import Group, ScheduleProblem
from gridmaint.plan.schedule.search import best_schedule
from gridmaint.plan.schedule.spans import Span
from gridmaint.plan.schedule.ties import first_least
from gridmaint.settings.schedule import Calendar


class Work(NamedTuple):
    """An outage that wants a date."""

    asset: int
    words: str  # that name it in a sentence
    hours: float
    added: Added


class Dates(NamedTuple):
    spans: dict[int, Span]  # by asset; empty where nothing fits
    is_proven: bool
    obstacle: str | None = None


def find_dates(work: Sequence[Work], calendar: Calendar, catalogue: YearCatalogue, prices: Prices) -> Dates:
    """Where the rows are not consecutive times, each job takes its quietest snapshot."""
    timeline = catalogue.timeline
    if (step_hours := timeline.step_hours) is None:
        quietest = {job.asset: first_least(job.added.mwh_per_hour) for job in work}
        return Dates({asset: Span(row, row + 1) for asset, row in quietest.items()}, True)

    def together(group: Group, rows: Ints) -> Floats:
        branches = taken_out(catalogue, [work[job].asset for job in group])
        added = prices.added(branches, rows, WINDOWS, len(rows) / len(timeline), staggered=True)
        return added.mwh_per_hour * step_hours

    limits = limits_of([(job.asset, job.hours) for job in work], calendar, catalogue)
    alone = np.array([job.added.mwh_per_hour for job in work]) * step_hours
    problem = ScheduleProblem(limits.lengths, limits.may_start(), alone, together, calendar.jobs_at_once)
    if (found := best_schedule(problem)).starts is None:
        return Dates(
            {}, found.is_proven, _in_words(limits.obstacle(), found.is_proven, work, calendar, catalogue)
        )
    spans = {
        work[job].asset: Span(start, start + timeline.rows_in(work[job].hours))
        for job, start in found.starts.items()
    }
    return Dates(spans, found.is_proven)


def taken_out(catalogue: YearCatalogue, assets: Iterable[int]) -> tuple[int, ...]:
    """The branches that work on all these assets takes out, each once."""
    return tuple(sorted({branch for asset in assets for branch in catalogue.assets[asset].branches}))


def quote(
    prices: Prices,
    catalogue: YearCatalogue,
    hours: Mapping[Group, Floats],
    purpose: str = "quote",
    effort: float = 1.0,
) -> dict[Group, Estimate]:
    """What each group of assets adds in its hours of each snapshot, from draws that chose nothing.

    Two groups that take the same branches out get draws of their own.
    """
    quotes = {}
    for assets, own_hours in hours.items():
        branches = taken_out(catalogue, assets)
        own_purpose = purpose if branches == assets else f"{purpose} {assets}"
        rows = np.flatnonzero(own_hours)
        quotes[assets] = prices.added(branches, rows, own_purpose, effort).over(own_hours[rows])
    return quotes


def limits_of(
    outages: Sequence[tuple[int, float]], calendar: Calendar, catalogue: YearCatalogue
) -> StartLimits:
    """For each asset and its hours. A job holds the whole of any row that it enters."""
    lengths = [max(math.ceil(catalogue.timeline.rows_in(hours)), 1) for _, hours in outages]
    by_job = [
        allowed_starts(calendar, catalogue, asset, length)
        for (asset, _), length in zip(outages, lengths, strict=True)
    ]
    by_name = {name: np.array([each[name] for each in by_job]) for name in by_job[0]}
    return StartLimits(lengths, len(catalogue.timeline), by_name, calendar.jobs_at_once)


def _in_words(
    obstacle: Obstacle, is_proven: bool, work: Sequence[Work], calendar: Calendar, catalogue: YearCatalogue
) -> str:
    limits = (" and " if obstacle.lift_all else " or ").join(obstacle.limits)
    if obstacle.job is None:
        assets = [catalogue.assets[job.asset] for job in work]
        names = "branches " * all(each.branch for each in assets) + listing(each.key for each in assets)
        return (
            f"No schedule {'fits' if is_proven else 'was found'}: with schedule.jobs_at_once at "
            f"{calendar.jobs_at_once}, the outages of {names} do not "
            f"all find room. Raise it to {obstacle.jobs_at_once}{f', or ease {limits}' if limits else ''}."
        )
    job = work[obstacle.job]
    outage = f"No schedule fits: the outage of {job.words}, {job.hours:,g} hours,"
    if limits:
        return f"{outage} has no window that is allowed. Ease {limits}."
    return (
        f"{outage} is longer than the year's rows, which run from {catalogue.timeline.span}. "
        "Give longer tables, or correct its outage_hours."
    )
