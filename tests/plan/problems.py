"""Small planning problems, and a brute force over dense ratios that shares no code with the searches."""

import itertools
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gridmaint.plan.choices import Choices
from gridmaint.plan.search import choose_plan
from gridmaint.risk.matrices import RiskMatrices


def matrices_of(factor, loss_mw, *, stages=None, quiet=None, replicate=None, weight=None, samples=None):
    """Matrices whose sparse term is `factor`, given as rows by columns with 1 for no entry."""
    factor = np.asarray(factor, dtype=float)
    rows, columns = factor.shape
    column, row = np.nonzero(factor.T != 1)
    with np.errstate(divide="ignore"):
        entry_log_ratio = np.log(factor[row, column])
    return RiskMatrices(
        samples=samples or max(rows, 1),
        replicate=np.arange(rows) if replicate is None else np.asarray(replicate),
        loss_mw=np.asarray(loss_mw, dtype=float),
        weight=np.ones(rows) if weight is None else weight,
        stages=np.full(rows, 2.0) if stages is None else stages,
        quiet_log_ratio=np.zeros(columns) if quiet is None else quiet,
        column_start=np.searchsorted(column, np.arange(columns + 1)),
        entry_row=row,
        entry_log_ratio=entry_log_ratio,
    )


def choices_of(columns, *, asset=None, cost=None, crew_hours=None, **limits):
    return Choices(
        np.arange(columns) if asset is None else np.asarray(asset),
        np.ones(columns) if cost is None else np.asarray(cost, dtype=float),
        np.ones(columns) if crew_hours is None else np.asarray(crew_hours, dtype=float),
        **limits,
    )


def choose(matrices, choices, algorithm, *, shortlist=10, search_limit=1_000_000):
    return choose_plan(matrices, choices, algorithm, shortlist=shortlist, search_limit=search_limit)


def is_within_limits(choices, plan):
    """Sums are taken in decimal, as a planner would take them."""

    def fits(amounts, limit):
        return limit is None or sum(Fraction(str(amounts[column])) for column in plan) <= Fraction(str(limit))

    assets = {choices.asset[column] for column in plan}
    return (
        len(assets) == len(plan)
        and choices.required <= assets
        and (choices.max_components is None or len(plan) <= choices.max_components)
        and fits(choices.cost, choices.budget)
        and fits(choices.crew_hours, choices.max_crew_hours)
    )


@dataclass
class Case:
    matrices: RiskMatrices
    choices: Choices
    ratio: np.ndarray  # rows by columns

    def risk_mw(self, plan):
        loss_mw = self.matrices.loss_mw * self.matrices.weight
        return loss_mw @ self.ratio[:, list(plan)].prod(axis=1) / self.matrices.samples

    def has_idle_asset(self, plan):
        return any(
            self.risk_mw(set(plan) - {column}) <= self.risk_mw(plan) + 1e-11 * self.risk_mw(())
            for column in plan
            if self.choices.asset[column] not in self.choices.required
        )

    def plans(self):
        """Every plan within the limits: by risk, then size, then columns."""
        asset = self.choices.asset
        options = [[None, *np.flatnonzero(asset == each).tolist()] for each in np.unique(asset)]
        plans = [tuple(c for c in picks if c is not None) for picks in itertools.product(*options)]
        scale = 1e11 / np.pi / (self.risk_mw(()) or 1)  # no round risk then falls on a rounding boundary
        return sorted(
            (plan for plan in plans if is_within_limits(self.choices, plan)),
            key=lambda plan: (round(self.risk_mw(plan) * scale), len(plan), plan),
        )


def random_case(seed):
    """Ratios of 0 and above 1, twin and idle columns, weighted replicates, and any mix of limits."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 25), rng.integers(1, 10)
    is_round = rng.random() < 0.4  # round numbers make exact ties
    factor = rng.choice([0, 0.1, 0.5, 0.5, 1.25, 3], (rows, columns))
    if not is_round:
        factor *= rng.uniform(0.7, 1.3, factor.shape)
    factor[rng.random(factor.shape) > rng.uniform(0.15, 0.7)] = 1
    quiet = rng.choice([0] if is_round else [0, 1e-4, 2e-3, -0.05, 0.05], columns).astype(float)
    twin, source = rng.integers(columns, size=2)
    factor[:, twin], quiet[twin] = factor[:, source], quiet[source]
    stages = rng.integers(2, 6, rows).astype(float)
    matrices = matrices_of(
        factor,
        rng.choice([10.0, 20.0], rows) if is_round else rng.lognormal(3, 1, rows),
        stages=stages,
        quiet=quiet,
        replicate=np.sort(rng.integers(0, 30, rows)),
        weight=rng.choice([0.25, 1.0], rows),
        samples=40,
    )
    asset = np.cumsum(rng.random(columns) < rng.choice([0.6, 1])) * 3
    choices = choices_of(
        columns,
        asset=asset,
        cost=rng.integers(0, 8, columns) / 10,
        crew_hours=rng.integers(0, 8, columns) / 10,
        required=frozenset(rng.choice(asset, rng.choice([0, 0, 1, 3])).tolist()),
        max_components=int(rng.integers(0, 6)) if rng.random() < 0.7 else None,
        budget=int(rng.integers(0, 20)) / 10 if rng.random() < 0.5 else None,
        max_crew_hours=int(rng.integers(0, 20)) / 10 if rng.random() < 0.4 else None,
    )
    return Case(matrices, choices, factor * np.exp(np.outer(stages, quiet)))
