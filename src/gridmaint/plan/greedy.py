"""The paper's Algorithm II: take the step that gains most, until no step gains or fits.

A step adds an asset, or changes the action of one already taken. Under a budget, the largest gain
may spend everything on one asset, and the best gain for its cost may leave no room for a large
one. So both rules run, and the better plan is kept.
"""

from dataclasses import replace

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.choices import Search
from gridmaint.plan.problem import Problem
from gridmaint.plan.ranking import BestPlans, first_highest

FREE_SHARE = 1e-9  # a step that takes no room is priced as if it took this much of it


def greedy(problem: Problem) -> Search:
    runs = [_climb(problem, per_cost=False)]
    if problem.limits.use.any():
        runs.append(_climb(problem, per_cost=True))
    ranking = BestPlans(problem.tie_mw)
    for run in runs:
        ranking.offer(problem.risk_mw(run.order), run.order)
    best = next(run for run in runs if run.plan == ranking.plans()[0])
    return replace(best, plans_evaluated=sum(run.plans_evaluated for run in runs))


def _climb(problem: Problem, *, per_cost: bool) -> Search:
    order = list(problem.limits.least_plan)
    evaluated = 0
    while True:
        gain_mw, share = _steps(problem, order)
        evaluated += int(np.isfinite(gain_mw).sum())
        useful = np.flatnonzero(gain_mw > problem.tie_mw)
        if len(useful):
            price = np.maximum(share[useful], FREE_SHARE) if per_cost else 1.0
            column = int(useful[first_highest(gain_mw[useful] / price, problem.tie_mw / price)])
            taken = problem.limits.asset[order] == problem.limits.asset[column]
            if taken.any():
                order[taken.argmax()] = column
            else:
                order.append(column)
        elif (idle := problem.idle_column(order)) is not None:
            order.remove(idle)  # later picks have taken over all that it gained
        else:
            return Search(tuple(order), evaluated, proven_optimal=False, gap_mw=None)


def _steps(problem: Problem, plan: list[int]) -> tuple[Floats, Floats]:
    """Per column, the gain from taking it next (-inf if it may not be), and the further room it takes."""
    limits, margin_mw = problem.limits, problem.margins_mw(plan)
    gain_mw, share, use = margin_mw.copy(), limits.share.copy(), limits.use.copy()
    may_take = np.full(len(share), len(plan) - len(limits.least_plan) < limits.slots)
    new, old = limits.beside(plan)
    gain_mw[new], share[new], use[new] = (
        margin_mw[new] - margin_mw[old],
        share[new] - share[old],
        use[new] - use[old],
    )
    may_take[new] = new != old
    return np.where(may_take & (use <= limits.room_after(plan)).all(axis=1), gain_mw, -np.inf), share
