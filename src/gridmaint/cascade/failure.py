"""How branches fail: in one stage of a cascade, given their loading, and through a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints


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
    """How often each branch fails of itself, and how long it then takes to mend."""

    per_hour: Floats
    repair_hours: Floats

    @property
    def standing(self) -> Floats:
        """The probability u of being out for repair at a random moment."""
        odds = self.per_hour * self.repair_hours
        return odds / (1 + odds)

    def select(self, index: Ints) -> "Outages":
        return Outages(self.per_hour[index], self.repair_hours[index])

    def maintained(self, random_factor: Floats, repair_factor: Floats) -> "Outages":
        return Outages(self.per_hour * random_factor, self.repair_hours * repair_factor)


@dataclass(frozen=True)
class Failures:
    """How a grid fails at one operating point."""

    branch: Ints  # numbers, rising
    curves: FailureCurves


@dataclass(frozen=True)
class YearFailures(Failures):
    """How it fails through a year. `curves.random` is 0."""

    outages: Outages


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

    @cached_property
    def index(self) -> Ints:
        return np.searchsorted(self.failures.branch, self.asset)

    @cached_property
    def before(self) -> FailureCurves:
        return self.failures.curves.select(self.index)

    @cached_property
    def after(self) -> FailureCurves:
        return self.before.maintained(self.random_factor, self.overload_factor)

    @cached_property
    def outages_before(self) -> Outages | None:
        return self.failures.outages.select(self.index) if isinstance(self.failures, YearFailures) else None

    @cached_property
    def outages_after(self) -> Outages | None:
        return self.outages_before and self.outages_before.maintained(self.random_factor, self.repair_factor)
