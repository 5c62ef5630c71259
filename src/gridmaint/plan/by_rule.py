"""The plan of a rule of thumb, such as oldest first."""

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.choices import Choices
from gridmaint.plan.limits import Limits

SIGNIFICANT = 1e-9  # of the highest rank: twin branches' loadings differ by rounding alone


def plan_by_rule(choices: Choices, rank: Floats, gain: Floats) -> tuple[int, ...] | None:
    """Go down the ranks, and take each asset that still fits. None if the ranks set nothing apart.

    `rank` and `gain` are per column. An asset of unknown rank (NaN) is passed over, and ties go to the
    lower number. To be fair to the rule, an asset gets the action that gains most, of those that fit.
    """
    known = np.flatnonzero(~np.isnan(rank))
    level = np.round(rank[known] / (SIGNIFICANT * np.abs(rank[known]).max(initial=0) or 1))
    if len(np.unique(level)) < 2:
        return None
    limits = Limits.of(choices)
    plan = list(limits.least_plan)
    for asset in dict.fromkeys(limits.asset[known[np.argsort(-level, kind="stable")]].tolist()):
        if len(plan) - len(limits.least_plan) == limits.slots and asset not in choices.required:
            continue
        rest = [column for column in plan if limits.asset[column] != asset]
        actions = np.flatnonzero(limits.asset == asset).tolist()
        if fitting := [column for column in actions if limits.allow([*rest, column])]:
            plan = [*rest, max(fitting, key=lambda column: gain[column])]
    return tuple(sorted(plan))
