"""A study's calendar, checked against its year and turned into the rows at which a job may start."""

from collections.abc import Iterable

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue, YearScenario
from gridmaint.plan.schedule.problem import window_sums
from gridmaint.settings.schedule import Calendar, barred_span
from gridmaint.year.timeline import Timeline

LONGEST_OUTAGE_HOURS = 8784


def check_calendar(calendar: Calendar, catalogue: YearCatalogue) -> None:
    """Refuse bad dates and durations before anything is sampled."""
    timeline, hours = catalogue.timeline, catalogue.actions.outage_hours
    if len(too_long := catalogue.candidates[hours[catalogue.candidates] > LONGEST_OUTAGE_HOURS]):
        raise GridmaintError(
            f"branch {catalogue.label(too_long[0])} has an outage of {hours[too_long[0]]:,g} hours, which is "
            "longer than a year. Correct its outage_hours, or maintenance.default_outage_hours."
        )
    for asset in calendar.barred_for:
        _branch(catalogue, asset)
    if timeline.step_hours is None:
        return
    named = {f"schedule.barred_for.{asset}": spans for asset, spans in calendar.barred_for.items()}
    for setting, spans in ({"schedule.barred": calendar.barred} | named).items():
        for span in spans:
            if not _barred_rows(timeline, [span]).any():
                raise GridmaintError(
                    f"{setting}: {span} is outside the year's rows, which run from {timeline.span}. "
                    "Give dates within them, even if the work is for another year."
                )


def why_no_table(catalogue: Catalogue, needs_dates: bool) -> str | None:
    """Why no plan of this study has a table of windows, or one of dates."""
    if not isinstance(catalogue, YearCatalogue):
        return "only a study with a `year` and outage_hours has one"
    if not (catalogue.actions.outage_hours[catalogue.candidates] > 0).any():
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


def allowed_starts(
    calendar: Calendar, catalogue: Catalogue, timeline: Timeline, branch: int, length: int
) -> dict[str, Bools]:
    """By setting, the rows at which it lets an outage of this branch start, for this many rows."""
    own = [
        span
        for asset, spans in calendar.barred_for.items()
        if _branch(catalogue, asset) == branch
        for span in spans
    ]
    beyond, days = np.zeros(length - 1, dtype=bool), timeline.edges[:-1].astype("datetime64[D]")
    return {
        setting: window_sums(np.concatenate([_barred_rows(timeline, spans), beyond]), length) == 0
        for setting, spans in (("schedule.barred", calendar.barred), ("schedule.barred_for", own))
    } | {"schedule.working_days_only": np.is_busday(days) | (not calendar.working_days_only)}


def _barred_rows(timeline: Timeline, spans: Iterable[str]) -> Bools:
    start = timeline.edges[:-1]
    end = start + (timeline.edges[-1] - start[-1])
    barred = np.zeros(len(timeline), dtype=bool)
    for first, over in map(barred_span, spans):
        barred |= (start < np.datetime64(over, "m")) & (end > np.datetime64(first, "m"))
    return barred


def _branch(catalogue: Catalogue, asset: str) -> int:
    with blaming("schedule.barred_for"):
        return catalogue.assets.find(asset.strip())
