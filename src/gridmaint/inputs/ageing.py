"""How assets' rates change over the years, with nothing done and after each action."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import Effects, YearFailures


class Booking(NamedTuple):
    """A job: an action of the catalogue, done at the start of a year, from 0."""

    action: int
    start: int


def as_arrays(jobs: Sequence[Booking]) -> tuple[Ints, Ints]:
    action, start = np.array(jobs, dtype=np.int64).reshape(-1, 2).T
    return action, start


@dataclass(frozen=True)
class AgeingRates:
    """By asset. A Weibull hazard explains as much of today's rate as it can, and only that part ages."""

    asset: Ints  # numbers, rising
    per_year: Floats  # today; 0 for an asset that has no rate, such as protection
    age_years: Floats  # NaN where the rate is constant
    shape: float
    scale_years: float

    def at(self, age_years: Floats, index: Ints | slice = slice(None)) -> Floats:
        """The rates of the assets at these places, at these ages."""
        today, hazard = self.per_year[index], self._hazard(self.age_years[index])
        with np.errstate(divide="ignore", invalid="ignore"):
            aged = (self._hazard(age_years) - hazard) * np.where(today < hazard, today / hazard, 1.0)
        return np.where(np.isnan(self.age_years[index]), today, np.maximum(today + aged, 0))

    def in_year(self, year: int) -> Floats:
        return self.at(self.age_years + year)

    def _hazard(self, age_years: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.shape / self.scale_years * (age_years / self.scale_years) ** (self.shape - 1)


@dataclass(frozen=True)
class SampledYears:
    """Years that one sample serves. Where demand grows, a row's snapshot says which of them it is in."""

    source: int  # its place among the study's samples
    years: tuple[int, ...]
    per_year: Floats  # by asset: the rates at which it is drawn
    shares_rows: bool


@dataclass(frozen=True)
class Outlook:
    """One scenario through the years."""

    rates: AgeingRates
    effects: Effects  # of every action, as the table gives them: with no change of age
    lasts_years: Floats  # by action; infinite for ever
    new_age_years: Floats  # NaN where the age stays
    periods: tuple[SampledYears, ...] = ()

    def failures_at(self, per_year: Floats) -> YearFailures:
        failures, differs = self.effects.failures, per_year != self.rates.per_year
        assert isinstance(failures, YearFailures)
        return failures.with_rates(self.rates.asset[differs], per_year[differs])

    def ageing(self, drawn_per_year: Floats, year: int) -> Effects:
        """What turns a sample that was drawn at these rates into one of this year."""
        per_year = self.rates.in_year(year)
        differs = per_year != drawn_per_year
        factor, same = per_year[differs] / drawn_per_year[differs], np.ones(differs.sum())
        return Effects(self.failures_at(drawn_per_year), self.rates.asset[differs], factor, same, same)

    def effects_in(self, year: int, action: Ints, start: Ints) -> Effects:
        """Of jobs that have begun by this year, against that year with nothing done."""
        given, per_year, since = self.effects.select(action), self.rates.in_year(year), year - start
        index, new_age = np.searchsorted(self.rates.asset, given.asset), self.new_age_years[action]
        is_renewed = ~np.isnan(new_age) & (per_year[index] > 0)
        renewal = np.divide(
            self.rates.at(new_age + since, index), per_year[index], out=np.ones(len(index)), where=is_renewed
        )
        random, *others = (np.where(since < self.lasts_years[action], each, 1.0) for each in given.factors)
        return Effects(self.failures_at(per_year), given.asset, renewal * random, *others)

    def failures_avoided(self, year: int, action: Ints, start: Ints) -> Floats:
        """Per job, by how many it lowers its asset's failures in this year."""
        effects = self.effects_in(year, action, np.minimum(start, year))
        per_year = self.rates.in_year(year)[np.searchsorted(self.rates.asset, effects.asset)]
        return (start <= year) * per_year * (1 - effects.random_factor)
