"""The settings that say when maintenance may be done."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from gridmaint.files.times import read_moment
from gridmaint.settings.values import Count, Section, Whole

_FORM = "2020-12-24, or 2020-06-01 to 2020-08-31"
_BETWEEN = re.compile(r"\s+(?:to|until|[-–])\s+|\s*\.\.\s*|(?<=\d{4}-\d\d-\d\d)/")
_CLOCK = re.compile(r"(\d\d?)(?::([0-5]\d))?")


def barred_span(text: str) -> tuple[datetime, datetime]:
    """Where barred dates begin, and where they are over. A last date with no time is barred whole."""
    ends = _BETWEEN.split(text.strip())
    if len(ends) > 2:
        raise ValueError(f"{text!r} is more than one span of dates. Write each as {_FORM}")
    moments = []
    for end in ends:
        try:
            moments.append(read_moment(end))
        except ValueError as error:
            raise ValueError(f"{end!r} {str(error).partition('. Write')[0]}. Write it as {_FORM}") from None
    (first, _), (last, has_time) = moments[0], moments[-1]
    over = last if has_time and len(ends) == 2 else last + timedelta(minutes=1 if has_time else 1440)
    if over <= first:
        raise ValueError(f"{text!r} ends before it begins. Give the earlier date first")
    return first, over


def _span_text(value: Any) -> str:
    """A date, a text, a pair or `{from, to}` as one text, which survives JSON."""
    if isinstance(value, Mapping) and set(value) == {"from", "to"}:
        value = [value["from"], value["to"]]
    ends = value if isinstance(value, list | tuple) else [value]
    if not 1 <= len(ends) <= 2 or not all(isinstance(end, str | date) for end in ends):
        raise ValueError(f"should be a date or a span of dates, such as {_FORM}")
    text = " to ".join(f"{end:%Y-%m-%d %H:%M}" if isinstance(end, datetime) else str(end) for end in ends)
    barred_span(text)
    return text


def _one_is_a_list(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list | tuple) else [value]


Spans = Annotated[tuple[Annotated[str, BeforeValidator(_span_text)], ...], BeforeValidator(_one_is_a_list)]


def start_minutes(text: str) -> tuple[int, int]:
    """The first and the last minute of the day at which work may start. They may lie across midnight."""
    ends = [_CLOCK.fullmatch(end) for end in re.split(r"\s*(?:to|until|[-–]|\.\.)\s*", text.strip())]
    minutes = [60 * int(end[1]) + int(end[2] or 0) for end in ends if end]
    if len(minutes) != len(ends) or len(ends) > 2 or max(minutes) > 1440:
        raise ValueError('should be hours of the day, such as 7 to 10, [7, 13] or, in quotes, "07:30"')
    return minutes[0] % 1440, minutes[-1]


def _hours_text(value: Any) -> str:
    if isinstance(value, Mapping) and set(value) == {"from", "to"}:
        value = f"{value['from']} to {value['to']}"
    start_minutes(str(value))
    return str(value)


Hours = Annotated[tuple[Annotated[str, BeforeValidator(_hours_text)], ...], BeforeValidator(_one_is_a_list)]


class Calendar(Section):
    year: Annotated[Whole, Field(ge=1900, le=2200)] | None = None  # to plan in; None: that of the tables
    start_hours: Hours = ()  # none: any
    jobs_at_once: Count = 1
    working_days_only: bool = False  # jobs start from Monday to Friday
    barred: Spans = ()  # for all work
    barred_for: dict[str, Spans] = Field(default_factory=dict)  # by an asset's number, ordinal or name
