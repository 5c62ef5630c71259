"""The most that any completion of a partial plan can gain.

In each row, a product of ratios r is at least the product of min(r, 1), which is at least
1 - sum of max(1 - r, 0). That holds for ratios of 0 and above 1 alike. So a set of columns gains at
most the sum of their helps (see `ratios`), and what is left is a knapsack problem.

For any prices p >= 0 on the resources, a set within the room has

    sum of help  <=  p . room + sum of (help - p . use)

and the last sum is largest for the required components and the best few others, each by its best
action. Every choice of prices gives a valid bound; a few are tried, and the lowest bound is used.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.arrays import Bools, Floats, Ints
from gridmaint.plan.limits import component_starts

# By the number of resources: the fractions of each one's own break-even price that are tried.
PRICE_GRIDS = {
    1: np.linspace(0, 1, 9)[:, None],
    2: np.stack(np.meshgrid(*[np.linspace(0, 1, 5)] * 2), axis=-1).reshape(-1, 2),
}


class Bounds(NamedTuple):
    """Per candidate column. Components are ranked with the required first, then the most promising."""

    rank: Ints
    leading_mw: Floats  # the most gained by a set in which it ranks first; -inf if there is no such set
    member_mw: Floats  # the most gained by any set that holds it


def gain_bounds(
    help_mw: Floats, component: Ints, required: Bools, use: Floats, room: Floats, slots: int
) -> Bounds:
    """Bounds on sets that hold every required component among the candidates, and up to `slots` others."""
    starts = component_starts(component)
    is_required = required[starts]
    pending = int(is_required.sum())
    worth_mw, rent_mw = help_mw, 0.0
    if len(room):
        prices = _prices(help_mw, starts, is_required, use, room, slots)
        worth_mw, rent_mw = help_mw - use @ prices, float(room @ prices)

    best_mw = np.maximum.reduceat(worth_mw, starts)
    order = np.lexsort((-best_mw, ~is_required))
    rank = order.argsort()
    if len(starts) < len(component):
        rank = np.repeat(rank, np.diff(starts, append=len(component)))
    ranked_mw = best_mw[order]
    ranked_mw[pending:] = np.maximum(ranked_mw[pending:], 0)
    running_mw = np.concatenate([[0.0], ranked_mw.cumsum()])

    size = min(pending + slots, len(starts))
    member_mw = rent_mw + running_mw[size] + worth_mw - ranked_mw[np.minimum(rank, size - 1)]
    if pending:
        return Bounds(rank, np.where(rank == 0, member_mw, -np.inf), member_mw)
    following_mw = running_mw[np.minimum(rank + size, len(starts))] - running_mw[rank + 1]
    return Bounds(rank, rent_mw + worth_mw + following_mw, member_mw)


def _prices(
    help_mw: Floats, starts: Ints, is_required: Bools, use: Floats, room: Floats, slots: int
) -> Floats:
    break_even = [_break_even_price(help_mw, use[:, resource], left) for resource, left in enumerate(room)]
    trials = PRICE_GRIDS[len(room)] * break_even
    best_mw = help_mw - trials @ use.T
    if len(starts) < len(help_mw):
        best_mw = np.maximum.reduceat(best_mw, starts, axis=1)
    optional_mw = np.maximum(best_mw[:, ~is_required], 0)
    if slots < optional_mw.shape[1]:
        optional_mw = -np.partition(-optional_mw, slots, axis=1)[:, :slots]
    return trials[(trials @ room + best_mw[:, is_required].sum(axis=1) + optional_mw.sum(axis=1)).argmin()]


def _break_even_price(help_mw: Floats, use: Floats, room: float) -> float:
    """Filling the room in order of help per unit, the help per unit of the first column that overflows."""
    costly = use > 0
    per_unit = help_mw[costly] / use[costly]
    order = (-per_unit).argsort(kind="stable")
    fitting = use[costly][order].cumsum().searchsorted(room, "right")
    return max(float(per_unit[order[fitting]]), 0.0) if fitting < len(order) else 0.0
