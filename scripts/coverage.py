"""How often the 95% intervals and the regret bound of a study hold the exact value, on the six-bus grid.

Each seed runs Procedure I with its adaptive stopping rule. Run it from the repository's root:

scripts/run python -m scripts.coverage
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from gridmaint import FinishedStudy, run_study
from gridmaint.base.arrays import Bools
from gridmaint.inputs.naming import find_action
from gridmaint.risk.matrices import reduction
from gridmaint.store.study import stored_samples
from scripts.studies import share_text
from tests.oracle import ExactRisk
from tests.reference import reference_model
from tests.studies import merged, six_bus

LEAST_COVERAGE = 0.93
CLOSE_CHOICE = {"candidates": "all", "max_components": 2}  # the next plan keeps 95.8% of the best gain
CASES: dict[str, dict[str, Any]] = {
    "plain": {"credibility": {"initial_samples": 1000}},
    "threshold": {"credibility": {"initial_samples": 1000}, "threshold_mw": 60},
    "reduction_error": {"credibility": {"initial_samples": 1000, "reduction_error": 0.04}},
    "importance": {"sampling": {"method": "importance"}, "credibility": {"initial_samples": 100}},
    "loose": {"credibility": {"initial_samples": 1000, "error": 0.3}, "maintenance": CLOSE_CHOICE},
    "regret": {"credibility": {"initial_samples": 1000, "regret": 0.04}, "maintenance": CLOSE_CHOICE},
}

ExactMw = Callable[[tuple[int, ...], float], float]
"""The exact risk after a plan, above a threshold."""


def findings(study: FinishedStudy, exact_mw: ExactMw) -> dict[str, bool]:
    summary, stored, threshold_mw = study.summary, stored_samples(study), study.settings.threshold_mw
    before_mw, after_mw = exact_mw((), threshold_mw), exact_mw(tuple(summary.plan), threshold_mw)
    actions = [find_action(stored.catalogue, str(branch)) for branch in summary.plan]
    matrices = stored.matrices("cascades", summary.samples, actions, threshold_mw)
    pairs = {
        "hold-out reduction": (summary.holdout.reduction, 1 - after_mw / before_mw),
        "hold-out risk before": (summary.holdout.risk_before, before_mw),
        "hold-out risk after": (summary.holdout.risk_after, after_mw),
        "in-sample reduction": (reduction(matrices, range(len(actions))), 1 - after_mw / before_mw),
        "in-sample risk before": (summary.risk_before, before_mw),
        "in-sample risk after": (summary.risk_after, after_mw),
    }
    choices = stored.catalogue.choices
    best_mw = min(
        exact_mw(plan, threshold_mw)
        for size in range(choices.max_components + 1)
        for plan in combinations(choices.asset.tolist(), size)
    )
    regret = (after_mw - best_mw) / (before_mw - best_mw)
    return {
        name: abs(estimate.mean - exact) <= estimate.half_width() for name, (estimate, exact) in pairs.items()
    } | {"hold-out regret bound": regret <= summary.regret, "best plan": regret == 0}


def measure(case: dict[str, Any], seeds: int, exact_mw: ExactMw) -> dict[str, Bools]:
    found, rounds = [], 0
    unneeded = {"resimulation_samples": 0, "bootstrap_resamples": 0}
    for seed in range(1, seeds + 1):
        settings = merged(six_bus(**case), {"sampling": {"seed": seed}, "validation": unneeded})
        with tempfile.TemporaryDirectory() as folder:
            study = run_study(settings, folder, report=False)
            found.append(findings(study, exact_mw))
        rounds += len(study.summary.rounds)
    print(f"  {rounds / seeds:.1f} rounds on average")
    return {name: np.array([each[name] for each in found]) for name in found[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure how often the 95% intervals hold the exact value.")
    parser.add_argument("--seeds", type=int, help="default: 1000, or 400 where each seed needs a pilot run")
    parser.add_argument("--scenario", choices=CASES, action="append", help="default: all")
    options = parser.parse_args()
    exact_mw, too_low = cache(ExactRisk(reference_model("six_bus"))), []
    for case in options.scenario or CASES:
        seeds = options.seeds or (400 if "sampling" in CASES[case] else 1000)
        print(f"{case}, {seeds} seeds", flush=True)
        for name, hits in measure(CASES[case], seeds, exact_mw).items():
            print(f"  {name:24} {share_text(hits)}", flush=True)
            # The loose study is there to try the bound on wrong plans. It is too small for its intervals.
            is_promised = name == "hold-out regret bound" if case == "loose" else name.startswith("hold-out")
            if is_promised and hits.mean() < LEAST_COVERAGE:
                too_low.append(f"{case}: {name}")
    if too_low:
        sys.exit(f"Below {LEAST_COVERAGE:.0%}: {'; '.join(too_low)}")


if __name__ == "__main__":
    main()
