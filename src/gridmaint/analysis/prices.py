"""Pricing outages, as the weighted mean over its scenarios."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.windows import Added
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.pricer import LEAST_SURVEY_TRIALS, price_outage
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.inputs.calendar import on_the_calendar
from gridmaint.inputs.catalogue import YearCatalogue

TRIALS = 20_000  # for one price, shared among its snapshots
LEAST_DRAWS = 4  # for each snapshot
DEAR_EFFORT = 0.5  # on the trials, where each trial takes several solves


class _WeightedYear(NamedTuple):
    weight: float
    simulator: YearSimulator
    restoration_hours: float


@dataclass(frozen=True)
class Prices:
    """On the grid before any maintenance. Each `purpose` has draws of its own."""

    years: tuple[_WeightedYear, ...]
    threshold_mw: float
    seed: int

    @classmethod
    def of(
        cls, catalogue: YearCatalogue, simulators: Sequence[YearSimulator], threshold_mw: float, seed: int
    ) -> "Prices":
        """`simulators` has one for each scenario. Scenarios that differ only in effects share theirs."""
        weights: dict[tuple[int, float], float] = defaultdict(float)
        for scenario, simulator in zip(catalogue.scenarios, simulators, strict=True):
            if on_the_calendar(scenario, catalogue):
                first = next(place for place, each in enumerate(simulators) if each is simulator)
                weights[first, scenario.restoration_hours] += scenario.weight
        years = (
            _WeightedYear(weight / sum(weights.values()), simulators[first], restoration_hours)
            for (first, restoration_hours), weight in weights.items()
        )
        return cls(tuple(years), threshold_mw, seed)

    def added(
        self,
        branches: Sequence[int],
        rows: Ints,
        purpose: str,
        effort: float = 1.0,
        *,
        staggered: bool = False,
    ) -> Added:
        """What these branches add in these rows, all out together. `effort` multiplies the trials."""
        least_draws = max(round(LEAST_DRAWS * min(effort, 1)), 2)
        effort *= DEAR_EFFORT if any(year.simulator.year.has_dear_trials for year in self.years) else 1
        draws = max(round(effort * TRIALS / max(len(rows), 1)), least_draws)
        survey_trials = LEAST_SURVEY_TRIALS * min(effort, 1)
        mean, variance = np.zeros((2, len(rows)))
        for place, (weight, simulator, restoration_hours) in enumerate(self.years):
            key = stream_key(self.seed, f"{purpose} {sorted(branches)} {place}")
            priced = price_outage(
                simulator,
                branches,
                rows,
                self.threshold_mw,
                restoration_hours,
                key,
                draws,
                survey_trials,
                staggered,
            )
            mean += weight * priced.mwh_per_hour
            variance += (weight * priced.stderr) ** 2
        return Added(mean, np.sqrt(variance))

    def own_shed_mw(self, branches: int | Sequence[int], rows: Ints) -> Floats:
        """What these shed with nothing else out, beyond the intact grid and whatever the threshold."""
        shed_mw = np.zeros(len(rows))
        for weight, simulator, _ in self.years:
            index = np.searchsorted(simulator.year.grid.branches.number, np.atleast_1d(branches))
            shed_mw += weight * simulator.alone_mw(index, rows)
        return shed_mw


def sum_of(parts: Iterable[Estimate]) -> Estimate:
    """The sum of independent estimates."""
    parts = list(parts)
    return Estimate(math.fsum(part.mean for part in parts), math.hypot(*(part.stderr for part in parts)))
