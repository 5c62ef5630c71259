"""Small random horizons, and their programmes' values worked out densely."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridmaint.plan.programme.energy import NO_EFFECT, HorizonEnergy, YearRisk
from gridmaint.plan.programme.limits import YearlyLimits
from gridmaint.plan.programme.value import Valuation
from gridmaint.risk.matrices import RiskMatrices

YEARS, WORK_YEARS, KINDS = 4, 2, 12
ASSET_OF_ACTION = np.array([0, 0, 1, 1, 2, 3])
ACTION, START = np.divmod(np.arange(len(ASSET_OF_ACTION) * WORK_YEARS), WORK_YEARS)
DISCOUNT, VALUE_OF_LOST_LOAD = 0.9 ** np.arange(YEARS), 0.01


@dataclass
class RandomHorizon:
    """A draw is one of a few kinds of blackout, so the truth is known. Ratios may be 0, or above 1."""

    seed: int

    def __post_init__(self):
        rng, actions = np.random.default_rng(self.seed), len(ASSET_OF_ACTION)
        self.chance = rng.dirichlet(np.full(KINDS, 2.0))
        self.loss_mw = rng.exponential(1, (YEARS, KINDS))
        self.own = rng.choice([1, 1, 1, 1, 1, 0, 0.1, 0.5, 0.8, 1.3], (YEARS, actions, KINDS))
        self.quiet = rng.uniform(0.99, 1.03, (YEARS, actions))
        self.lasts = rng.integers(1, YEARS + 1, actions)
        cost, hours = rng.uniform(2, 40, (2, actions))
        self.cash = (rng.uniform(0, 20, actions) - cost)[ACTION] * DISCOUNT[START]
        room = np.where(
            rng.random((WORK_YEARS, 3)) < 0.3, np.inf, rng.uniform([1, 10, 20], [4, 70, 80], (2, 3))
        )
        use = np.column_stack([np.ones(actions), cost, hours])[ACTION]
        self.limits = YearlyLimits(ASSET_OF_ACTION[ACTION], START, use, room, rng.random(4) < 0.15)

    def is_in_force(self, year):
        return (year >= START) & (year < START + self.lasts[ACTION])

    def valuation(self, kind):
        """Of the sample whose draws are of these kinds."""
        years, ones = [], np.ones(len(kind))
        for year in range(YEARS):
            with np.errstate(divide="ignore"):
                term = sparse.csr_array(np.log(self.own[year][:, kind]))
            matrices = RiskMatrices(
                len(kind), np.arange(len(kind)), self.loss_mw[year, kind], ones, ones,
                np.log(self.quiet[year]), term.indptr, term.indices, term.data,
            )  # fmt: skip
            years.append(YearRisk(0, year, matrices, np.where(self.is_in_force(year), ACTION, NO_EFFECT)))
        none = np.zeros(len(ACTION))
        return Valuation(HorizonEnergy.of(years), DISCOUNT, VALUE_OF_LOST_LOAD, self.cash, none, none, ACTION)

    def draw(self, samples, stream=0):
        return np.random.default_rng([self.seed, stream]).choice(KINDS, samples, p=self.chance)

    def values(self, programme):
        """By kind of draw."""
        total = np.full(KINDS, self.cash[list(programme)].sum())
        for year in range(YEARS):
            actions = [ACTION[job] for job in programme if self.is_in_force(year)[job]]
            ratio = self.own[year, actions].prod(axis=0) * self.quiet[year, actions].prod()
            total += DISCOUNT[year] * VALUE_OF_LOST_LOAD * 8760 * self.loss_mw[year] * (1 - ratio)
        return total

    def programmes(self, within_limits=True):
        limits = self.limits
        options = [[(), *((job,) for job in np.flatnonzero(limits.asset == each))] for each in range(4)]
        for parts in itertools.product(*options):
            jobs = list(itertools.chain(*parts))
            used = [
                sum((limits.use[job] for job in jobs if START[job] == year), np.zeros(3)) for year in (0, 1)
            ]
            is_whole = all(part for part, required in zip(parts, limits.required, strict=True) if required)
            if not within_limits or (is_whole and (np.array(used) <= limits.room).all()):
                yield tuple(jobs)
