"""The dates of a plan's outages: the search under a study's calendar, and what is in its way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.prices import Prices
from gridmaint.analysis.windows import Added
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.wording import listing
from gridmaint.inputs.calendar import allowed_starts
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.plan.schedule.limits import Limits, Obstacle
from gridmaint.plan.schedule.problem import Group, Problem
from gridmaint.plan.schedule.search import best_schedule
from gridmaint.plan.schedule.spans import Span
from gridmaint.settings.schedule import Calendar
from gridmaint.year.timeline import Timeline


class Work(NamedTuple):
    """An outage that wants a date."""

    branch: int
    label: str
    hours: float
    added: Added


class Dates(NamedTuple):
    spans: dict[int, Span]  # by branch; empty where nothing fits
    is_proven: bool
    obstacle: str | None = None


def find_dates(work: Sequence[Work], calendar: Calendar, catalogue: YearCatalogue, prices: Prices) -> Dates:
    """Where the rows are not consecutive times, each job takes its quietest snapshot."""
    timeline = catalogue.timeline
    if (step_hours := timeline.step_hours) is None:
        quietest = {job.branch: int(job.added.mwh_per_hour.argmin()) for job in work}
        return Dates({branch: Span(row, row + 1) for branch, row in quietest.items()}, True)

    def together(group: Group, rows: Ints) -> Floats:
        branches, effort = [work[job].branch for job in group], len(rows) / len(timeline)
        return prices.added(branches, rows, "windows", effort).mwh_per_hour * step_hours

    limits = limits_of([(job.branch, job.hours) for job in work], calendar, catalogue, timeline)
    alone = np.array([job.added.mwh_per_hour for job in work]) * step_hours
    found = best_schedule(Problem(limits.lengths, limits.may_start(), alone, together, calendar.jobs_at_once))
    if found.starts is None:
        return Dates(
            {}, found.is_proven, _in_words(limits.obstacle(), found.is_proven, work, calendar, timeline)
        )
    spans = {
        work[job].branch: Span(start, start + timeline.rows_in(work[job].hours))
        for job, start in found.starts.items()
    }
    return Dates(spans, found.is_proven)


def limits_of(
    outages: Sequence[tuple[int, float]], calendar: Calendar, catalogue: YearCatalogue, timeline: Timeline
) -> Limits:
    """For each branch and its hours. A job holds the whole of any row that it enters."""
    lengths = [max(math.ceil(timeline.rows_in(hours)), 1) for _, hours in outages]
    by_job = [
        allowed_starts(calendar, catalogue, timeline, branch, length)
        for (branch, _), length in zip(outages, lengths, strict=True)
    ]
    by_name = {name: np.array([each[name] for each in by_job]) for name in by_job[0]}
    return Limits(lengths, len(timeline), by_name, calendar.jobs_at_once)


def _in_words(
    obstacle: Obstacle, is_proven: bool, work: Sequence[Work], calendar: Calendar, timeline: Timeline
) -> str:
    limits = (" and " if obstacle.lift_all else " or ").join(obstacle.limits)
    if obstacle.job is None:
        return (
            f"No schedule {'fits' if is_proven else 'was found'}: with schedule.jobs_at_once at "
            f"{calendar.jobs_at_once}, the outages of branches {listing(job.branch for job in work)} do not "
            f"all find room. Raise it to {obstacle.jobs_at_once}{f', or ease {limits}' if limits else ''}."
        )
    job = work[obstacle.job]
    outage = f"No schedule fits: the outage of branch {job.label}, {job.hours:,g} hours,"
    if limits:
        return f"{outage} has no window that is allowed. Ease {limits}."
    return (
        f"{outage} is longer than the year's rows, which run from {timeline.span}. "
        "Give longer tables, or correct its outage_hours."
    )
