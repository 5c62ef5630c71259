"""The best plan as a limit is eased: risk against the number maintained, and against the budget.

The points of a curve share one search limit. Each search starts from the plan before it, so the risk
never rises along the curve, even where a search is cut short.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from gridmaint.base.errors import GridmaintError
from gridmaint.plan.choices import Choices, Search
from gridmaint.plan.exact import exact
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import Problem
from gridmaint.risk.matrices import Plan, RiskMatrices

Level = TypeVar("Level", int, float)


def by_count(
    matrices: RiskMatrices, choices: Choices, *, counts: Iterable[int], search_limit: int, chosen: Plan = ()
) -> list[tuple[int, Search]]:
    """The best plan for each count of assets, from the lowest. Where `chosen` fits, none is worse."""
    points = {count: replace(choices, max_components=count) for count in sorted(counts)}
    return _curve(matrices, points, search_limit, chosen)


def by_budget(
    matrices: RiskMatrices, choices: Choices, budgets: Iterable[float], search_limit: int, chosen: Plan = ()
) -> list[tuple[float, Search]]:
    """The best plan for each budget, from the lowest. Where `chosen` fits, none is worse."""
    points = {float(budget): replace(choices, budget=float(budget)) for budget in sorted(budgets)}
    return _curve(matrices, points, search_limit, chosen)


def _curve(
    matrices: RiskMatrices, points: dict[Level, Choices], search_limit: int, chosen: Plan
) -> list[tuple[Level, Search]]:
    curve: list[tuple[Level, Search]] = []
    problem = None
    for done, (level, choices) in enumerate(points.items()):
        try:
            limits = Limits.of(choices)
        except GridmaintError:
            continue  # the required assets do not fit yet
        problem = replace(problem, limits=limits) if problem else Problem.of(matrices, choices)
        known = list(filter(limits.allow, [chosen, *(search.plan for _, search in curve[-1:])]))
        left = search_limit - sum(search.effort for _, search in curve)
        curve.append((level, exact(problem, int(left / (len(points) - done)), known)))
    return curve
