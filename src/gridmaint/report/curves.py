"""The report's rankings and curves. One sample chooses what to show, and the hold-out prices it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate, mean_of, ratio_of
from gridmaint.plan import frontier
from gridmaint.plan.choices import Choices, Search
from gridmaint.plan.singles import single_reductions
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after

LEADERS = 15  # of all columns, and of the plan's
COUNTS_BEYOND = 4  # the plan's size
MOST_COUNTED = 100  # each count up to this is a search of its own
MOST_COUNT_STEPS = 16
BUDGET_STEPS = 10
SIZES = 100
FEWEST_FOR_BAND = 10  # blackouts; with fewer, a normal interval misleads
WIDEST_SIZE_RATIO = 300  # trifling losses must not stretch the axis


@dataclass(frozen=True)
class Single:
    """One column on its own."""

    column: int
    reduction: Estimate


class Ranked(NamedTuple):
    """A single, as the page and its figure show it."""

    name: str
    reduction: Estimate
    in_plan: bool
    picked_share: float | None


@dataclass(frozen=True)
class Step:
    """The best plan found under one value of a limit."""

    limit: float
    plan: tuple[int, ...]
    proven_optimal: bool
    risk: Estimate  # MW per draw
    reduction: Estimate


@dataclass(frozen=True)
class Exceedance:
    """The chance that a draw sheds `size_mw` or more."""

    size_mw: float
    blackouts: int  # independent replicates that do
    before: Estimate
    after: Estimate
    reduction: Estimate  # a fraction of `before`, paired


def ranking(choosing: RiskMatrices, holdout: RiskMatrices, plan: Plan) -> list[Single]:
    """The leading columns, best first. The hold-out would flatter leaders that it picked."""
    promise, _ = single_reductions(choosing)
    order = np.argsort(-promise, kind="stable")
    leaders = np.union1d(order[:LEADERS], order[np.isin(order, plan)][:LEADERS]).tolist()
    singles = [Single(column, reduction(holdout, [column])) for column in leaders]
    return sorted(singles, key=lambda single: -single.reduction.mean)


def unseen(holdout: RiskMatrices, columns: Iterable[int]) -> frozenset[int]:
    """The columns that make no drawn blackout rarer, so that their intervals are far too narrow."""
    return frozenset(column for column in columns if not (holdout.log_ratio([column]) < 0).any())


def against_count(
    choosing: RiskMatrices, holdout: RiskMatrices, choices: Choices, plan: Plan, search_limit: int
) -> list[Step]:
    """From nothing to a little beyond the plan's size, under the study's other limits."""
    up_to = min(len(plan) + COUNTS_BEYOND, len(np.unique(choices.component)), MOST_COUNTED)
    curve = frontier.by_count(choosing, choices, up_to=up_to, search_limit=search_limit, chosen=plan)
    shown = {*(count for count, _ in curve[:: 1 + len(curve) // MOST_COUNT_STEPS]), len(plan)}
    return _priced((point for point in curve if point[0] in shown), holdout)


def against_budget(
    choosing: RiskMatrices, holdout: RiskMatrices, choices: Choices, plan: Plan, search_limit: int
) -> list[Step]:
    """From nothing to twice the budget, under the study's other limits. Every column needs a cost."""
    if choices.budget is None:
        top = choices.cost[list(plan)].sum()  # more money would buy no better plan
    else:
        top = 2 * (choices.budget or choices.cost.max())
    budgets = {float(top * step / BUDGET_STEPS) for step in range(BUDGET_STEPS + 1)}
    # Past the price of everything the curve is flat, so one such point is enough.
    enough = min((budget for budget in budgets if budget >= choices.cost.sum()), default=top)
    budgets = {budget for budget in budgets if budget <= enough}
    return _priced(
        frontier.by_budget(choosing, choices, budgets=budgets, search_limit=search_limit, chosen=plan),
        holdout,
    )


def _priced(curve: Iterable[tuple[float, Search]], holdout: RiskMatrices) -> list[Step]:
    return [
        Step(
            limit,
            best.plan,
            best.proven_optimal,
            risk_after(holdout, best.plan),
            reduction(holdout, best.plan),
        )
        for limit, best in curve
    ]


def exceedance(matrices: RiskMatrices, plan: Plan, sizes_mw: Iterable[float]) -> list[Exceedance]:
    weight_after = matrices.weight * np.exp(matrices.log_ratio(plan))

    def at(size_mw: float) -> Exceedance:
        counts = matrices.loss_mw >= size_mw
        before, after = (matrices.per_replicate(each * counts) for each in (matrices.weight, weight_after))
        return Exceedance(
            size_mw,
            blackouts=int(np.count_nonzero(before)),
            before=mean_of(before, matrices.samples),
            after=mean_of(after, matrices.samples),
            reduction=ratio_of(before - after, before, matrices.samples),
        )

    return [at(float(size_mw)) for size_mw in sizes_mw]


def curve_sizes_mw(loss_mw: Floats) -> Floats:
    """Evenly spread on a log axis, up to the largest blackout, and from no more than the median."""
    smallest_mw = np.clip(loss_mw.max() / WIDEST_SIZE_RATIO, loss_mw.min(), np.median(loss_mw))
    return np.geomspace(smallest_mw, loss_mw.max(), SIZES)


def round_sizes_mw(loss_mw: Floats, most: int = 6) -> list[float]:
    """The largest few of 1, 2, 5, 10, 20 ... MW that lie among these losses."""
    sizes_mw = (float(f"{digit}e{power}") for power in range(-6, 8) for digit in (1, 2, 5))
    return [size_mw for size_mw in sizes_mw if loss_mw.min() < size_mw <= loss_mw.max()][-most:]
