"""Linear bounds on the risk that hold for every plan, and are tight near a reference plan.

In a row, a plan differs from the reference by a factor f for each asset. Let P be the most that a plan's
factors above 1 can multiply to, and D the least for those below 1. With rises = sum of max(f - 1, 0) and
falls = sum of max(1 - f, 0), the product of a plan's factors is at least each of

    1 + rises - P * falls          1 + D * rises - falls          1 + sum of (h(log f) - 1)

The first two are Nemhauser and Wolsey's cuts. An asset takes one factor, so its own are left out of its
D and P. They are thus exact in a row with one asset left to decide, and tighten as columns are ruled out.
In the third, h is exp from log s to 0, and goes on at both ends with a slope of s <= 1. It charges for
rises in a long cascade, where D is near 0. The quiet ratio is near 1, so its log stands in for f - 1.

Where many assets are exchanged their quiet ratios cancel, which these cuts cannot see. So the first comes
in a second form, which starts from the highest quiet ratio of any plan and takes the rest as one fall.

A last cut needs no reference: a product of ratios r is at least 1 - sum of max(1 - r, 0).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.plan.bound import Knapsack, LinearBound
from gridmaint.plan.ratios import Ratios

SLOPES = (1.0, 0.5)
MANY_COLUMNS = 1000  # with fewer, the first cut's second form costs more time than it saves
ROUNDING = 1e-12  # of a row's product of ratios
MOST_LOG_PRODUCT = 3.0  # past this the first cut is of no use, and would cost digits


class RowCuts(NamedTuple):
    """A linear function of the plan, for each row, that is never above the row's product of ratios."""

    intercept: Floats
    slope: csr_array  # columns by rows
    quiet: list[tuple[Floats, Floats]]  # further slopes: a factor per row, times columns by classes


class Relaxation:
    """The cuts of every row."""

    def __init__(self, ratios: Ratios, loss_mw: Floats, knapsack: Knapsack, reference: Bools) -> None:
        self.ratios, self.loss_mw, ones = ratios, loss_mw, np.ones(ratios.rows)
        self.cuts = [*_cuts_around(ratios, knapsack, reference)]
        self.cuts.append(RowCuts(ones, -ratios.entry_help, [(-ones, ratios.quiet_help)]))
        self._slopes_by_row = [cut.slope.T for cut in self.cuts]

    def tightest_at(self, taken: Floats) -> LinearBound:
        """Each row takes the cut that is highest at this fractional plan.

        Of cuts that tie it takes the first, which charges in full for dropping an asset of the reference.
        That is a far likelier change than taking one more of the same row's assets.
        """
        ratios = self.ratios
        heights = np.array([by_row @ taken for by_row in self._slopes_by_row])
        for height, cut in zip(heights, self.cuts, strict=True):
            height += cut.intercept
            for factor, slope in cut.quiet:
                height += factor * (taken @ slope)[ratios.row_class]
        base_mw, worth_mw = 0.0, np.zeros(ratios.columns)
        highest, left_mw = heights.max(axis=0) - ROUNDING, self.loss_mw.copy()
        for height, cut in zip(heights, self.cuts, strict=True):
            loss_mw = left_mw * (height >= highest)
            left_mw -= loss_mw
            base_mw += float(cut.intercept @ loss_mw)
            worth_mw -= cut.slope @ loss_mw
            for factor, slope in cut.quiet:
                worth_mw -= slope @ ratios.by_class(factor * loss_mw)
        return LinearBound(base_mw, worth_mw)


