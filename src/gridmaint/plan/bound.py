"""The lowest risk that any completion of a partial plan can have, given a linear bound on the risk.

A linear bound says that adding a set of columns leaves a risk of at least base - sum of their worths.
What remains is a knapsack problem. For any prices p >= 0 on the resources, a set within the room has

    sum of worth  <=  p . room + sum of (worth - p . use)

and the last sum is largest for the required assets and the best few others, each by its best
action. Every choice of prices gives a valid bound; a few are tried, and the tightest is used.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.limits import asset_starts

# By the number of resources: the fractions of each one's own break-even price that are tried.
PRICE_GRIDS = {
    1: np.linspace(0, 1, 9)[:, None],
    2: np.stack(np.meshgrid(*[np.linspace(0, 1, 7)] * 2), axis=-1).reshape(-1, 2),
}


class LinearBound(NamedTuple):
    """Whichever columns are added, the risk is at least `base_mw` less the sum of their worths."""

    base_mw: float
    worth_mw: Floats  # per column

    def after(self, column: int) -> "LinearBound":
        return LinearBound(self.base_mw - self.worth_mw[column], self.worth_mw)


class Knapsack(NamedTuple):
    """A completion takes one action of each required asset here, and up to `slots` others."""

    candidates: Ints  # rising; the arrays below follow them
    asset: Ints
    required: Bools
    use: Floats
    room: Floats
    slots: int

    def keeping(self, kept: Bools) -> "Knapsack":
        return Knapsack(
            self.candidates[kept],
            self.asset[kept],
            self.required[kept],
            self.use[kept],
            self.room,
            self.slots,
        )

    def usable(self) -> "Knapsack":
        """Without the candidates for which there is no room or no slot."""
        return self.keeping((self.use <= self.room).all(axis=1) & (self.required | (self.slots > 0)))

    def pending(self) -> int:
        """How many required assets there are."""
        return len(set(self.asset[self.required].tolist()))


class Floors(NamedTuple):
    """What a linear bound proves about each candidate."""

    floor_mw: Floats  # no completion that holds it has a lower risk
    favoured: Bools  # whether it is in the set that attains the lowest floor, which need not fit


def floors(bound: LinearBound, knapsack: Knapsack) -> Floors:
    """For a knapsack with some candidates, and with a slot if any of them is optional."""
    worth_mw, base_mw = bound.worth_mw[knapsack.candidates], bound.base_mw
    starts = asset_starts(knapsack.asset)
    if len(knapsack.room):
        prices = _prices(worth_mw, starts, knapsack)
        worth_mw, base_mw = worth_mw - knapsack.use @ prices, base_mw - float(knapsack.room @ prices)

    # To enter the best set, a column must displace its own asset's action, or else the weakest member.
    held_mw = np.maximum.reduceat(worth_mw, starts)
    optional = ~knapsack.required[starts]
    members_mw = np.maximum(np.sort(held_mw[optional])[::-1][: knapsack.slots], 0)
    lowest_mw = base_mw - held_mw[~optional].sum() - members_mw.sum()
    if len(members_mw):
        held_mw[optional] = np.maximum(held_mw[optional], members_mw[-1])
    if len(starts) < len(worth_mw):
        held_mw = np.repeat(held_mw, np.diff(starts, append=len(worth_mw)))
    return Floors(lowest_mw + (held_mw - worth_mw), held_mw == worth_mw)


def _prices(worth_mw: Floats, starts: Ints, knapsack: Knapsack) -> Floats:
    use, room, slots = knapsack.use, knapsack.room, knapsack.slots
    break_even = [_break_even_price(worth_mw, use[:, resource], left) for resource, left in enumerate(room)]
    trials = PRICE_GRIDS[len(room)] * break_even
    best_mw = worth_mw - trials @ use.T
    if len(starts) < len(worth_mw):
        best_mw = np.maximum.reduceat(best_mw, starts, axis=1)
    required = knapsack.required[starts]
    optional_mw = np.maximum(best_mw[:, ~required], 0)
    if slots < optional_mw.shape[1]:
        optional_mw = -np.partition(-optional_mw, slots, axis=1)[:, :slots]
    return trials[(trials @ room + best_mw[:, required].sum(axis=1) + optional_mw.sum(axis=1)).argmin()]


def _break_even_price(worth_mw: Floats, use: Floats, room: float) -> float:
    """Filling the room in order of worth per unit, the worth per unit of the first column that overflows."""
    costly = use > 0
    per_unit = worth_mw[costly] / use[costly]
    order = (-per_unit).argsort(kind="stable")
    fitting = use[costly][order].cumsum().searchsorted(room, "right")
    return max(float(per_unit[order[fitting]]), 0.0) if fitting < len(order) else 0.0
