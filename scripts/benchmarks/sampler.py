"""Draws a second on ieee300 and one core, against two library baselines."""

import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from gridmaint.base.source import package_hash
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.steps import prepare_case
from gridmaint.steps.keys import layout_of
from gridmaint.steps.order import run_step
from gridmaint.workflow.worker import Workers
from scripts.benchmarks.baselines import time_linprog_sampler, time_warm_highs
from scripts.benchmarks.workloads import shipped_inputs

DRAWS = 500_000  # one full chunk, so the state cache is as warm as it gets in a job
LINPROG_DRAWS = 30_000
REPEATS = 5


def main() -> None:
    inputs = shipped_inputs("ieee300")
    model, times = inputs.model, []
    assert model is not None
    next(sample_plain(Simulator(model), 1, 0, 1))  # loads the kernel
    for _ in range(REPEATS):
        started = time.process_time()
        simulator = Simulator(model)
        (paths,) = sample_plain(simulator, 1, 0, DRAWS)
        times.append(time.process_time() - started)
    ours = DRAWS / statistics.median(times)
    changed = len(paths.stage_shed_mw) - len(paths.replicate)
    print(
        f"gridmaint: {ours:,.0f} draws/s; {changed / DRAWS:.4f} changed states a draw; "
        f"{simulator.fallbacks} fallbacks"
    )

    with tempfile.TemporaryDirectory() as folder:
        layout = layout_of(inputs, Path(folder))
        prepare_case.run(layout, inputs.settings, layout.sample_keys[0])
        log, chunk = Path(folder, "log"), ("cascades", layout.sample_keys[0], 0, DRAWS)
        started = time.perf_counter()
        work = partial(run_step, "sample_chunk", layout, inputs.settings, *chunk)
        if fault := Workers().run(log, "sample_chunk", package_hash(), work):
            sys.exit(fault)
        whole_job = DRAWS / (time.perf_counter() - started)
    print(f"gridmaint, a whole job with start-up and Parquet: {whole_job:,.0f} draws/s")

    def compare(name: str, rate: float, remark: str) -> None:
        print(
            f"{name}: {rate:,.0f} draws/s; we are {ours / rate:,.0f} times that, "
            f"{whole_job / rate:,.0f} as a whole job; {remark}"
        )

    seconds, solves = time_linprog_sampler(model, LINPROG_DRAWS)
    compare("linprog", LINPROG_DRAWS / seconds, f"{solves / LINPROG_DRAWS:.4f} changed states a draw")
    for from_base_basis in (False, True):
        seconds, worst_mw = time_warm_highs(model, paths, from_base_basis)
        basis = "the intact grid's basis" if from_base_basis else "the last basis"
        compare(f"warm highspy from {basis}", DRAWS / seconds, f"shed agrees to {worst_mw:.1e} MW")
