"""A study's calendar, checked against its year and turned into the rows at which a job may start."""

import math
from collections.abc import Iterable

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.base.errors import GridmaintError
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.components import find_component
from gridmaint.plan.schedule.problem import window_sums
from gridmaint.settings.schedule import Calendar, barred_span
from gridmaint.year.timeline import Timeline

LONGEST_OUTAGE_HOURS = 8784


def check_calendar(calendar: Calendar, catalogue: Catalogue) -> list[str]:
    """Refuse bad dates and durations before anything is sampled. Gives warnings of what has no effect."""
    timeline, hours = catalogue.timeline, catalogue.actions.outage_hours
    is_set = calendar != Calendar()
    if timeline is None or hours is None:
        return ["`schedule` has no effect in a study with no `year`."] * is_set
    hours = hours[catalogue.candidates]
    if len(too_long := np.flatnonzero(hours > LONGEST_OUTAGE_HOURS)):
        raise GridmaintError(
            f"branch {catalogue.label(catalogue.candidates[too_long[0]])} has an outage of "
            f"{hours[too_long[0]]:,g} hours, which is longer than a year. "
            "Correct its outage_hours, or maintenance.default_outage_hours."
        )
    for asset in calendar.barred_for:
        _branch(catalogue, asset)
    if not (hours > 0).any():
        return [
            "`schedule` has no effect, as no candidate has an outage. "
            "Give outage_hours in the asset table, or set maintenance.default_outage_hours."
        ] * is_set
    if timeline.step_hours is None:
        return [
            "`schedule` has no effect, as the year's rows are not consecutive times. "
            "Give its tables a time column."
        ] * is_set
    named = {f"schedule.barred_for.{asset}": spans for asset, spans in calendar.barred_for.items()}
    for setting, spans in ({"schedule.barred": calendar.barred} | named).items():
        for span in spans:
            if not _barred_rows(timeline, [span]).any():
                raise GridmaintError(
                    f"{setting}: {span} is outside the year's rows, which run from {timeline.span}. "
                    "Give dates within them, even if the work is for another year."
                )
    return []


def rows_taken(timeline: Timeline, hours: float) -> int:
    """How many rows an outage covers. A row that it enters counts whole."""
    return 1 if timeline.step_hours is None else max(math.ceil(round(hours / timeline.step_hours, 6)), 1)


def allowed_starts(
    calendar: Calendar, catalogue: Catalogue, timeline: Timeline, branch: int, length: int
) -> dict[str, Bools]:
    """By setting, the rows at which it lets an outage of this branch start, for this many rows."""
    if timeline.step_hours is None:
        return {}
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
    try:
        return find_component(catalogue, asset.strip())
    except GridmaintError as error:
        raise GridmaintError(f"schedule.barred_for: {error}") from None
