"""The settings of a year of operation."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridmaint.settings.values import NonNegative, Positive, Probability, Section, Whole

HOURS_PER_YEAR = 8760
GENERIC_DEMAND = "generic"  # as `demand`: the built-in shape, in place of a table
TABLE_SETTINGS = ("demand", "output", "available")


def _one_is_a_list(value: Any) -> Any:
    return [] if value is None else [value] if isinstance(value, str | int) else value


Tables = Annotated[tuple[str, ...], BeforeValidator(_one_is_a_list)]
Month = Annotated[Whole, Field(ge=1, le=12)]


class Weather(Section):
    """A kind of weather. A scenario may give some keys only, so the two figures are checked later."""

    hours_per_year: Positive | None = None
    share_of_failures: Probability | None = None
    areas: Annotated[tuple[int | str, ...], BeforeValidator(_one_is_a_list)] = ()  # none: all
    months: Annotated[tuple[Month, ...], BeforeValidator(_one_is_a_list)] = ()  # none: all


class Year(Section):
    """With no tables, the case's operating point holds all year."""

    demand: str | None = None
    demand_by: Literal["bus", "area", "zone", "total"] | None = None  # None: as the headers say
    output: Tables = ()
    available: Tables = ()
    restoration_hours: Positive = 3.0
    value_of_lost_load: NonNegative | None = None  # money per MWh
    weather: dict[str, Weather] = Field(default_factory=dict)
