"""The best 8 of ieee300's 107 transformers, by each algorithm."""

import time

from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.plan.search import choose_plan
from gridmaint.risk.matrices import reduction
from gridmaint.risk.reweight import build_matrices
from scripts.benchmarks.workloads import shipped_inputs


def main() -> None:
    inputs = shipped_inputs("ieee300")
    catalogue, settings = inputs.catalogue, inputs.settings
    assert inputs.model is not None
    for draws in (100_000, 1_000_000):
        batches = sample_plain(Simulator(inputs.model), 1, 0, draws)
        matrices = build_matrices(
            batches, draws, catalogue.scenarios[0].effects.select(catalogue.candidates), 0.0
        )
        for algorithm in ("exact", "greedy", "shortlist"):
            started = time.process_time()
            search = choose_plan(
                matrices,
                catalogue.choices,
                algorithm,
                shortlist=settings.shortlist,
                search_limit=settings.search_limit,
            )
            print(
                f"{draws:,} draws, {algorithm}: {time.process_time() - started:.3f} s, "
                f"{search.plans_evaluated:,} plans, proven: {search.proven_optimal}, "
                f"in-sample reduction {reduction(matrices, search.plan).scaled(100)} %"
            )
