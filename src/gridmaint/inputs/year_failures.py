"""From a year's settings and tables to all the ways in which its grid fails."""

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.assets.inventory import GridAssets
from gridmaint.base.arrays import Bools, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.cascade.failure import NO_GROUPS, Groups, Outages, Protection, YearFailures
from gridmaint.cascade.weather import WeatherKind, build_weather
from gridmaint.grid.model import Grid
from gridmaint.inputs.failures import FailureFigures
from gridmaint.settings.study import Failure, ProtectionChances
from gridmaint.settings.year import HOURS_PER_YEAR, WeatherSettings, Year
from gridmaint.year.timeline import Timeline


def year_failures(
    assets: GridAssets,
    register: AssetRegister,
    figures: FailureFigures,
    failure: Failure,
    year: Year,
    timeline: Timeline,
) -> YearFailures:
    grid, number = assets.grid, assets.grid.branches.number

    def outages(numbers: Ints) -> Outages:
        places = np.searchsorted(assets.number, numbers)
        return Outages(figures.per_year[places] / HOURS_PER_YEAR, figures.repair_hours[places])

    members = [np.searchsorted(number, group.branches).tolist() for group in assets.groups]
    groups = Groups.of(grid, members, outages(assets.of_kind("groups"))) if members else NO_GROUPS
    kinds = [_weather_kind(name, each, grid) for name, each in year.weather.items()]
    return YearFailures(
        number,
        figures.curves,
        outages(number),
        groups=groups,
        protection=_protection(register, number, failure.protection) if assets.has_protection else None,
        weather=build_weather(kinds, grid, groups, timeline),
    )


def _protection(register: AssetRegister, branches: Ints, usual: ProtectionChances) -> Protection:
    return Protection(
        np.nan_to_num(register.chances("stuck", branches), nan=usual.stuck or 0.0),
        np.nan_to_num(register.chances("false_trip", branches), nan=usual.false_trip or 0.0),
    )


def _weather_kind(name: str, weather: WeatherSettings, grid: Grid) -> WeatherKind:
    if weather.hours_per_year is None or weather.share_of_failures is None:
        raise GridmaintError(
            f"year.weather.{name} needs both hours_per_year and share_of_failures, "
            "as in `{hours_per_year: 130, share_of_failures: 0.3}`."
        )
    at_bus = [_in_area(f"year.weather.{name}.areas", str(area), grid) for area in weather.areas]
    reach = np.logical_or.reduce(at_bus) if at_bus else None
    return WeatherKind(name, weather.hours_per_year, weather.share_of_failures, reach, weather.months or None)


def _in_area(setting: str, wanted: str, grid: Grid) -> Bools:
    if (area := grid.buses.area) is None:
        raise GridmaintError(f"{setting}: the case has no areas. Remove it, and every line is reached.")
    pairs = zip(area.number.tolist(), area.name, strict=True)
    is_within = np.array([wanted.casefold() in (str(number), name.casefold()) for number, name in pairs])
    if not is_within.any():
        known = listing(label for label in dict.fromkeys(area.labels) if label)
        raise GridmaintError(f"{setting}: the case has no area {wanted}. Choose from {known}.")
    return is_within