def _cuts_around(ratios: Ratios, knapsack: Knapsack, reference: Bools) -> Iterator[RowCuts]:
    row_class, starts, owner = ratios.row_class, knapsack.starts, knapsack.owner
    # The quiet logs by class, against the reference: of leaving each asset alone, and of each column.
    held_quiet = np.add.reduceat(ratios.quiet_log_ratio * reference[:, None], starts)
    changes = -held_quiet, ratios.quiet_log_ratio - held_quiet[owner]
    rise, fall = ([side(change, 0) for change in changes] for side in (np.maximum, np.minimum))
    most_quiet = _most_of_any_plan(knapsack, *rise)[row_class]
    least_quiet = -_most_of_any_plan(knapsack, -fall[0], -fall[1])[row_class]
    quiet = [(alone.sum(axis=0)[row_class], taken - alone[owner]) for alone, taken in (rise, fall)]

    column = owners(ratios.column_start)
    part, row, least, most = _parts(ratios, knapsack, column)
    held = np.bincount(part, ratios.entry_log_ratio * reference[column], len(row))
    least, most = np.minimum(least - held, 0), np.maximum(most - held, 0)
    log_here = np.bincount(row, held, ratios.rows) + held_quiet.sum(axis=0)[row_class]
    log_least = log_here + np.bincount(row, least, ratios.rows) + least_quiet
    log_most = log_here + np.bincount(row, most, ratios.rows) + most_quiet
    here, log_factors = np.exp(log_here), (-held, ratios.entry_log_ratio - held[part])

    def cut(base: Floats, alone: Floats, taken: Floats, on_rise: Floats, on_fall: Floats) -> RowCuts:
        intercept = (
            base + np.bincount(row, alone, ratios.rows) + on_rise * quiet[0][0] + on_fall * quiet[1][0]
        )
        slopes = [(on_rise, quiet[0][1]), (on_fall, quiet[1][1])]
        return RowCuts(intercept, ratios.sparse(taken - alone[part]), slopes)

    def weighted(on_rise: Floats, on_fall: Floats) -> tuple[Floats, Floats]:
        alone, taken = map(np.expm1, log_factors)
        alone *= np.where(alone > 0, on_rise, on_fall)
        return alone, taken * np.where(taken > 0, on_rise[part], on_fall[part])

    def charging_rises(log_base: Floats, log_most: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """A row's product at the base and at its most, and its parts' slopes; all 0 where that is vast."""
        is_tame = log_most <= MOST_LOG_PRODUCT
        base, log_most = np.exp(log_base) * is_tame, np.where(is_tame, log_most, -np.inf)
        return base, np.exp(log_most), *weighted(base[row], np.exp(log_most[row] - most))

    if ratios.columns > MANY_COLUMNS:
        lift = _most_of_any_plan(knapsack, 0 * held_quiet, ratios.quiet_log_ratio) - held_quiet.sum(axis=0)
        lift = lift[row_class]
        base, top, alone, taken = charging_rises(log_here + lift, log_most - most_quiet + lift)
        yield cut(base - top * lift, alone, taken, top, top)
    base, top, alone, taken = charging_rises(log_here, log_most)
    yield cut(base, alone, taken, base, top)
    yield cut(here, *weighted(np.exp(log_least[row] - least), here[row]), np.exp(log_least), here)
    for slope in SLOPES:
        touches = [np.clip(log, np.log(slope), 0) for log in log_factors]
        alone, taken = (
            np.expm1(at) + slope * (log - at) for log, at in zip(log_factors, touches, strict=True)
        )
        yield cut(here, here[row] * alone, here[ratios.entry_row] * taken, slope * here, here)


def _most_of_any_plan(knapsack: Knapsack, alone: Floats, taken: Floats) -> Floats:
    """By class, the largest sum over the assets. Among thousands of them, only a few can be taken."""
    further = np.maximum(np.maximum.reduceat(taken, knapsack.starts) - alone, 0)
    return alone.sum(axis=0) - np.sort(-further, axis=0)[: knapsack.most_taken].sum(axis=0)


def _parts(ratios: Ratios, knapsack: Knapsack, column: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """A part is one asset in one row. Each entry's part; each part's row, least and most log ratio."""
    key = knapsack.owner[column] * ratios.rows + ratios.entry_row
    order = np.argsort(key, kind="stable")
    is_first = np.diff(key[order], prepend=-1) > 0
    part, starts, logs = np.empty_like(order), np.flatnonzero(is_first), ratios.entry_log_ratio[order]
    part[order] = is_first.cumsum() - 1
    asset, row = np.divmod(key[order[starts]], max(ratios.rows, 1))
    can_be_one = np.diff(starts, append=len(logs)) < knapsack.options(np.ones(ratios.columns, bool))[asset]
    least, most = np.minimum.reduceat(logs, starts), np.maximum.reduceat(logs, starts)
    least[can_be_one & (least > 0)], most[can_be_one & (most < 0)] = 0, 0
    return part, row, least, most
