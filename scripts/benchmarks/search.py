"""The search: each algorithm, HiGHS on the same problem, and whole studies beside the last release."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import yaml
from scipy import sparse

from gridmaint.base.arrays import Floats
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.plan.exact import exact
from gridmaint.plan.problem import Problem
from gridmaint.plan.search import choose_plan
from gridmaint.risk.matrices import RiskMatrices, reduction
from gridmaint.settings.config import parse_study
from gridmaint.steps.prepare_case import compile_kernels
from scripts.benchmarks.runs import run_workflow
from scripts.benchmarks.workloads import MATPOWER_CASES, ROOT, rts_year, shipped_inputs
from scripts.studies import drawn

LAST_RELEASE = "d33eb96"
HIGHS_SECONDS = 60
LONGEST_WAIT = 900  # seconds, for the last release
# What `gridmaint init` wrote in that release.
FIRST_CONFIG = """
year: {demand: generic, restoration_hours: 3}
maintenance: {candidates: transformers, min_gain: 0.01}
scenarios:
  low:
    weight: 1
    failure:
      line: {outages_per_year: 0.2, at_limit: 0.03}
      transformer: {outages_per_year: 0.01, at_limit: 0.03}
    maintenance: {random_factor: 0.5, overload_factor: 0.8}
  middle: {weight: 2}
  high:
    weight: 1
    failure:
      line: {outages_per_year: 0.8, at_limit: 0.3}
      transformer: {outages_per_year: 0.04, at_limit: 0.3}
    maintenance: {random_factor: 0.05, overload_factor: 0.3}
credibility: {error: 0.1, regret: 0.05, max_samples: 1000000}
sampling: {method: auto}
"""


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
            inputs = read_inputs(parse_study(_register_study(rts, Path(folder))))
            matrices = _sample(inputs, 5000)
        for budget in (700_000, 2_000_000, 5_000_000):
            problem = Problem.of(matrices, replace(inputs.catalogue.choices, budget=budget))
            _beside_highs(f"The RTS-GMLC register, budget {budget:,}", problem, settings.search_limit)


def whole_studies(rts: Path | None, seed: int) -> None:
    """By the clock, on two cores, from an empty folder through to the report."""
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        pegase = yaml.safe_load(FIRST_CONFIG) | {"case": str(MATPOWER_CASES / "case1354pegase.m")}
        studies = {"case1354pegase": pegase} | ({"register": _register_study(rts, scratch)} if rts else {})
        (old := scratch / "old").mkdir()
        archive = subprocess.run(["git", "archive", LAST_RELEASE], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "--extract"], cwd=old, input=archive.stdout, check=True)
        run_workflow(scratch / "warm-up", {"case": "ieee14", "year": {"demand": "generic"}}, checkout=old)
        for title, study in studies.items():
            study = study | {"sampling": study.get("sampling", {}) | {"seed": seed}}
            run = run_workflow(scratch / title, study)
            print(f"{title}: {run}; converged: {run.summaries['study']['converged']}", flush=True)
            seconds = _seconds_of_release(old, scratch / f"{title} before", study)
            ending = "was stopped unfinished" if seconds >= LONGEST_WAIT else "finished"
            print(
                f"  the last release {ending} after {seconds:.0f} s: a ratio of {run.seconds / seconds:.3f}"
            )


def _seconds_of_release(checkout: Path, folder: Path, study: dict[str, Any]) -> float:
    folder.mkdir()
    (folder / "config.yaml").write_text(json.dumps({"studies": {"study": study}}))
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(checkout / "Snakefile"), "--cores", "2"]
    variables, started = os.environ | {"PYTHONPATH": str(checkout / "src")}, time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, env=variables, start_new_session=True, **quiet) as process:
        try:
            if process.wait(LONGEST_WAIT):
                sys.exit("The last release failed on this study.")
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    return time.perf_counter() - started


def _register_study(data: Path, folder: Path) -> dict[str, Any]:
    study = rts_year(data, folder)
    del study["asset_columns"]
    maintenance = {"candidates": "all", "budget": 2_000_000, "min_gain": 0.01}
    return study | {"assets": str(folder / "invented_register.csv"), "maintenance": maintenance}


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
