"""Jobs valued on one of a study's samples."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridmaint.analysis.programme.outages import OutagePrices
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate
from gridmaint.cascade.paths import Paths
from gridmaint.inputs.ageing import Booking, Outlook, SampledYears, as_arrays
from gridmaint.inputs.catalogue import HorizonCatalogue
from gridmaint.plan.programme.energy import NO_EFFECT, HorizonEnergy, YearRisk
from gridmaint.plan.programme.limits import Programme, YearlyLimits
from gridmaint.plan.programme.search import BestProgramme, ProgrammeSearch
from gridmaint.plan.programme.value import Valuation
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.risk.reweight import build_matrices


@dataclass(frozen=True)
class HorizonSample:
    """The first draws of one stream, in all the years."""

    catalogue: HorizonCatalogue
    samples: int
    paths: Callable[[int], Iterable[Paths]]  # of a period's source
    threshold_mw: float
    outages: OutagePrices

    def appraise(self, jobs: Iterable[Booking]) -> "Appraisal":
        """Of these jobs, which may be alternatives to each other."""
        listed, catalogue = sorted(set(jobs)), self.catalogue
        action, start = as_arrays(listed)
        failure_cost = catalogue.failure_cost[
            np.searchsorted(catalogue.assets.number, catalogue.actions.asset[action])
        ]
        avoided = [
            [outlook.failures_avoided(year, action, start) for year in range(len(catalogue.discount))]
            for outlook in catalogue.outlooks
        ]
        return Appraisal(
            catalogue,
            listed,
            HorizonEnergy.of(self._years(action, start)),
            failure_cost * (catalogue.discount @ np.array(avoided)),
            self.outages,
            np.array([scenario.weight for scenario in catalogue.scenarios]),
        )

    def npv(self, jobs: Sequence[Booking]) -> Estimate:
        return self.appraise(jobs).priced(jobs).npv(range(len(jobs)))

    def _years(self, action: Ints, start: Ints) -> Iterator[YearRisk]:
        for place, outlook in enumerate(self.catalogue.outlooks):
            for period in outlook.periods:
                batches = [batch.blackouts(self.threshold_mw) for batch in self.paths(period.source)]
                for year in period.years:
                    job, column = _distinct_effects(outlook, year, action, start)
                    matrices = self._matrices(place, period, year, batches, action[job], start[job])
                    yield YearRisk(place, year, matrices, column)

    def _matrices(
        self, place: int, period: SampledYears, year: int, batches: list[Paths], action: Ints, start: Ints
    ) -> RiskMatrices:
        scenario, outlook, share = self.catalogue.scenarios[place], self.catalogue.outlooks[place], 1.0
        if not period.shares_rows:
            share, rows, nth = 1 / len(period.years), len(scenario.timeline), period.years.index(year)
            batches = [each.select(np.flatnonzero((each.snapshot - 1) // rows == nth)) for each in batches]
        aged, matrices = (
            build_matrices(batches, self.samples, effects, self.threshold_mw, scenario.restoration_hours)
            for effects in (outlook.ageing(period.per_year, year), outlook.effects_in(year, action, start))
        )
        return replace(matrices, weight=aged.weight * np.exp(aged.log_ratio(range(aged.columns))) / share)


def _distinct_effects(outlook: Outlook, year: int, action: Ints, start: Ints) -> tuple[Ints, Ints]:
    """A job for each effect that is in force in this year, and each job's place among those."""
    renews = ~np.isnan(outlook.new_age_years[action])
    acting = np.flatnonzero((start <= year) & (renews | (year - start < outlook.lasts_years[action])))
    effect = (action * (year + 1) + start * renews)[acting]
    column = np.full(len(action), NO_EFFECT)
    _, first, column[acting] = np.unique(effect, return_index=True, return_inverse=True)
    return acting[first], column


@dataclass(frozen=True)
class Appraisal:
    catalogue: HorizonCatalogue
    jobs: list[Booking]  # rising
    energy: HorizonEnergy  # each scenario's in full
    failure_costs_saved: Floats  # scenarios by jobs, discounted
    outages: OutagePrices
    weight: Floats  # by scenario

    def under(self, scenario: int) -> "Appraisal":
        """As if that scenario were known to hold."""
        return replace(self, weight=np.eye(len(self.weight))[scenario])

    def places(self, jobs: Iterable[Booking]) -> list[int]:
        return [self._place[job] for job in jobs]

    def priced(self, jobs: Iterable[Booking] = ()) -> Valuation:
        """With the outages of these jobs priced, and of any that were before."""
        self.outages.price(job.action for job in jobs)
        catalogue, (action, start) = self.catalogue, as_arrays(self.jobs)
        discount, added = catalogue.discount[start], [self.outages.known(job.action) for job in self.jobs]
        hours = np.nan_to_num(catalogue.actions.outage_hours[action])
        return Valuation(
            self._weighted_energy,
            catalogue.discount,
            catalogue.value_of_lost_load,
            cash=self.weight @ self.failure_costs_saved - discount * catalogue.actions.cost[action],
            outage_mwh=discount * [each.mean for each in added],
            outage_stderr_mwh=discount * [each.stderr for each in added],
            outage=np.unique_inverse(catalogue.actions.asset[action] + 1j * hours)[1],
        )

    def best(self, limits: YearlyLimits, search_limit: int, share: float = 0.0) -> BestProgramme | None:
        """For an appraisal of the catalogue's jobs. None if the required assets do not fit."""

        def price(programme: Programme) -> Floats:
            return self.priced(self.bookings(programme)).own_value

        return self.search.best_priced(limits, price, search_limit, share)

    def bookings(self, programme: Programme) -> list[Booking]:
        return [self.jobs[place] for place in programme]

    @cached_property
    def search(self) -> ProgrammeSearch:
        valuation = self.priced()
        return ProgrammeSearch(valuation, self.catalogue.limits, valuation.own_value)

    @cached_property
    def _weighted_energy(self) -> HorizonEnergy:
        return self.energy.weighted(self.weight)

    @cached_property
    def _place(self) -> dict[Booking, int]:
        return {job: place for place, job in enumerate(self.jobs)}
