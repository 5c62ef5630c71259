"""How often the year's 95% intervals hold the exact six-bus values, over many seeds. From the root:

scripts/run python -m scripts.year_coverage [--seeds N]

Each seed has a survey of its own. Exits with 1 if a kind of interval holds less than 93% of the time.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.pricer import price_outage
from gridmaint.cascade.year.sampler import prepare_year_sampler
from gridmaint.risk.matrices import reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.study import Credibility
from gridmaint.settings.year import HOURS_PER_YEAR
from tests.reference_year import EXPECTED_YEAR, RATES, reference_year, year_effects

LEAST_COVERAGE = 0.93
TRANSFORMERS = [4, 5, 6, 7]
RESTORATION_HOURS = 3.0

Trial = tuple[str, Estimate, float]  # a kind of figure, its estimate, and its exact value


def study_trials(rates: str, seed: int, samples: int) -> Iterator[Trial]:
    model = reference_year(rates)
    batches = prepare_year_sampler(model, seed).draw(stream_key(seed, "holdout"), 0, samples)
    paths, effects = join_paths(list(batches)), year_effects(model, TRANSFORMERS)
    for exact in EXPECTED_YEAR[rates]["energy"]:
        threshold_mw, before_mwh = exact["threshold_mw"], exact["waiting_mwh"] + exact["cascades_mwh"]
        whole, waiting, cascades = (
            build_matrices([part], samples, effects, threshold_mw, RESTORATION_HOURS)
            for part in (paths, *(paths.select(np.flatnonzero(paths.is_waiting == kind)) for kind in (1, 0)))
        )
        yield "before", risk_before(whole).scaled(HOURS_PER_YEAR), before_mwh
        yield "waiting", risk_before(waiting).scaled(HOURS_PER_YEAR), exact["waiting_mwh"]
        yield "cascades", risk_before(cascades).scaled(HOURS_PER_YEAR), exact["cascades_mwh"]
        for each in exact["plans"]:
            plan = [TRANSFORMERS.index(branch) for branch in each["plan"]]
            yield "after", risk_after(whole, plan).scaled(HOURS_PER_YEAR), each["after_mwh"]
            yield "reduction", reduction(whole, plan), 1 - each["after_mwh"] / before_mwh


def outage_trials(rates: str, seed: int, draws: int) -> Iterator[Trial]:
    branch = TRANSFORMERS[seed % len(TRANSFORMERS)]
    exact = EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)]
    rows, key = np.arange(len(exact)), stream_key(seed, "windows")
    added = price_outage(reference_year(rates), [branch], rows, 0.0, RESTORATION_HOURS, key, draws)
    for mean, stderr, value in zip(*added, exact, strict=True):
        yield "added by an outage", Estimate(mean, stderr), value


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of a year's intervals.")
    parser.add_argument("--seeds", type=int, default=500)
    parser.add_argument("--samples", type=int, default=Credibility().initial_samples)
    parser.add_argument("--draws", type=int, default=5000, help="for an outage in one snapshot")
    options, is_sound = parser.parse_args(), True
    for rates in RATES:
        scores = defaultdict(list)
        for seed in range(options.seeds):
            for kind, estimate, exact in (
                *study_trials(rates, seed, options.samples),
                *outage_trials(rates, seed, options.draws),
            ):
                scores[kind].append((estimate.mean - exact) / estimate.stderr)
        for kind, z in scores.items():
            coverage = np.mean(np.abs(z) <= Estimate(0, 1).half_width())
            is_sound &= coverage >= LEAST_COVERAGE
            print(
                f"{rates}, {kind}: {coverage:.1%} of {len(z):,} intervals hold; in standard errors they miss "
                f"by {np.mean(z):+.2f} on average, and {np.abs(z).max():.1f} at most",
                flush=True,
            )
    sys.exit(0 if is_sound else 1)


if __name__ == "__main__":
    main()
