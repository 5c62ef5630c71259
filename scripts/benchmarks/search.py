"""The search: each algorithm, and HiGHS on the same problem."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.plan.exact import exact
from gridmaint.plan.problem import Problem
from gridmaint.plan.search import choose_plan
from gridmaint.risk.matrices import RiskMatrices, reduction
from gridmaint.settings.config import parse_study
from scripts.benchmarks.workloads import rts_register, shipped_inputs
from scripts.studies import drawn

HIGHS_SECONDS = 30


def main(rts: Path | None = None) -> None:
    inputs = shipped_inputs("ieee300")
    settings, choices = inputs.settings, inputs.catalogue.choices
    for draws in (100_000, 1_000_000):
        matrices = _sample(inputs, draws)
        for algorithm in ("exact", "greedy", "shortlist"):
            started = time.process_time()
            search = choose_plan(
                matrices, choices, algorithm, shortlist=settings.shortlist, search_limit=settings.search_limit
            )
            print(
                f"ieee300, {draws:,} draws, {algorithm}: {time.process_time() - started:.3f} s, "
                f"{search.plans_evaluated:,} plans, proven: {search.proven_optimal}, "
                f"in-sample reduction {reduction(matrices, search.plan).scaled(100)} %"
            )
    _beside_highs("ieee300", Problem.of(matrices.subset(100_000), choices), settings.search_limit)
    if rts is not None:
        with tempfile.TemporaryDirectory() as folder:
            inputs = read_inputs(parse_study(rts_register(rts, Path(folder))))
            matrices = _sample(inputs, 5000)
        for budget in (700_000, 2_000_000, 5_000_000):
            problem = Problem.of(matrices, replace(inputs.catalogue.choices, budget=budget))
            _beside_highs(f"The RTS-GMLC register, budget {budget:,}", problem, settings.search_limit)


def _sample(inputs: Inputs, draws: int) -> RiskMatrices:
    catalogue = inputs.catalogue
    return drawn(
        inputs.settings, catalogue, inputs.source.prepare(), catalogue.candidates, "cascades", 0, draws
    )


def _beside_highs(title: str, problem: Problem, search_limit: int) -> None:
    started, before_mw = time.process_time(), problem.risk_mw(())
    search = exact(problem, search_limit)
    seconds, risk_mw = time.process_time() - started, problem.risk_mw(search.plan)
    print(
        f"{title}: {seconds:.2f} s, reduction {1 - risk_mw / before_mw:.4%}, proven: {search.proven_optimal}"
    )
    started = time.process_time()
    best, floor = _with_highs(problem)
    print(
        f"  HiGHS: {time.process_time() - started:.1f} s, {1 - best:.4%}, at most {1 - floor:.4%}", flush=True
    )


def _with_highs(problem: Problem) -> tuple[float, float]:
    """The lowest share of the risk that HiGHS finds, and its floor. No asset is required.

    The risk is a sum of exponentials, which a mixed-integer linear programme holds as tangents: each
    row's at the empty plan, and at each plan that HiGHS returns (outer approximation). It also gets our
    quickest cut, that a product of ratios r is at least 1 - sum of max(1 - r, 0).
    """
    ratios, limits, share = problem.ratios, problem.limits, problem.loss_mw / problem.loss_mw.sum()
    rows, columns = ratios.rows, ratios.columns
    # Each class's quiet log is a variable of its own, so that the tangents stay sparse.
    classes = ratios.quiet_log_ratio.shape[1]
    in_class = sparse.csr_array((np.ones(rows), (np.arange(rows), ratios.row_class)), shape=(rows, classes))
    log_ratio = sparse.hstack([ratios.sparse(ratios.entry_log_ratio).T, in_class], format="csr")
    solver, size = highspy.Highs(), columns + classes + rows
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 1e-6)
    lower, upper = (
        np.repeat(ends, [columns, classes, rows]) for ends in ([0, -np.inf, 0], [1, np.inf, np.inf])
    )
    solver.addVars(size, lower, upper)
    solver.changeColsCost(rows, np.arange(size - rows, size), 1000 * share)
    solver.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))

    def add(matrix: Any, least: Floats | float, most: Floats | float) -> None:
        matrix = sparse.csr_array(matrix)
        ends = (np.full(matrix.shape[0], end, dtype=float) for end in (least, most))
        solver.addRows(matrix.shape[0], *ends, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    add(np.hstack([ratios.quiet_log_ratio.T, -np.eye(classes)]), 0, 0)
    add(1.0 * (np.unique(limits.asset)[:, None] == limits.asset), 0, 1)
    add(np.vstack([limits.use.T, np.ones(columns)]), 0, np.append(limits.room, limits.slots))
    helps = sparse.hstack([ratios.entry_help.T, sparse.csr_array((rows, classes)), sparse.eye_array(rows)])
    add(helps, 1 - ratios.quiet_help.sum(axis=0)[ratios.row_class], np.inf)
    plan, best, floor, deadline = [], 1.0, 0.0, time.perf_counter() + HIGHS_SECONDS
    while best - floor > 1e-5 and (left := deadline - time.perf_counter()) > 0:
        product = ratios.after(np.ones(rows), plan)
        tangents = sparse.hstack([-sparse.diags_array(product) @ log_ratio, sparse.eye_array(rows)])
        add(tangents, product * (1 - np.log(product)), np.inf)
        solver.setOptionValue("time_limit", left)
        solver.run()
        plan = np.flatnonzero(np.array(solver.getSolution().col_value[:columns]) > 0.5).tolist()
        if limits.allow(plan):
            best = min(best, float(ratios.after(share, plan).sum()))
        floor = max(floor, solver.getInfo().mip_dual_bound / 1000)
    return best, floor
