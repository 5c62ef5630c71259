"""Give each outage of the plan its window, quote it from fresh draws, and set it against the saving."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gridmaint.analysis.dates import Work, find_dates
from gridmaint.analysis.prices import Prices, sum_of
from gridmaint.analysis.schedule import Schedule, ScheduledJob
from gridmaint.analysis.windows import Windows
from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import listing
from gridmaint.files import archive
from gridmaint.inputs.calendar import on_the_calendar
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.plan.schedule.problem import Group
from gridmaint.plan.schedule.spans import Span, mean_shares, shares_by_group, window_prices
from gridmaint.risk.matrices import gain
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.steps import windows
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples
from gridmaint.store.schedule import write_schedule_table
from gridmaint.store.windows import write_windows_table
from gridmaint.year.timeline import Timeline


def run(layout: Layout, settings: Study) -> None:
    catalogue, key = archive.load(layout.catalogue, YearCatalogue), windows.key(layout, settings)
    priced = {branch: archive.load(layout.windows(key, branch), Windows) for branch in windows.assets(layout)}
    schedule = _schedule(layout, settings, catalogue, priced)
    if priced:
        write_windows_table(
            layout.draft / "windows.csv", {branch: each.added for branch, each in priced.items()}
        )
        if schedule.is_dated:
            write_schedule_table(layout.draft / "schedule.csv", schedule.jobs)
    schedule.write(layout.schedule)


def _schedule(
    layout: Layout, settings: Study, catalogue: YearCatalogue, priced: dict[int, Windows]
) -> Schedule:
    verdict, timeline, hours = last_round(layout), catalogue.timeline, catalogue.actions.outage_hours
    plan, is_dated = verdict.choice.columns, timeline.step_hours is not None
    if not priced:
        return Schedule(jobs=[], is_dated=is_dated, warnings=[], notes=[])
    actions = catalogue.candidates[plan]
    action_of = dict(zip(catalogue.actions.asset[actions].tolist(), actions.tolist(), strict=True))
    work = [
        Work(branch, catalogue.label(action_of[branch]), float(hours[action_of[branch]]), each.added)
        for branch, each in priced.items()
    ]
    prices = Samples.of(layout, {}).prices(settings)
    dates = find_dates(work, settings.schedule, catalogue, prices)
    hours_by_group = _hours_by_group(work, dates.spans, timeline)
    quotes = prices.quote(hours_by_group)
    shares = {group: _shares(group, hours_by_group[group], quotes[group], prices) for group in quotes}

    holdout = read_matrices(layout, "holdout", settings.holdout_samples(verdict.asked_samples))
    jobs = []
    for each in work:
        others = [column for column in plan if catalogue.candidates[column] != action_of[each.branch]]
        saved_mwh = gain(holdout, plan, against=others).scaled(HOURS_PER_YEAR)
        own = {group: share[each.branch] for group, share in shares.items() if each.branch in group}
        always_sheds = bool(priced[each.branch].own_shed_mw.all())
        jobs.append(_job(each, dates.spans.get(each.branch), own, saved_mwh, always_sheds, timeline, prices))

    added_mwh = sum_of(quotes.values()) if dates.spans else None
    saved_mwh = gain(holdout, plan).scaled(HOURS_PER_YEAR)
    unknown = [branch for branch, action in action_of.items() if math.isnan(hours[action])]
    return Schedule(
        jobs=sorted(jobs, key=lambda job: job.snapshot or 0),
        is_dated=is_dated,
        added_mwh=added_mwh,
        net_saved_mwh=added_mwh and sum_of([saved_mwh, added_mwh.scaled(-1)]),
        proven_optimal=dates.is_proven,
        obstacle=dates.obstacle,
        warnings=list(_warnings(jobs, dates.obstacle, unknown, settings.credibility.confidence)),
        notes=list(_notes(catalogue, is_dated, dates.is_proven or not dates.spans)),
    )


def _hours_by_group(work: Sequence[Work], spans: dict[int, Span], timeline: Timeline) -> dict[Group, Floats]:
    """The hours of each snapshot in which each group of branches is out."""
    rows = len(timeline)
    if timeline.step_hours is None:  # the same snapshot comes round again, so no two jobs need meet
        return {(job.branch,): spans[job.branch].shares(rows) * job.hours for job in work}
    return {group: shares * timeline.step_hours for group, shares in shares_by_group(spans, rows).items()}


def _shares(group: Group, hours: Floats, together: Estimate, prices: Prices) -> dict[int, Estimate]:
    """Each branch bears what it would add alone in these hours, and an equal part of the rest."""
    if len(group) == 1:
        return {group[0]: together}
    alone, part = prices.quote({(branch,): hours for branch in group}, "share"), 1 / len(group)
    return {
        branch: sum_of(
            [together.scaled(part), *(alone[each,].scaled((each == branch) - part) for each in group)]
        )
        for branch in group
    }


def _job(
    work: Work,
    span: Span | None,
    shares: dict[Group, Estimate],
    saved_mwh: Estimate,
    always_sheds: bool,
    timeline: Timeline,
    prices: Prices,
) -> ScheduledJob:
    rows, is_dated = len(timeline), timeline.step_hours is not None
    length = min(timeline.rows_in(work.hours), rows)
    hours_per_row = work.hours / length
    worst = int(window_prices(work.added.mwh_per_hour, length).argmax())
    worst_hours = Span(worst, worst + length).shares(rows) * hours_per_row
    usual_shares = mean_shares(rows, length) if is_dated else timeline.hours / timeline.hours.sum()
    return ScheduledJob(
        branch=work.branch,
        label=work.label,
        hours=work.hours,
        rows=math.ceil(length),
        snapshot=None if span is None else int(span.start) + 1,
        start=timeline.time_at(span.start) if span and is_dated else None,
        end=timeline.time_at(span.end) if span and is_dated else None,
        added_mwh=span and sum_of(shares.values()),
        average_mwh=work.added.over(usual_shares * hours_per_row),
        worst_mwh=sum_of(prices.quote({(work.branch,): worst_hours}).values()),
        worst_snapshot=worst + 1,
        saved_mwh=saved_mwh,
        overlaps_with=np.setdiff1d([each for group in shares for each in group], work.branch).tolist(),
        always_sheds=always_sheds,
    )


def _warnings(
    jobs: Sequence[ScheduledJob], obstacle: str | None, unknown: Sequence[int], confidence: float
) -> Iterator[str]:
    if obstacle:
        yield obstacle
    for job in jobs:
        if job.always_sheds:
            yield (
                f"Taking branch {job.label} out sheds load by itself at every hour, as on a radial feed. "
                "No date avoids that: arrange another supply, or work live."
            )
        if job.added_mwh and job.added_mwh.mean > max(job.saved_mwh.mean, 0):
            yield (
                f"The work on branch {job.label} costs more energy in its best window, "
                f"{job.added_mwh.text(confidence)} MWh, than it saves in a year, "
                f"{job.saved_mwh.text(confidence)} MWh. It pays only if its effect lasts longer."
            )
    if unknown:
        yield (
            f"The schedule and the net saving leave out the work on {listing(unknown)}, which has no "
            "outage_hours. Give them in the asset table, or set maintenance.default_outage_hours."
        )


def _notes(catalogue: YearCatalogue, is_dated: bool, is_proven: bool) -> Iterator[str]:
    if not is_dated:
        yield (
            "The year's rows are not consecutive times, so the work has no dates. Each outage is priced as "
            "if its quietest snapshot held throughout, which no real window can beat."
        )
    if not is_proven:
        yield "The schedule is the best that moving one or two jobs at a time found. A better one may exist."
    if others := [each.name for each in catalogue.scenarios if not on_the_calendar(each, catalogue)]:
        yield (
            f"The outages' prices leave out {listing(others)}, whose rows are other times than those of the "
            "heaviest scenario."
        )
