"""From kinds of weather, as a study gives them, to each one's chance and what it does to each rate.

A kind that fills the share p of the year and brings the share F of the failures multiplies a rate by
F / p. At all other times the factor is (1 - sum of F) / (1 - sum of p), over the kinds that reach that
event. So a yearly rate keeps its meaning.
"""

import calendar
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.base.errors import GridmaintError
from gridmaint.cascade.failure import Groups, Weather
from gridmaint.grid.model import Grid
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Timeline

MONTHS = 12
ROUNDING = 1e-9


class WeatherKind(NamedTuple):
    name: str
    hours_per_year: float
    share_of_failures: float
    at_bus: Bools | None = None  # the buses of its areas
    months: Sequence[int] | None = None  # from 1


def build_weather(
    kinds: Sequence[WeatherKind], grid: Grid, groups: Groups, timeline: Timeline
) -> Weather | None:
    if not kinds:
        return None
    names = np.array([kind.name for kind in kinds])
    hours, failures = np.array([(kind.hours_per_year, kind.share_of_failures) for kind in kinds]).T
    if hours.sum() >= HOURS_PER_YEAR:
        raise GridmaintError(
            f"year.weather: hours_per_year comes to {hours.sum():,g} ({', '.join(names)}), which leaves "
            f"nothing for the rest of the year. Give less than {HOURS_PER_YEAR:,} in all."
        )
    reaches = np.array([_reaches(kind, grid, groups) for kind in kinds])
    share_of_failures, share_of_time = failures @ reaches, hours @ reaches / HOURS_PER_YEAR
    if share_of_failures.max() >= 1 - ROUNDING:
        raise GridmaintError(
            f"year.weather: share_of_failures comes to {share_of_failures.max():g} "
            f"({', '.join(names[reaches[:, share_of_failures.argmax()]])}), which leaves no failures for the "
            "rest of the year. Give shares that add up to less than 1, such as 0.3 for 30%."
        )
    otherwise = (1 - share_of_failures) / (1 - share_of_time)
    during = np.where(reaches, (failures * HOURS_PER_YEAR / hours)[:, None], otherwise)
    chance = _chances(kinds, timeline)
    return Weather(
        ("", *names.tolist()),
        np.vstack([np.maximum(1 - chance.sum(axis=0), 0), chance]),
        np.vstack([otherwise, during]),
    )


def months_of(timeline: Timeline) -> Ints:
    """Each row's, from 0. Rows with no times all count as the first."""
    if timeline.time is None:
        return np.zeros(len(timeline), dtype=np.int64)
    return timeline.time.astype("datetime64[M]").astype(np.int64) % MONTHS


def _reaches(kind: WeatherKind, grid: Grid, groups: Groups) -> Bools:
    """Per event: whether it befalls lines alone, and its first bus is in the kind's areas."""
    is_transformer = grid.branches.is_transformer
    transformers = np.bincount(owners(groups.start), is_transformer[groups.member], len(groups.first_bus))
    first_bus = np.append(grid.branches.from_index, groups.first_bus)
    of_lines = np.append(~is_transformer, transformers == 0)
    return of_lines if kind.at_bus is None else of_lines & kind.at_bus[first_bus]


def _chances(kinds: Sequence[WeatherKind], timeline: Timeline) -> Floats:
    """Kinds x months."""
    month_hours = np.bincount(months_of(timeline), timeline.hours, MONTHS)
    chance = np.zeros((len(kinds), MONTHS))
    for own, kind in zip(chance, kinds, strict=True):
        if kind.months and timeline.time is None:
            raise GridmaintError(
                f"year.weather.{kind.name}.months: the year's rows have no times, and so no months. "
                "Give the tables a column of times, or leave `months` out."
            )
        months = np.unique(kind.months) - 1 if kind.months else np.arange(MONTHS)
        if kind.hours_per_year > (held := month_hours[months].sum()) * (1 + ROUNDING):
            raise GridmaintError(
                f"year.weather.{kind.name}: its months hold {held:,.0f} hours of the year's rows, too few "
                f"for its {kind.hours_per_year:,g}. Give more months, or fewer hours_per_year."
            )
        own[months] = kind.hours_per_year / held
    if (filled := chance.sum(axis=0) * (month_hours > 0)).max() > 1 + ROUNDING:
        month = int(filled.argmax())
        names = ", ".join(kind.name for kind, own in zip(kinds, chance, strict=True) if own[month])
        raise GridmaintError(
            f"year.weather: {names} together need {filled[month]:.0%} of {calendar.month_name[month + 1]}, "
            "and no two kinds come at once. Give them more months, or fewer hours_per_year."
        )
    return chance
