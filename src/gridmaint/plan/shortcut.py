"""Settle many resamples of a small problem at once, where the only limit is a count.

A search spends nearly all its time proving that the greedy plan is best, in steps so small that their
cost is Python's. Here all the resamples take each step together, in one matrix product. Only a plan that
is proven best, with no tie, is returned. So the shortcut changes no answer: the search settles the rest.

The bound is the quick one of `relaxation`, with a charge for harm. In a row, let h be the product of all
its ratios below 1. Any plan's product is at least 1 - sum of max(1 - r, 0) + h * sum of max(r - 1, 0).
"""

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.limits import Limits
from gridmaint.plan.problem import TIE
from gridmaint.plan.ratios import Ratios

MOST_CELLS = 1_500_000  # rows by columns. Beyond this the arithmetic is the cost, and nothing is saved
MOST_NODES, MOST_NODE_ROWS = 400, 1_000_000  # for one resample


class Shortcut:
    def __init__(self, ratios: Ratios, limits: Limits) -> None:
        self.limits = limits
        self.most_nodes = min(MOST_NODES, MOST_NODE_ROWS // max(ratios.rows, 1))
        is_small = 0 < ratios.rows * ratios.columns <= MOST_CELLS
        self.applies = is_small and not limits.room.size and not limits.required.any()
        self.ratio = ratios.products(np.arange(ratios.columns if self.applies else 0)[:, None])
        self.gain = 1 - self.ratio.T  # rows by columns
        least_product = np.minimum(self.ratio, 1).prod(axis=0)
        self.worth = np.where(self.gain > 0, self.gain, self.gain * least_product[:, None])

    def plans(self, loss_mw: Floats) -> list[Ints | None]:
        """For each resample's losses, the columns of its best plan, or None where that is not settled."""
        if not self.applies:
            return [None] * len(loss_mw)
        tie_mw = TIE * loss_mw.sum(axis=1)
        taken, risk_mw = self._greedy(loss_mw, tie_mw)
        is_proven = self._has_no_rival(loss_mw, taken, risk_mw + 2 * tie_mw)
        return [np.flatnonzero(plan) if sure else None for plan, sure in zip(taken, is_proven, strict=True)]

    def _greedy(self, loss_mw: Floats, tie_mw: Floats) -> tuple[Bools, Floats]:
        asset, left_mw = self.limits.asset, loss_mw.copy()
        taken, is_open = (np.full((len(loss_mw), len(asset)), value) for value in (False, True))
        for _ in range(self.limits.most_additions()):
            gain_mw = (left_mw @ self.gain) * is_open
            grows = np.flatnonzero(gain_mw.max(axis=1) > tie_mw)
            column = gain_mw[grows].argmax(axis=1)
            taken[grows, column] = True
            is_open[grows] &= asset != asset[column, None]
            left_mw[grows] *= self.ratio[column]
        return taken, left_mw.sum(axis=1)

    def _has_no_rival(self, loss_mw: Floats, taken: Bools, cutoff_mw: Floats) -> Bools:
        """Branch and bound a level at a time. Each level's plans are one column longer.

        A node ranks its open columns by their worth. Its i-th child takes the i-th and bars those before.
        """
        asset, slots = self.limits.asset, self.limits.most_additions()
        resample, is_open = np.arange(len(loss_mw)), np.ones_like(taken)
        is_inside = np.ones(len(loss_mw), dtype=bool)  # the node's plan is part of the one to prove
        is_proven, nodes, size = is_inside.copy(), np.zeros(len(loss_mw), dtype=np.intp), taken.sum(axis=1)
        for depth in range(slots + 1):
            risk_mw = loss_mw.sum(axis=1)
            is_other = ~is_inside | (size[resample] != depth)
            is_proven[resample[is_other & (risk_mw <= cutoff_mw[resample])]] = False
            if depth == slots:
                break
            worth_mw = np.where(is_open, loss_mw @ self.worth, -np.inf)
            ranked = np.argsort(-worth_mw, axis=1)
            worth_mw = np.take_along_axis(worth_mw, ranked, axis=1)
            further = slots - depth - 1
            total_mw = np.pad(np.maximum(worth_mw, 0), [(0, 0), (0, further)]).cumsum(axis=1)
            floor_mw = risk_mw[:, None] - worth_mw - (total_mw[:, further:] - total_mw[:, : len(asset)])
            is_child = floor_mw <= cutoff_mw[resample, None]
            np.add.at(nodes, resample, is_child.sum(axis=1))
            is_proven &= nodes <= self.most_nodes
            parent, place = np.nonzero(is_child & is_proven[resample, None])
            column, resample = ranked[parent, place], resample[parent]
            is_later = np.argsort(ranked, axis=1)[parent] > place[:, None]
            is_open = is_open[parent] & is_later & (asset != asset[column, None])
            is_inside = is_inside[parent] & taken[resample, column]
            loss_mw = loss_mw[parent] * self.ratio[column]
        return is_proven
