"""Pricing outages on a study's stored models, as the weighted mean over its scenarios."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.pricer import price_outage
from gridmaint.cascade.year.sampler import YearSampler
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.trials import NONE, build_trials
from gridmaint.files import archive
from gridmaint.inputs.calendar import on_the_calendar
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.schedule.problem import Group
from gridmaint.store.windows import Added

TRIALS = 20_000  # for one price, shared among its snapshots
LEAST_DRAWS = 16  # for each snapshot, however many there are


class _Case(NamedTuple):
    weight: float
    model: YearModel
    restoration_hours: float


@dataclass(frozen=True)
class Prices:
    """On the grid before any maintenance. Each `purpose` has draws of its own."""

    cases: tuple[_Case, ...]
    threshold_mw: float
    seed: int

    @classmethod
    def load(cls, catalogue: Catalogue, models: Sequence[Path], threshold_mw: float, seed: int) -> "Prices":
        """`models` has a path for each case. Those that differ only in effects are one."""
        weights: dict[tuple[Path, float], float] = defaultdict(float)
        for case, path in zip(catalogue.cases, models, strict=True):
            if on_the_calendar(case, catalogue):
                assert case.catalogue.restoration_hours is not None
                weights[path, case.catalogue.restoration_hours] += case.weight
        cases = (
            _Case(weight / sum(weights.values()), archive.load(path, YearSampler).model, restoration_hours)
            for (path, restoration_hours), weight in weights.items()
        )
        return cls(tuple(cases), threshold_mw, seed)

    def added(self, branches: Sequence[int], rows: Ints, purpose: str, effort: float = 1.0) -> Added:
        """What these branches add in these rows, all out together. `effort` multiplies the trials."""
        draws = max(round(effort * TRIALS / max(len(rows), 1)), LEAST_DRAWS)
        mean, variance = np.zeros((2, len(rows)))
        for place, (weight, model, restoration_hours) in enumerate(self.cases):
            key = stream_key(self.seed, f"{purpose} {sorted(branches)} {place}")
            priced = price_outage(model, branches, rows, self.threshold_mw, restoration_hours, key, draws)
            mean += weight * priced.mwh_per_hour
            variance += (weight * priced.stderr) ** 2
        return Added(mean, np.sqrt(variance))

    def quote(self, hours: Mapping[Group, Floats], purpose: str = "quote") -> dict[Group, Estimate]:
        """What each group of branches adds in its hours of each snapshot, from draws that chose nothing."""
        rows = {group: np.flatnonzero(each) for group, each in hours.items()}
        return {
            group: self.added(group, rows[group], purpose).over(hours[group][rows[group]]) for group in rows
        }

    def own_shed_mw(self, branch: int, rows: Ints) -> Floats:
        """What a branch sheds with nothing else out, beyond the intact grid and whatever the threshold."""
        shed_mw = np.zeros(len(rows))
        for weight, model, _ in self.cases:
            index = np.full(len(rows), np.searchsorted(model.grid.branches.number, branch))
            trials = build_trials(rows, (np.arange(len(rows)), index), NONE, seed=0, effort=0.0)
            shed_mw += weight * YearSimulator(model).run(trials, Rules())[0].waiting_mw
        return shed_mw


def sum_of(parts: Iterable[Estimate]) -> Estimate:
    """The sum of independent estimates."""
    parts = list(parts)
    return Estimate(math.fsum(part.mean for part in parts), math.hypot(*(part.stderr for part in parts)))
