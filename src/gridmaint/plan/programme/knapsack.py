"""The best programme under a linear value: a knapsack for each year, which HiGHS solves."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.plan.programme.cuts import Cut
from gridmaint.plan.programme.limits import Programme, YearlyLimits

# Effort is counted in nodes and never timed, so that a result does not depend on the machine's speed.
OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_pscost_minreliable": 0,  # strong branching doubles the time here, and gains nothing
    "mip_heuristic_run_feasibility_jump": False,  # there is always a start
}
SCALED_VALUE = 1e4  # the largest coefficient, so that HiGHS's tolerances are far below any sum that matters


class Packed(NamedTuple):
    programme: tuple[int, ...]
    ceiling: float  # no programme within the limits has a higher linear value
    nodes: int = 0


def pack(
    limits: YearlyLimits,
    jobs: Ints,
    value: Floats,
    cuts: Sequence[Cut] = (),
    *,
    start: Programme | None = None,
    slack: float = 0.0,
    nodes: int = highspy.kHighsIInf,
) -> Packed | None:
    """Maximise the `value` of some of `jobs`, plus the lowest of the `cuts`. None if nothing fits."""
    jobs = jobs[limits.fits()[jobs]]
    cuts = cuts or [Cut(0.0, np.zeros(len(value)))]
    slopes = np.array([cut.slope[jobs] for cut in cuts])
    if not len(jobs):
        return None if limits.required.any() else Packed((), min(cut.constant for cut in cuts))
    unit = max(np.abs(slopes).max(), np.abs(value[jobs]).max()) / SCALED_VALUE or 1.0
    solver, columns = highspy.Highs(), np.arange(len(jobs), dtype=np.int32)
    for name, setting in (OPTIONS | {"mip_abs_gap": slack / unit, "mip_max_nodes": nodes}).items():
        solver.setOptionValue(name, setting)

    # The last column is what the cuts leave of the last one, whose slope goes into the objective.
    solver.addVars(len(jobs), np.zeros(len(jobs)), np.ones(len(jobs)))
    solver.changeColsIntegrality(len(jobs), columns, np.ones(len(jobs), dtype=np.uint8))
    solver.changeColsCost(len(jobs), columns, -(value[jobs] + slopes[-1]) / unit)
    solver.addCol(-1.0, -np.inf, np.inf, 0, [], [])
    constants = np.array([cut.constant for cut in cuts]) / unit
    _add_rows(solver, np.column_stack([(slopes[-1] - slopes) / unit, np.ones(len(cuts))]), -np.inf, constants)
    of_asset = (np.ones(len(jobs)), (limits.asset[jobs], columns))
    _add_rows(solver, sparse.csr_array(of_asset, shape=(len(limits.required), len(jobs))), limits.required, 1)
    for year, resource in np.argwhere(np.isfinite(limits.room) & (limits.room > 0)):
        share = (limits.start[jobs] == year) * limits.use[jobs, resource] / limits.room[year, resource]
        _add_rows(solver, share[None, :], -np.inf, 1)

    while True:
        if start is not None:
            solver.setSolution(len(jobs), columns, np.isin(jobs, start) * 1.0)
        solver.run()
        if not solver.getSolution().value_valid:
            return None
        is_taken = np.array(solver.getSolution().col_value[:-1]) > 0.5
        programme = tuple(jobs[is_taken].tolist())
        if not len(overrun := limits.overrun_years(programme)):
            info = solver.getInfo()
            return Packed(programme, -info.mip_dual_bound * unit, info.mip_node_count)
        too_much = is_taken & (limits.start[jobs] == overrun[0])  # HiGHS forgives a millionth
        _add_rows(solver, too_much[None, :] * 1.0, -np.inf, too_much.sum() - 1)


def least_programme(limits: YearlyLimits) -> tuple[int, ...] | None:
    """The required assets alone, in some way that fits. None if there is none."""
    packed = pack(limits, np.flatnonzero(limits.required[limits.asset]), np.zeros(len(limits.asset)))
    return packed and packed.programme


def _add_rows(solver: highspy.Highs, matrix: Floats, lower: float | Bools, upper: float | Floats) -> None:
    rows = sparse.csr_array(matrix)
    low, high = (np.full(rows.shape[0], bound, dtype=float) for bound in (lower, upper))
    solver.addRows(rows.shape[0], low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
