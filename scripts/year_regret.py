"""How often a year's regret bound and intervals hold the exact six-bus values. From the root:

scripts/run python -m scripts.year_regret [--seeds N]

Each seed has a survey of its own, and samples until the regret is met. The choice is between two
transformers, of which the second keeps 94% of the first one's gain. The target is loose,
so that the bound is often tried on the wrong plan.
"""

import argparse
import sys
from functools import partial

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.study import Study
from gridmaint.settings.values import merged
from gridmaint.settings.year import HOURS_PER_YEAR
from scripts.regret import run_rounds, tell
from scripts.studies import drawn
from tests.reference_year import year_study
from tests.steps.runs import exact_year_mwh

CANDIDATES, TARGET = [6, 7], 0.2


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure a year's regret bound against exact values.")
    parser.add_argument("--seeds", type=int, default=600)
    exact_mw = {
        plan: mwh / HOURS_PER_YEAR
        for plan, mwh in exact_year_mwh("real_rates").items()
        if isinstance(plan, tuple)
    }
    best_mw, outcomes, risks_mw = min(exact_mw[(branch,)] for branch in CANDIDATES), [], []
    for seed in range(1, parser.parse_args().seeds + 1):
        changes = {
            "maintenance": {"candidates": CANDIDATES, "max_components": 1},
            "credibility": {"regret": TARGET, "initial_samples": 1000},
            "sampling": {"seed": seed},
        }
        settings = Study.model_validate(merged(year_study("real_rates"), changes))
        inputs = read_inputs(settings)
        catalogue = inputs.catalogue
        draw = partial(drawn, settings, catalogue, inputs.source.prepare(), catalogue.candidates)
        outcomes.append(run_rounds(settings, catalogue, draw)[0])
        plan = tuple(CANDIDATES[column] for column in outcomes[-1].plan)
        risks_mw.append([exact_mw[()], exact_mw[plan], best_mw])
    sys.exit(not tell(outcomes, risks_mw, TARGET))


if __name__ == "__main__":
    main()
