"""A study's calendar, checked against its year and turned into the rows at which a job may start."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

import numpy as np

from gridmaint.base.arrays import Bools, Ints
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue, YearScenario
from gridmaint.plan.schedule.problem import window_sums
from gridmaint.settings.schedule import Calendar, barred_span, start_minutes
from gridmaint.year.timeline import Timeline, Times

LONGEST_OUTAGE_HOURS = 8784
_WEEK = np.timedelta64(7, "D")


def check_calendar(calendar: Calendar, catalogue: YearCatalogue) -> None:
    """Refuse bad dates and durations before anything is sampled."""
    timeline, hours = catalogue.timeline, catalogue.actions.outage_hours
    if len(too_long := catalogue.candidates[hours[catalogue.candidates] > LONGEST_OUTAGE_HOURS]):
        raise GridmaintError(
            f"{in_a_sentence(catalogue, too_long[0])} has an outage of {hours[too_long[0]]:,g} hours, "
            "which is longer than a year. Correct its outage_hours, or maintenance.default_outage_hours."
        )
    for asset in calendar.barred_for:
        _asset(catalogue, asset)
    if timeline.step_hours is None:
        return
    named = {f"schedule.barred_for.{asset}": spans for asset, spans in calendar.barred_for.items()}
    for setting, spans in ({"schedule.barred": calendar.barred} | named).items():
        for span in spans:
            if not _barred_rows(calendar, timeline, [span]).any() and not _is_near_plan(
                calendar, timeline, span
            ):
                advice = (
                    "Give dates within them, or set schedule.year to plan in another year."
                    if calendar.year is None
                    else f"Give dates within them, or from {planned(calendar, timeline).span}."
                )
                raise GridmaintError(
                    f"{setting}: {span} is outside the year's rows, which run from {timeline.span}. {advice}"
                )
    if not _at_start_hours(calendar, timeline).any():
        raise GridmaintError(
            f"schedule.start_hours: work starts with a row, and none of the year's starts at those hours. "
            f"They come every {timeline.step_hours:g} hours from {timeline.label(0)}. Give one of those."
        )


def in_a_sentence(catalogue: Catalogue, action: int) -> str:
    """`branch 41 (T7, …)`. The label of any other asset says what it is."""
    return f"{'branch ' if catalogue.asset_of(action).branch else ''}{catalogue.label(action)}"


def planned(calendar: Calendar, timeline: Timeline) -> Timeline:
    """The rows on the dates of the year to plan in: moved by whole weeks, so that each keeps its weekday."""
    if calendar.year is None or timeline.step_hours is None:
        return timeline
    assert timeline.time is not None
    ours, theirs = (datetime(year, 7, 1) for year in (_years(timeline)[0], calendar.year))
    return replace(timeline, time=timeline.time + round((theirs - ours).days / 7) * _WEEK)


def why_no_table(catalogue: Catalogue, needs_dates: bool) -> str | None:
    """Why no plan of this study has a table of windows, or one of dates."""
    if not isinstance(catalogue, YearCatalogue):
        return "only a study with a `year` and outage_hours has one"
    hours = catalogue.actions.outage_hours[catalogue.candidates]
    if not (hours >= 0 if needs_dates else hours > 0).any():
        return (
            "no candidate's work takes its branch out. Give outage_hours in the asset table, "
            "or set maintenance.default_outage_hours"
        )
    if needs_dates and catalogue.timeline.step_hours is None:
        return (
            "the year's rows are not consecutive times, so the work has no dates. "
            "Give the tables a time column, or ask for windows.csv"
        )
    return None


def on_the_calendar(scenario: YearScenario, catalogue: YearCatalogue) -> bool:
    """Whether a scenario's rows are those of the study, so that one window has a price in both."""
    own, ours = scenario.timeline, catalogue.timeline
    return len(own) == len(ours) and (own.time is None or ours.time is None or (own.time == ours.time).all())


def allowed_starts(calendar: Calendar, catalogue: YearCatalogue, asset: int, length: int) -> dict[str, Bools]:
    """By setting, the rows at which it lets work on this asset start, for this many rows.

    Dates that are barred for a branch hold for all work that takes it out.
    """
    timeline, concerned = catalogue.timeline, {asset, *catalogue.assets[asset].branches}
    own = [
        span
        for name, spans in calendar.barred_for.items()
        if _asset(catalogue, name) in concerned
        for span in spans
    ]
    barred = {
        "schedule.barred": _barred_rows(calendar, timeline, calendar.barred),
        "schedule.barred_for": _barred_rows(calendar, timeline, own),
        "schedule.year": ~_in_the_year(calendar, timeline),
    }
    beyond, days = np.zeros(length - 1, dtype=bool), timeline.edges[:-1].astype("datetime64[D]")
    return {
        setting: window_sums(np.concatenate([rows, beyond]), length) == 0 for setting, rows in barred.items()
    } | {
        "schedule.working_days_only": np.is_busday(days) | (not calendar.working_days_only),
        "schedule.start_hours": _at_start_hours(calendar, timeline),
    }


def _years(timeline: Timeline) -> tuple[int, int]:
    """The first and the last that the rows are of. A few days across New Year do not count."""
    first, last = timeline.edges[[0, -2]]
    margin = min(_WEEK, (last - first) // 2)
    return int(_year_of(first + margin)), int(_year_of(last - margin))


def _year_of(time: Times) -> Ints:
    return time.astype("datetime64[Y]").astype(np.int64) + 1970


def _in_the_year(calendar: Calendar, timeline: Timeline) -> Bools:
    """Moving by weeks takes a few days at one end into another year."""
    if calendar.year is None:
        return np.ones(len(timeline), dtype=bool)
    (first, last), years = _years(timeline), _year_of(planned(calendar, timeline).edges[:-1])
    return (years >= calendar.year) & (years <= calendar.year + last - first)


def _at_start_hours(calendar: Calendar, timeline: Timeline) -> Bools:
    minute = timeline.edges[:-1].astype("datetime64[m]").astype(np.int64) % 1440
    allowed = np.full(len(timeline), not calendar.start_hours)
    for first, last in map(start_minutes, calendar.start_hours):
        allowed |= (minute - first) % 1440 <= (last - first if last >= first else last + 1440 - first)
    return allowed


def _barred_rows(calendar: Calendar, timeline: Timeline, spans: Iterable[str]) -> Bools:
    """A span is read in the year to plan in if it touches that, and else in the year of the tables."""
    barred, moved = np.zeros(len(timeline), dtype=bool), planned(calendar, timeline)
    for span in spans:
        rows = _rows_in(moved, span) & _in_the_year(calendar, timeline)
        barred |= rows if rows.any() else _rows_in(timeline, span)
    return barred


def _rows_in(timeline: Timeline, span: str) -> Bools:
    start, (first, over) = timeline.edges[:-1], barred_span(span)
    end = start + (timeline.edges[-1] - start[-1])
    return (start < np.datetime64(over, "m")) & (end > np.datetime64(first, "m"))


def _is_near_plan(calendar: Calendar, timeline: Timeline, span: str) -> bool:
    """The moved rows may just miss a date such as New Year's Eve, which is no fault of the user's."""
    (first, over), edges = barred_span(span), planned(calendar, timeline).edges
    is_near = np.datetime64(first) < edges[-1] + _WEEK and np.datetime64(over) > edges[0] - _WEEK
    return calendar.year is not None and bool(is_near)


def _asset(catalogue: Catalogue, name: str) -> int:
    with blaming("schedule.barred_for"):
        return catalogue.assets.find(name.strip())
