"""The settings of a year of operation."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gridmaint.files.measures import unit_in
from gridmaint.files.times import time_zone
from gridmaint.settings.values import NonNegative, Positive, Probability, Section, Whole

HOURS_PER_YEAR = 8760
GENERIC_DEMAND = "generic"  # as `demand`: the built-in shape, in place of a table
TABLE_SETTINGS = ("demand", "output", "available")


def _one_is_a_list(value: Any) -> Any:
    return [] if value is None else [value] if isinstance(value, str | int) else value


def _known_zone(name: str) -> str:
    time_zone(name)
    return name


def _power_or_energy(text: str) -> str:
    if (unit := unit_in(f"({text})")) is None or unit.quantity not in ("power", "energy"):
        raise ValueError("should be a unit of power or energy, such as kW or MWh")
    return text


TimeZone = Annotated[str, AfterValidator(_known_zone)]
Tables = Annotated[tuple[str, ...], BeforeValidator(_one_is_a_list)]
Month = Annotated[Whole, Field(ge=1, le=12)]


class WeatherSettings(Section):
    """A kind of weather. A scenario may give some keys only, so the two figures are checked later."""

    hours_per_year: Positive | None = None
    share_of_failures: Probability | None = None
    areas: Annotated[tuple[int | str, ...], BeforeValidator(_one_is_a_list)] = ()  # none: all
    months: Annotated[tuple[Month, ...], BeforeValidator(_one_is_a_list)] = ()  # none: all


class TableOptions(Section):
    """How to read one table, in place of what its headers and cells suggest."""

    time_column: str | None = None
    time_marks: Literal["start", "end"] | None = None
    time_zone: TimeZone | None = None  # of times that are written with no offset
    day_first: bool | None = None
    unit: Annotated[str, AfterValidator(_power_or_energy)] | None = None
    place_column: str | None = None  # of a long table
    value_column: str | None = None


class Year(Section):
    """With no tables, the case's own snapshots are the year, or else its operating point holds all year."""

    demand: str | None = None
    demand_by: Literal["bus", "area", "zone", "total"] | None = None  # None: as the headers say
    output: Tables = ()
    available: Tables = ()
    time_zone: TimeZone | None = None  # the grid's own; None: times stay as they are written
    tables: dict[str, TableOptions] = Field(default_factory=dict)  # by a file's name, or by its setting
    restoration_hours: Positive = 3.0
    value_of_lost_load: NonNegative | None = None  # money per MWh
    weather: dict[str, WeatherSettings] = Field(default_factory=dict)
