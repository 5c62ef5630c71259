"""The settings that say how an asset table is read."""

from typing import Literal

from gridmaint.settings.values import Positive, Section

AssetColumn = Literal[
    "branch", "from_bus", "to_bus", "circuit", "name", "kind", "rating_mw", "outages_per_year", "age_years",
    "cost", "crew_hours", "random_factor", "overload_factor", "action", "maintain",
]  # fmt: skip


class Ageing(Section):
    """The Weibull hazard that turns an asset's age into outages per year. These figures are assumptions."""

    shape: Positive = 3.5
    scale_years: Positive = 60.0
