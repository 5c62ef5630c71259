"""Whether the guided sampling of `auto` is unbiased and its 95% intervals hold, on the six-bus grid.

Each seed has a pilot of its own, and then several samples. `auto` would leave some of these studies
to plain sampling, so the guide is asked for directly. Run it from the repository's root:

scripts/run python -m scripts.guided_coverage
"""

import argparse
import sys
from copy import copy
from dataclasses import replace

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import mean_of
from gridmaint.cascade.rare import sample_guided
from gridmaint.cascade.rare.auto import SHORTEST_PILOT, train_focused_guide
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.streams import stream_key
from gridmaint.risk.matrices import reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from tests.oracle import ExactRisk
from tests.reference import effects_on, reference_model

PLAN, COLUMNS = [4, 5], [0, 1]
QUANTITIES = ("risk before", "risk after", "reduction")
SAMPLES_PER_SEED, REPLICATES = 10, 1000
LEAST_COVERAGE, MOST_BIAS_STDERRS = 0.93, 4
# A factor on the reference's random failures, and a threshold in MW.
STUDIES = {"frequent": (1.0, 0.0), "large blackouts": (1.0, 150.0), "real rates": (1e-3, 60.0)}


def one_seed(exact: ExactRisk, threshold_mw: float, truth: Floats, seed: int) -> Floats:
    """For each quantity, the share of the intervals that hold, and the mean relative error."""
    simulator, effects = Simulator(exact.model), effects_on(exact.model, PLAN)
    guide = train_focused_guide(simulator, threshold_mw, None, stream_key(seed, "pilot"), SHORTEST_PILOT)
    estimates = []
    for sample in range(SAMPLES_PER_SEED):
        batches = sample_guided(simulator, guide, stream_key(seed, f"sample {sample}"), 0, REPLICATES)
        matrices = build_matrices(batches, REPLICATES, effects, threshold_mw)
        estimates.append([risk_before(matrices), risk_after(matrices, COLUMNS), reduction(matrices, COLUMNS)])
    error = np.array([[each.mean for each in row] for row in estimates]) - truth
    half_width = np.array([[each.half_width() for each in row] for row in estimates])
    return np.array([(abs(error) <= half_width).mean(axis=0), error.mean(axis=0) / truth])


def main() -> None:
    parser = argparse.ArgumentParser(description="Hold guided sampling to the exact six-bus values.")
    parser.add_argument("--seeds", type=int, default=100)
    seeds, reference, failures = parser.parse_args().seeds, ExactRisk(reference_model("six_bus")), []
    for name, (factor, threshold_mw) in STUDIES.items():
        exact, curves = copy(reference), reference.model.curves  # the states are the same
        exact.model = replace(reference.model, curves=curves._replace(random=factor * curves.random))
        before_mw, after_mw = exact((), threshold_mw), exact(PLAN, threshold_mw)
        truth = np.array([before_mw, after_mw, 1 - after_mw / before_mw])
        results = np.array([one_seed(exact, threshold_mw, truth, seed) for seed in range(seeds)])
        print(f"{name}: {seeds} seeds, {SAMPLES_PER_SEED} samples each; ± is a 95% interval", flush=True)
        for quantity, per_seed in zip(QUANTITIES, results.T, strict=True):
            coverage, bias = (mean_of(values, seeds) for values in per_seed)
            print(f"  {quantity:12} held {coverage.scaled(100)} %, bias {bias.scaled(100)} %", flush=True)
            if coverage.mean < LEAST_COVERAGE or abs(bias.mean) > MOST_BIAS_STDERRS * bias.stderr:
                failures.append(f"{name}: {quantity}")
    if failures:
        sys.exit(f"Biased, or held less than {LEAST_COVERAGE:.0%} of the time: {'; '.join(failures)}")


if __name__ == "__main__":
    main()
