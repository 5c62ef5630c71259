"""The report's rankings and curves. One sample chooses what to show, and the hold-out prices it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.plan import frontier
from gridmaint.plan.choices import Choices, Search
from gridmaint.plan.singles import single_reductions
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after

LEADERS = 15  # of all columns, and of the plan's
COUNTS_BEYOND = 4  # the plan's size
MOST_COUNTED = 100
MOST_COUNT_STEPS = 16
BUDGET_STEPS = 10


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
    up_to = min(len(plan) + COUNTS_BEYOND, len(np.unique(choices.asset)), MOST_COUNTED)
    counts = {*range(0, up_to + 1, 1 + (up_to + 1) // MOST_COUNT_STEPS), min(len(plan), up_to)}
    return _priced(
        frontier.by_count(choosing, choices, counts=counts, search_limit=search_limit, chosen=plan), holdout
    )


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
