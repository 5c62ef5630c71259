"""What a study knows of its assets, and what could be done to each. Each kind of study has its own type."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gridmaint.assets.inventory import GridAssets, Identity, Inventory, TableAssets
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.notices import HasNotices, Notice
from gridmaint.cascade.failure import Effects, Failures, YearFailures
from gridmaint.grid.model import Grid
from gridmaint.inputs.ageing import Booking, Outlook
from gridmaint.plan.choices import Choices
from gridmaint.plan.programme.limits import YearlyLimits
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Timeline


@dataclass(frozen=True)
class Actions:
    """At least one action for every asset, candidate or not, in rising order of asset. NaN is unknown."""

    asset: Ints
    name: tuple[str, ...]  # "" where an asset has just one, unnamed
    cost: Floats
    crew_hours: Floats
    outage_hours: Floats


class Ranks(NamedTuple):
    """By asset, what each rule of thumb ranks it by. NaN where that is unknown."""

    oldest_first: Floats  # its age in years
    highest_rate_first: Floats  # a year's outages, or else a stage's random failures
    most_loaded_first: Floats  # at the case's operating point

    @classmethod
    def unknown(cls, assets: int) -> "Ranks":
        return cls(*np.full((len(cls._fields), assets), np.nan))


@dataclass(frozen=True)
class Scenario:
    """A study that names no scenarios has one, with no name."""

    name: str
    weight: float  # those of a study sum to 1


@dataclass(frozen=True)
class GridScenario(Scenario):
    effects: Effects  # of every action of the catalogue

    @property
    def failures(self) -> Failures:
        return self.effects.failures


@dataclass(frozen=True)
class YearScenario(GridScenario):
    timeline: Timeline
    restoration_hours: float
    unavailability: Floats | None = None  # of the units that fail, if any do

    @property
    def failures(self) -> YearFailures:
        assert isinstance(self.effects.failures, YearFailures)
        return self.effects.failures

    @property
    def weather_names(self) -> tuple[str, ...]:
        """By a row's `weather`. The first is all other times."""
        return self.failures.weather.names if self.failures.weather else ("",)


@dataclass(frozen=True)
class Catalogue(HasNotices):
    assets: Inventory
    actions: Actions
    candidates: Ints  # per column of the study's matrices: its place in `actions`
    choices: Choices
    scenarios: tuple[Scenario, ...]
    ranks: Ranks
    notices: tuple[Notice, ...]
    derived_settings: dict[str, str | float]  # by setting: what followed from the grid, and each placeholder
    input_hashes: dict[str, str]
    currency: str
    users_plan: Ints | None  # places in `actions`, rising; they need not be candidates

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        from gridmaint.inputs.migration import from_format_2

        return from_format_2(fields)

    @property
    def heaviest(self) -> int:
        """The place of the scenario that stands for the study where only one can be shown."""
        return int(np.argmax([scenario.weight for scenario in self.scenarios]))

    @property
    def uncosted(self) -> int:
        """How many candidates lack a cost. A budget would take them to be free."""
        return len(np.unique(self.choices.asset[np.isnan(self.actions.cost[self.candidates])]))

    @property
    def is_costed(self) -> bool:
        """Whether plans can be compared by their cost."""
        return bool(self.choices.cost.any()) and not self.uncosted

    def cost(self, actions: Sequence[int] | Ints) -> float | None:
        """None where any action's cost is unknown, or the study has no costs at all."""
        total = float(self.actions.cost[list(actions)].sum())
        return None if math.isnan(total) or np.isnan(self.actions.cost).all() else total

    def asset_of(self, action: int) -> Identity:
        return self.assets[self.actions.asset[action]]

    def label(self, action: int) -> str:
        """An action as users know it, such as `41 (T7, buses 7-29, circuit 1): refurbish`."""
        asset, name = self.asset_of(action).label, self.actions.name[action]
        return f"{asset}: {name}" if name else asset

    def keys(self, actions: Iterable[int]) -> list[str]:
        """Their assets, as files and commands name them."""
        return [self.asset_of(action).key for action in actions]

    def branches(self, actions: Iterable[int]) -> list[int]:
        """The numbers of the branches among their assets."""
        return [branch for action in actions if (branch := self.asset_of(action).branch) is not None]


@dataclass(frozen=True)
class TableCatalogue(Catalogue):
    """Of cascades that another simulator drew."""

    assets: TableAssets


@dataclass(frozen=True)
class GridCatalogue(Catalogue):
    """Of cascades that are drawn here."""

    assets: GridAssets
    scenarios: tuple[GridScenario, ...]

    @property
    def grid(self) -> Grid:
        return self.assets.grid


@dataclass(frozen=True)
class PointCatalogue(GridCatalogue):
    """Of one operating point."""

    draws_per_year: float | None  # known only where the failure probabilities come from yearly rates


@dataclass(frozen=True)
class YearCatalogue(GridCatalogue):
    """Of a year of operation."""

    scenarios: tuple[YearScenario, ...]

    @property
    def timeline(self) -> Timeline:
        return self.scenarios[self.heaviest].timeline


@dataclass(frozen=True)
class HorizonCatalogue(YearCatalogue):
    """Of a programme over years. As a year's catalogue, it describes the first."""

    outlooks: tuple[Outlook, ...]  # by scenario
    discount: Floats  # by year
    value_of_lost_load: float
    failure_cost: Floats  # by asset
    limits: YearlyLimits  # of `jobs`
    users_programme: tuple[Booking, ...] | None = None

    @property
    def jobs(self) -> list[Booking]:
        """Each candidate action in each work year."""
        years = range(len(self.limits.room))
        return [Booking(action, start) for action in self.candidates.tolist() for start in years]

    @property
    def required(self) -> set[int]:
        """The assets that must be maintained in some work year."""
        return set(np.unique(self.choices.asset)[self.limits.required].tolist())

    @property
    def money_per_mw(self) -> float:
        """The present value of one MW of risk through the whole horizon."""
        return self.value_of_lost_load * HOURS_PER_YEAR * float(self.discount.sum())
