"""Tables that are laid out in another shape than a row for each time and a column for each place."""

import re
from collections.abc import Sequence

from gridmaint.base.errors import GridmaintError
from gridmaint.files.tables import header_key, split_unit
from gridmaint.files.times import is_stamp
from gridmaint.files.wide import WideTable

_PLACES = re.compile(r"(bus|node|area|zone|region|unit|gen|generator)(id|no|number|name)?")
_PERIODS_PER_DAY = (24, 48, 96)


def refuse_other_shapes(table: WideTable, headers: Sequence[str], kind: str) -> None:
    """For a table none of whose headers matched."""
    fix = f"Give a row for each time, and a column for each {kind}"
    if sum(is_stamp(header) or bool(re.fullmatch(r"\d\d?:\d\d(:00)?", header)) for header in headers) > 1:
        raise GridmaintError(f"{table.source}: its times run across the header. {fix}.")
    if places := [header for header in headers if _PLACES.fullmatch(header_key(split_unit(header)[0]))]:
        raise GridmaintError(
            f"{table.source}: its column {places[0]!r} names a place in each row. "
            f"{fix}, as a pivot table does."
        )


def refuse_days_by_hour(table: WideTable, step_minutes: int | None) -> None:
    """A row for each day under the headers 1 to 24 would pass for the demand of 24 buses."""
    numbers = [int(header) for header in table.header if re.fullmatch(r"\d\d?", header)]
    runs = [list(range(first, first + count)) for first in (0, 1) for count in _PERIODS_PER_DAY]
    if step_minutes == 24 * 60 and numbers in runs:
        raise GridmaintError(
            f"{table.source}: has a row for each day, and its columns {numbers[0]} to {numbers[-1]} look "
            "like times of day. Give a row for each time. If they are buses, set year.demand_by to `bus`."
        )
