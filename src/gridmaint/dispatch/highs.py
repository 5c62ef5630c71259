"""The same dispatch problem in angle form, for HiGHS: slow, sure, and used where the check fails."""

import highspy
import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.dispatch.costs import SHED_COST, bus_cost
from gridmaint.dispatch.network import incidence_matrix
from gridmaint.grid.flow import find_islands
from gridmaint.grid.model import Grid

_ATTEMPTS = ({"solver": "simplex"}, {"solver": "simplex", "presolve": "off"}, {"solver": "ipm"})
# The cost cannot fall below zero, so the second of these also means infeasible.
_INFEASIBLE = {highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible}


def solve_with_highs(grid: Grid, limit_mw: Floats, outages: Ints) -> tuple[float, Floats, Floats]:
    """The shed, the flows and each bus's change of injection, with the branches at these indices open."""
    closed = np.setdiff1d(np.arange(len(grid.branches)), outages)
    buses, shift_rad = len(grid.buses), grid.branches.shift_rad[closed]
    # Shifters go to neutral only where their loop flow leaves no feasible point.
    for shift in (shift_rad, np.zeros_like(shift_rad)):
        answer, statuses = _solve(build_program(grid, limit_mw, closed, shift))
        if answer is not None:
            flow_mw = np.zeros(len(grid.branches))
            flow_mw[closed] = answer[4 * buses :]
            up_mw, down_mw, shed_mw = answer[: 3 * buses].reshape(3, buses)
            return float(shed_mw.sum()), flow_mw, up_mw - down_mw + shed_mw
        if not (statuses & _INFEASIBLE and shift.any()):
            break
    numbers = ", ".join(map(str, sorted(grid.branches.number[outages])))
    state = f"branches {numbers}" if numbers else "no branch"
    ended = ", ".join(sorted(status.name.removeprefix("k") for status in statuses))
    raise GridmaintError(
        f"{grid.name}: no solver could dispatch the grid with {state} out (HiGHS ended with {ended}). "
        "Dropping that cascade would bias the risk, so sampling stopped. "
        "Look for extreme reactances with `gridmaint check`."
    )


def build_program(grid: Grid, limit_mw: Floats, closed: Ints, shift_rad: Floats) -> highspy.HighsLp:
    """Columns: up, down, shed and angle per bus, then flows. Rows: bus balances, then Ohm's law."""
    buses, incidence = grid.buses, incidence_matrix(grid)[closed]
    susceptance_mw, identity = grid.branches.susceptance_mw[closed], sparse.eye_array(len(buses))
    angle_scale = np.median(np.abs(grid.branches.susceptance_mw))  # keeps coefficients near 1
    ohm = sparse.diags_array(susceptance_mw / angle_scale) @ incidence
    matrix = sparse.block_array(
        [
            [identity, -identity, identity, None, -incidence.T],
            [None, None, None, ohm, -sparse.eye_array(len(closed))],
        ],
        format="csc",
    )
    cost, free = bus_cost(buses.number), np.full(len(buses), np.inf)
    island = find_islands(len(buses), grid.branches.from_index[closed], grid.branches.to_index[closed])
    free[np.unique(island, return_index=True)[1]] = 0  # without a reference angle HiGHS can lose its way
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = np.concatenate([cost, cost, SHED_COST * cost, np.zeros(len(buses) + len(closed))])
    program.col_lower_ = np.concatenate([np.zeros(3 * len(buses)), -free, -limit_mw[closed]])
    program.col_upper_ = np.concatenate(
        [buses.headroom_mw, buses.generation_mw, buses.demand_mw, free, limit_mw[closed]]
    )
    program.row_lower_ = program.row_upper_ = np.concatenate(
        [buses.demand_mw - buses.generation_mw, susceptance_mw * shift_rad]
    )
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    return program


def _solve(program: highspy.HighsLp) -> tuple[Floats | None, set[highspy.HighsModelStatus]]:
    """The optimum, if any attempt finds it, and how the others ended."""
    statuses: set[highspy.HighsModelStatus] = set()
    for options in _ATTEMPTS:
        solver = highspy.Highs()
        for name, value in {"output_flag": False, "dual_feasibility_tolerance": 1e-9, **options}.items():
            solver.setOptionValue(name, value)
        solver.passModel(program)
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return np.array(solver.getSolution().col_value), statuses
        statuses.add(solver.getModelStatus())
    return None, statuses
