"""How often the 95% intervals of a whole study hold the exact value, on the six-bus grid.

Each seed runs Procedure I with its adaptive stopping rule. Run it from the repository's root:

scripts/run python -m scripts.coverage
"""

import argparse
import math
import sys
import tempfile
from collections import Counter
from typing import Any

from gridmaint import FinishedStudy, run_study
from gridmaint.inputs.naming import find_action
from gridmaint.risk.matrices import reduction
from gridmaint.store.study import stored_samples
from tests.oracle import ExactRisk
from tests.reference import reference_model
from tests.studies import merged, six_bus

LEAST_HOLDOUT_COVERAGE = 0.93
SCENARIOS: dict[str, dict[str, Any]] = {
    "plain": {"credibility": {"initial_samples": 1000}},
    "threshold": {"credibility": {"initial_samples": 1000}, "threshold_mw": 60},
    "reduction_error": {"credibility": {"initial_samples": 1000, "reduction_error": 0.04}},
    "importance": {"sampling": {"method": "importance"}, "credibility": {"initial_samples": 100}},
}


def covered(study: FinishedStudy, exact_risk: ExactRisk) -> dict[str, bool]:
    summary, stored, threshold_mw = study.summary, stored_samples(study), study.settings.threshold_mw
    before_mw, after_mw = exact_risk((), threshold_mw), exact_risk(summary.plan, threshold_mw)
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
    return {
        name: abs(estimate.mean - exact) <= estimate.half_width() for name, (estimate, exact) in pairs.items()
    }


def measure(scenario: dict[str, Any], seeds: int, exact_risk: ExactRisk) -> dict[str, float]:
    hits, rounds = Counter[str](), 0
    unneeded = {"resimulation_samples": 0, "bootstrap_resamples": 0}
    for seed in range(1, seeds + 1):
        settings = merged(six_bus(**scenario), {"sampling": {"seed": seed}, "validation": unneeded})
        with tempfile.TemporaryDirectory() as folder:
            study = run_study(settings, folder, report=False)
            hits.update({name: int(hit) for name, hit in covered(study, exact_risk).items()})
        rounds += len(study.summary.rounds)
    print(f"  {rounds / seeds:.1f} rounds on average")
    return {name: count / seeds for name, count in hits.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure how often the 95% intervals hold the exact value.")
    parser.add_argument("--seeds", type=int, help="default: 1000, or 400 where each seed needs a pilot run")
    parser.add_argument("--scenario", choices=SCENARIOS, action="append", help="default: all")
    options = parser.parse_args()
    exact_risk, too_low = ExactRisk(reference_model("six_bus")), []
    for scenario in options.scenario or SCENARIOS:
        seeds = options.seeds or (400 if "sampling" in SCENARIOS[scenario] else 1000)
        print(f"{scenario}, {seeds} seeds", flush=True)
        for name, share in measure(SCENARIOS[scenario], seeds, exact_risk).items():
            print(f"  {name:24} {share:.1%} (standard error {math.sqrt(share * (1 - share) / seeds):.1%})")
            if name.startswith("hold-out") and share < LEAST_HOLDOUT_COVERAGE:
                too_low.append(f"{scenario}: {name}")
    if too_low:
        sys.exit(f"Below {LEAST_HOLDOUT_COVERAGE:.0%}: {'; '.join(too_low)}")


if __name__ == "__main__":
    main()
