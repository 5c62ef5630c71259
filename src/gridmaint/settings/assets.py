"""The settings that say how the tables of assets, groups and units are read."""

from typing import Annotated, Literal

from pydantic import Field

from gridmaint.settings.values import NonNegative, Positive, Section, Whole

AssetColumn = Literal[
    "branch", "from_bus", "to_bus", "circuit", "name", "kind", "rating_mw", "outages_per_year",
    "repair_hours", "age_years", "install_year", "cost", "crew_hours", "outage_hours", "random_factor",
    "overload_factor", "repair_factor", "action", "maintain", "avoidable_share", "failure_cost",
    "lasts_years", "new_age_years", "stuck", "false_trip", "length",
]  # fmt: skip
GroupColumn = Literal[
    "name", "branches", "bus", "from_bus", "to_bus", "circuit", "outages_per_year", "repair_hours",
    "age_years", "install_year", "cost", "crew_hours", "outage_hours", "random_factor", "repair_factor",
    "action", "maintain", "avoidable_share", "failure_cost", "lasts_years", "new_age_years", "length",
]  # fmt: skip
UnitColumn = Literal["unit", "name", "bus", "unavailability", "outages_per_year", "repair_hours"]


class Ageing(Section):
    """The Weibull hazard that turns an asset's age into outages per year. These figures are assumptions."""

    shape: Positive = 3.5
    scale_years: Positive = 60.0
    # The outages that owe nothing to age. None: 0, or in a year the rate of the asset's kind.
    base_per_year: NonNegative | None = None
    # The year to which ages are counted from `install_year`. Never the clock's, so that a rerun agrees.
    as_of_year: Annotated[Whole, Field(ge=1900, le=2200)] = 2026
