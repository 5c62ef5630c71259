"""How a grid fails: in one stage of a cascade, given its loading, and through a year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.grid.model import Grid
from gridmaint.settings.year import HOURS_PER_YEAR


class FailureCurves(NamedTuple):
    """The parameters of phi, one value for each branch."""

    random: Floats
    at_limit: Floats
    ramp_start: Floats

    def select(self, index: Ints) -> "FailureCurves":
        return FailureCurves(self.random[index], self.at_limit[index], self.ramp_start[index])

    def maintained(self, random_factor: Floats, overload_factor: Floats) -> "FailureCurves":
        """The parameters of phi_bar."""
        return FailureCurves(self.random * random_factor, self.at_limit * overload_factor, self.ramp_start)

    def overload(self, loading: Floats) -> Floats:
        """The part of phi that is due to `loading`, which is flow over rating."""
        return self.at_limit * np.clip((loading - self.ramp_start) / (1 - self.ramp_start), 0, 1)

    def probability(self, loading: Floats) -> Floats:
        """Phi, in a form of 1 - (1 - a)(1 - b) that keeps its digits when both are tiny."""
        return self.random + (1 - self.random) * self.overload(loading)


class Outages(NamedTuple):
    """How often each event strikes, and how long it then takes to mend."""

    per_hour: Floats
    repair_hours: Floats

    @property
    def standing(self) -> Floats:
        """The probability u of being out for repair at a random moment."""
        odds = self.per_hour * self.repair_hours
        return odds / (1 + odds)

    def select(self, index: Ints) -> "Outages":
        return Outages(self.per_hour[index], self.repair_hours[index])

    def maintained(self, random_factor: Floats, repair_factor: Floats | float) -> "Outages":
        return Outages(self.per_hour * random_factor, self.repair_hours * repair_factor)


class Groups(NamedTuple):
    """Branches that fail together. Group g holds the indices `member[start[g]:start[g + 1]]`."""

    start: Ints
    member: Ints
    first_bus: Ints  # an index; it says which weather reaches the group
    outages: Outages

    @staticmethod
    def of(
        grid: Grid,
        members: Sequence[Sequence[int]],
        outages: Outages,
        bus: Sequence[int | None] | None = None,
    ) -> "Groups":
        """Each group has at least one member. `bus` gives the bus of each that is a busbar."""
        first_bus = [
            grid.branches.from_index[each[0]] if own is None else own
            for each, own in zip(members, bus or [None] * len(members), strict=True)
        ]
        distinct = [list(dict.fromkeys(each)) for each in members]
        return Groups(
            np.cumsum([0, *map(len, distinct)]),
            np.array([branch for each in distinct for branch in each], dtype=np.int64),
            np.array(first_bus, dtype=np.int64),
            Outages(*np.array(outages, dtype=float)),
        )


NO_GROUPS = Groups(
    np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64), Outages(*np.zeros((2, 0)))
)


class Protection(NamedTuple):
    """Per branch, the chance of going wrong each time that its protection is tried."""

    stuck: Floats
    false_trip: Floats


class Weather(NamedTuple):
    """Kind 0 is all other times, and has no name."""

    names: tuple[str, ...]
    chance: Floats  # kinds x months
    rate_factor: Floats  # kinds x events


@dataclass(frozen=True)
class Failures:
    """How a grid fails at one operating point."""

    branch: Ints  # numbers, rising
    curves: FailureCurves

    def maintained(self, effects: "Effects") -> "Failures":
        """With these actions carried out, no two of them on one asset."""
        return replace(self, curves=self.curves.maintained(*effects.factors_of(self.branch)[:2]))


@dataclass(frozen=True)
class YearFailures(Failures):
    """How it fails through a year. `curves.random` is 0.

    The events are each branch's own fault and then each group's, so a branch's index is its event's too.
    """

    outages: Outages  # of the branches
    groups: Groups = NO_GROUPS
    protection: Protection | None = None
    weather: Weather | None = None

    @cached_property
    def event(self) -> Ints:
        """Each one's number, which is its asset's."""
        return np.append(self.branch, GROUP + np.arange(1, len(self.groups.start)))

    @cached_property
    def events(self) -> Outages:
        return Outages(*map(np.append, self.outages, self.groups.outages))

    @cached_property
    def by_weather(self) -> list[Outages]:
        """The events' outages in each kind of weather."""
        factors = [1.0] if self.weather is None else self.weather.rate_factor
        return [self.events._replace(per_hour=self.events.per_hour * factor) for factor in factors]

    @cached_property
    def members(self) -> tuple[Ints, Ints]:
        """Where each event's branch indices start, and all of them."""
        own = np.arange(len(self.branch))
        return np.append(own, len(own) + self.groups.start), np.append(own, self.groups.member)

    def opened_by(self, events: Ints) -> tuple[Ints, Ints]:
        """Each place among these event indices, with the index of each branch that it opens."""
        start, member = self.members
        offsets, entry = gather_ranges(start[events], start[events + 1])
        return owners(offsets), member[entry]

    def with_rates(self, asset: Ints, outages_per_year: Floats | float) -> "YearFailures":
        """With other rates for these branches and groups, which go by their numbers."""
        per_hour = self.events.per_hour.copy()
        per_hour[np.searchsorted(self.event, asset)] = outages_per_year / HOURS_PER_YEAR
        return self._with_events(self.events._replace(per_hour=per_hour))

    def maintained(self, effects: "Effects") -> "YearFailures":
        random_factor, _, repair_factor = effects.factors_of(self.event)
        protection, factor = self.protection, effects.factors_of(PROTECTION + self.branch)[0]
        return replace(
            self._with_events(self.events.maintained(random_factor, repair_factor)),
            curves=super().maintained(effects).curves,
            protection=protection and Protection(*np.minimum(np.array(protection) * factor, 1)),
        )

    def _with_events(self, events: Outages) -> "YearFailures":
        own, groups = (Outages(*part) for part in np.split(np.array(events), [len(self.branch)], axis=1))
        return replace(self, outages=own, groups=self.groups._replace(outages=groups))


@dataclass(frozen=True)
class Effects:
    """What some actions multiply in these failures. Each becomes a column of the matrices."""

    failures: Failures
    asset: Ints  # never falling
    random_factor: Floats
    overload_factor: Floats
    repair_factor: Floats

    def select(self, actions: Sequence[int] | Ints) -> "Effects":
        place = np.asarray(actions, dtype=np.int64)
        return Effects(self.failures, self.asset[place], *(factor[place] for factor in self.factors))

    @property
    def factors(self) -> tuple[Floats, Floats, Floats]:
        return self.random_factor, self.overload_factor, self.repair_factor

    def factors_of(self, number: Ints) -> Floats:
        """The three factors on each of these assets, in rising order, with every action carried out."""
        factors, is_listed = np.ones((3, len(number))), np.isin(self.asset, number)
        factors[:, np.searchsorted(number, self.asset[is_listed])] = np.array(self.factors)[:, is_listed]
        return factors

    def figures(self, number: Ints, values: Sequence[Floats]) -> Floats:
        """Figures of these assets, in rising order, as figures x actions. They are 0 for other assets."""
        place = np.where(np.isin(self.asset, number), np.searchsorted(number, self.asset), len(number))
        return np.array([np.append(each, 0.0)[place] for each in values])

    @cached_property
    def before(self) -> FailureCurves:
        return FailureCurves(*self.figures(self.failures.branch, self.failures.curves))

    @cached_property
    def after(self) -> FailureCurves:
        return self.before.maintained(self.random_factor, self.overload_factor)
