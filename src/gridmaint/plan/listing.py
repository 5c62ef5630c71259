"""List the plans whose floors are lowest, many at a time, where a search would visit each.

A plan is the one that a bound favours, with some assets changed to another option. Its floor is the
lowest floor plus the reduced costs of its changes.
"""

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.plan.bound import Floors, Knapsack

MOST_LISTED, MOST_CHANGES = 2048, 128


def lowest_plans(found: Floors, knapsack: Knapsack, cutoff_mw: float, count: int) -> tuple[Bools, Floats]:
    """Up to `count` plans that fit, as plans by columns; and their floors, rising, then that of the rest."""
    columns = len(knapsack.owner)
    asset = np.append(knapsack.owner, np.arange(len(knapsack.starts)))  # per option: a column, or none
    rise_mw = np.append(found.taking_mw, found.leaving_mw)
    order = np.argsort(rise_mw, kind="stable")
    first = np.unique(asset[order], return_index=True)[1]
    favoured, changes = order[first], np.delete(order, first)
    beyond_mw, reach_mw = rise_mw[changes[MOST_CHANGES:]].min(initial=np.inf), cutoff_mw - found.lowest_mw
    changes = changes[:MOST_CHANGES][rise_mw[changes[:MOST_CHANGES]] <= reach_mw]

    total_mw, made = np.zeros(1), np.zeros((1, len(changes)), dtype=bool)
    for each in dict.fromkeys(asset[changes].tolist()):
        own = np.flatnonzero(asset[changes] == each)
        sums_mw = rise_mw[changes[own], None] + total_mw
        option, plan = np.nonzero((sums_mw <= reach_mw) & (sums_mw < beyond_mw))
        if len(plan):
            more = made[plan]
            more[np.arange(len(plan)), own[option]] = True
            total_mw, made = np.append(total_mw, sums_mw[option, plan]), np.concatenate([made, more])
        if len(total_mw) > 2 * MOST_LISTED:
            beyond_mw = min(beyond_mw, np.partition(total_mw, MOST_LISTED)[MOST_LISTED])
            kept = np.flatnonzero(total_mw <= beyond_mw)[: 2 * MOST_LISTED]
            total_mw, made = total_mw[kept], made[kept]

    amounts = np.pad(np.column_stack([found.bound.worth_mw, knapsack.use]), [(0, len(favoured)), (0, 0)])
    sums = amounts[favoured].sum(axis=0) + made @ (amounts[changes] - amounts[favoured[asset[changes]]])
    floor_mw = np.where((sums[:, 1:] <= knapsack.room).all(axis=1), found.bound.base_mw - sums[:, 0], np.inf)
    order = np.argsort(floor_mw, kind="stable")
    listed = order[: min(count, np.count_nonzero(np.isfinite(floor_mw) & (floor_mw <= cutoff_mw)))]
    plan, change = np.nonzero(made[listed])
    taken = np.zeros((len(listed), len(asset)), dtype=bool)
    taken[:, favoured] = True
    taken[plan, favoured[asset[changes[change]]]] = False
    taken[plan, changes[change]] = True
    others_mw = floor_mw[order[len(listed) :]].min(initial=found.lowest_mw + beyond_mw)
    return taken[:, :columns], np.append(floor_mw[listed], others_mw)
