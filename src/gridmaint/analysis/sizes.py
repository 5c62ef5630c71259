"""How often blackouts of each size come."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of, ratio_of
from gridmaint.risk.matrices import Plan, RiskMatrices

SIZES = 100
FEWEST_FOR_BAND = 10  # blackouts; with fewer, a normal interval misleads
WIDEST_SIZE_RATIO = 300  # trifling losses must not stretch the axis


class Blackouts(NamedTuple):
    """Rows with their weights before and after a plan: chances per draw or, in a year, rates an hour."""

    samples: int
    replicate: Ints
    loss_mw: Floats
    before: Floats
    after: Floats
    heavy_tailed: bool = False

    @classmethod
    def of(cls, matrices: RiskMatrices, plan: Plan) -> "Blackouts":
        after = matrices.weight * np.exp(matrices.log_ratio(plan))
        rows = matrices.replicate, matrices.loss_mw, matrices.weight, after
        return cls(matrices.samples, *rows, matrices.heavy_tailed)


@dataclass(frozen=True)
class Exceedance:
    """How often `size_mw` or more is shed."""

    size_mw: float
    blackouts: int  # independent replicates that do
    before: Estimate
    after: Estimate
    reduction: Estimate  # a fraction of `before`, paired


def exceedance(rows: Blackouts, sizes_mw: Iterable[float]) -> list[Exceedance]:
    order = np.argsort(-rows.loss_mw, kind="stable")
    _, replicate = np.unique(rows.replicate, return_inverse=True)
    before, after = np.zeros((2, replicate.max(initial=0) + 1))
    points, taken, heavy = {}, 0, rows.heavy_tailed
    sizes_mw = [float(size_mw) for size_mw in sizes_mw]
    for size_mw in sorted(sizes_mw, reverse=True):  # each size adds its rows to those of the larger ones
        new = order[taken : np.count_nonzero(rows.loss_mw >= size_mw)]
        np.add.at(before, replicate[new], rows.before[new])
        np.add.at(after, replicate[new], rows.after[new])
        taken += len(new)
        drawn = np.flatnonzero(before)
        points[size_mw] = Exceedance(
            size_mw,
            blackouts=len(drawn),
            before=mean_of(before[drawn], rows.samples, heavy_tailed=heavy),
            after=mean_of(after[drawn], rows.samples, heavy_tailed=heavy),
            reduction=ratio_of(before[drawn] - after[drawn], before[drawn], rows.samples, heavy_tailed=heavy),
        )
    return [points[size_mw] for size_mw in sizes_mw]


def curve_sizes_mw(loss_mw: Floats) -> Floats:
    """Evenly spread on a log axis, up to the largest blackout, and from no more than the median."""
    smallest_mw = np.clip(loss_mw.max() / WIDEST_SIZE_RATIO, loss_mw.min(), np.median(loss_mw))
    return np.geomspace(smallest_mw, loss_mw.max(), SIZES)


def round_sizes_mw(loss_mw: Floats, most: int = 6) -> list[float]:
    """The largest few of 1, 2, 5, 10, 20 ... MW that lie among these losses."""
    sizes_mw = (float(f"{digit}e{power}") for power in range(-6, 8) for digit in (1, 2, 5))
    return [size_mw for size_mw in sizes_mw if loss_mw.min() < size_mw <= loss_mw.max()][-most:]
