"""The lowest risk that any completion of a partial plan can have, given linear bounds on the risk.

A linear bound says that adding a set of columns leaves a risk of at least base - sum of their worths.
What remains is a knapsack problem. For any prices p >= 0 on the resources, a set within the room has

    sum of worth  <=  p . room + sum of (worth - p . use)

and the last sum is largest where each asset takes its best option. Any other option raises that floor by
its reduced cost. Any prices are valid, and so is any average of bounds. HiGHS finds the best of both, as
the duals of a linear programme that gains one bound at a time (Kelley's cutting planes). So its
tolerances decide how tight the floor is, never whether it holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import highspy
import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.limits import Limits, asset_starts

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # from cold, the primal brings in only the few columns that are taken
MOST_CUTS = 20
PACE = 0.3  # cuts that follow the programme's answers only this far zigzag less
SETTLED = 0.1  # of the way to the cutoff: a cut that would gain less ends the fit
CUT_GAINS = 1e-7, 1e-2  # in units: the solver ignores less than the first, and the second always counts


class LinearBound(NamedTuple):
    """Whichever columns are added, the risk is at least `base_mw` less the sum of their worths."""

    base_mw: float
    worth_mw: Floats  # per column

    def at(self, taken: Floats | Bools) -> float:
        return self.base_mw - float(self.worth_mw @ taken)


@dataclass(frozen=True)
class Knapsack:
    """A completion takes at most one column of each asset, and one of each required asset."""

    asset: Ints  # per column, never falling
    required: Bools
    use: Floats  # columns by resources, of which the number of assets is one
    room: Floats

    @classmethod
    def of(cls, limits: Limits) -> "Knapsack":
        use, room = np.column_stack([limits.use, ~limits.required]), np.append(limits.room, limits.slots)
        return cls(limits.asset, limits.required, use, room)

    @cached_property
    def starts(self) -> Ints:
        return asset_starts(self.asset)

    @cached_property
    def owner(self) -> Ints:
        """Per column, its asset's place among `starts`."""
        return np.searchsorted(self.asset[self.starts], self.asset)

    @cached_property
    def most_taken(self) -> int:
        """No completion has more columns than this."""
        least_use = np.sort(np.minimum.reduceat(self.use, self.starts), axis=0)
        return int((least_use.cumsum(axis=0) <= self.room).all(axis=1).sum())

    def options(self, allowed: Bools) -> Ints:
        """Per asset, how many of these columns it has, and one more if it may be left alone."""
        return np.bincount(self.owner[allowed], minlength=len(self.starts)) + ~self.required[self.starts]

    def fitting(self, allowed: Bools) -> Bools:
        """Which of these columns fit beside the least that the other required assets use."""
        least = np.minimum.reduceat(np.where(allowed[:, None], self.use, self.room + 1), self.starts)
        least[~self.required[self.starts]] = 0
        return allowed & (self.use - least[self.owner] <= self.room - least.sum(axis=0)).all(axis=1)


class Floors(NamedTuple):
    """What a linear bound proves."""

    bound: LinearBound
    lowest_mw: float
    taking_mw: Floats  # per column: how far above the lowest the floor of a plan that holds it is
    leaving_mw: Floats  # per asset: the same for a plan without it
    taken: Floats  # the fractional plan that attains the lowest
    cuts: int


def floors(
    knapsack: Knapsack,
    bound: LinearBound,
    unit_mw: float,
    tightest_at: Callable[[Floats], LinearBound] | None = None,
    centre: Floats | None = None,
    cutoff_mw: float = np.inf,
) -> Floors:
    """From `bound`, and from those that `tightest_at` gives on the way from `centre` to the lowest floor.

    `unit_mw` is about the largest worth. The solver is given numbers near 1.
    """
    (columns, resources), starts = knapsack.use.shape, knapsack.starts
    unit = np.where(knapsack.use.any(axis=0), knapsack.use.max(axis=0, initial=0), 1)
    solver, every = _linear_programme(knapsack, unit), np.arange(columns + 1, dtype=np.int32)
    cuts, taken, duals = [bound], np.zeros(columns), np.append(np.zeros(resources), 1)
    while True:
        base, worth = (cuts[-1].base_mw - bound.base_mw) / unit_mw, cuts[-1].worth_mw / unit_mw
        solver.addRow(base, np.inf, columns + 1, every, np.append(worth, 1))
        solver.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX if len(cuts) == 1 else DUAL_SIMPLEX)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        solution = solver.getSolution()
        answer, duals = np.array(solution.col_value), np.abs(solution.row_dual[-resources - len(cuts) :])
        taken, floor_mw = answer[:-1], bound.base_mw + answer[-1] * unit_mw
        if tightest_at is None or centre is None or floor_mw > cutoff_mw or len(cuts) == MOST_CUTS:
            break
        enough_mw = floor_mw + unit_mw * np.clip(SETTLED * (cutoff_mw - floor_mw) / unit_mw, *CUT_GAINS)
        for pace in (0, PACE, 1) if len(cuts) == 1 else (PACE, 1):
            centre = centre + pace * (taken - centre)
            if (cut := tightest_at(centre)).at(taken) > enough_mw:
                cuts.append(cut)
                break
        else:
            break
    prices, weights = duals[:resources] * unit_mw / unit, duals[resources:] / duals[resources:].sum()
    bound = LinearBound(*(weights @ part[: len(weights)] for part in zip(*cuts, strict=True)))
    net_mw, alone_mw = bound.worth_mw - knapsack.use @ prices, np.where(knapsack.required[starts], -np.inf, 0)
    best_mw = np.maximum(np.maximum.reduceat(net_mw, starts), alone_mw)
    lowest_mw = float(bound.base_mw - knapsack.room @ prices - best_mw.sum())
    return Floors(bound, lowest_mw, best_mw[knapsack.owner] - net_mw, best_mw - alone_mw, taken, len(cuts))


def _linear_programme(knapsack: Knapsack, unit: Floats) -> highspy.Highs:
    """A fraction of each column, and last the risk. Its rows are the assets, and then the resources."""
    columns, solver = len(knapsack.asset), highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.addVars(columns + 1, np.append(np.zeros(columns), -np.inf), np.append(np.ones(columns), np.inf))
    solver.changeColCost(columns, 1)
    every, required = np.arange(columns, dtype=np.int32), knapsack.required[knapsack.starts]
    sizes = np.diff(knapsack.starts, append=columns)
    has_row = required | (sizes > 1)  # a lone optional column is held by its own bounds
    members, sizes = every[has_row[knapsack.owner]], sizes[has_row]
    starts, ones = (sizes.cumsum() - sizes).astype(np.int32), np.ones(len(members))
    solver.addRows(len(starts), 1.0 * required[has_row], ones[starts], len(ones), starts, members, ones)
    for use, room in zip((knapsack.use / unit).T, knapsack.room / unit, strict=True):
        solver.addRow(-np.inf, room, columns, every, use)
    return solver
