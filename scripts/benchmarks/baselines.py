"""Two samplers that use a library for the dispatch."""

import time
from collections.abc import Iterator

import highspy
import numpy as np

from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.states import KEPT_OUTAGES
from gridmaint.dispatch.highs import build_program
from tests.oracle import LinprogDispatch


def time_linprog_sampler(model: CascadeModel, draws: int) -> tuple[float, int]:
    """The seconds and the solves of a sampler that calls linprog once for each changed state."""
    dispatch, rng, solves = LinprogDispatch(model), np.random.default_rng(1), 0
    intact = model.curves.probability(model.base_loading)
    started = time.process_time()
    for _ in range(draws):
        is_open, probability = np.zeros(len(intact), dtype=bool), intact
        while (failed := (rng.random(len(intact)) < probability) & ~is_open).any():
            is_open |= failed
            _, flow_mw = dispatch(np.flatnonzero(is_open))
            probability = model.curves.probability(abs(flow_mw) / model.limit_mw)
            solves += 1
    return time.process_time() - started, solves


def time_warm_highs(model: CascadeModel, paths: Paths, from_base_basis: bool) -> tuple[float, float]:
    """The seconds that one HiGHS instance takes over our own cascades, and its worst difference in shed.

    It keeps the same states that we do, and is charged for nothing but its solves. A cascade starts
    from the last basis or from that of the intact grid.
    """
    grid, buses, branches = model.grid, len(model.grid.buses), len(model.limit_mw)
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        solver.setOptionValue(option, value)
    solver.passModel(build_program(grid, model.limit_mw, np.arange(branches), grid.branches.shift_rad))
    solver.run()
    base_basis, opened, kept = solver.getBasis(), frozenset[int](), set[frozenset[int]]()
    shift_mw, seconds, worst_mw = grid.branches.susceptance_mw * grid.branches.shift_rad, 0.0, 0.0
    for outages, shed_mw in _states(model, paths):
        if outages in kept:
            continue
        if len(outages) <= KEPT_OUTAGES:
            kept.add(outages)
        started = time.process_time()
        for branch in opened - outages:
            solver.changeColBounds(4 * buses + branch, -model.limit_mw[branch], model.limit_mw[branch])
            solver.changeRowBounds(buses + branch, shift_mw[branch], shift_mw[branch])
        if from_base_basis and opened - outages:
            solver.setBasis(base_basis)
        for branch in outages - opened:
            solver.changeColBounds(4 * buses + branch, 0, 0)
            solver.changeRowBounds(buses + branch, -np.inf, np.inf)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            solver.clearSolver()
            solver.run()
        answer, opened = solver.getSolution().col_value, outages
        seconds += time.process_time() - started
        worst_mw = max(worst_mw, abs(sum(answer[2 * buses : 3 * buses]) - shed_mw))
    return seconds, worst_mw


def _states(model: CascadeModel, paths: Paths) -> Iterator[tuple[frozenset[int], float]]:
    """The open branches and the shed of every stage after the first."""
    index = np.searchsorted(model.grid.branches.number, paths.failed_branch)
    for row in range(len(paths.replicate)):
        failures = slice(*paths.failed_start[row : row + 2])
        for stage, shed_mw in enumerate(
            paths.stage_shed_mw[paths.stage_start[row] + 1 : paths.stage_start[row + 1]]
        ):
            yield frozenset(index[failures][paths.failed_stage[failures] <= stage].tolist()), shed_mw
