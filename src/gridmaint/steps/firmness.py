"""How often each action is picked over bootstrap resamples, and how the next best plans compare."""

import numpy as np

from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.firmness import CONTENDERS, pick_frequency, pick_frequency_among, runner_ups
from gridmaint.risk.matrices import Plan, reduction
from gridmaint.settings.study import Study
from gridmaint.steps.choose_plan import planner_of
from gridmaint.store.holdout import Firmness, Pick, RunnerUp
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import last_round

RUNNER_UPS = 5


def run(layout: Layout, settings: Study) -> None:
    verdict = last_round(layout)
    samples = verdict.asked_samples
    catalogue, plan = archive.load(layout.catalogue, Catalogue), verdict.choice.columns
    planner, resamples = planner_of(settings, catalogue), settings.validation.bootstrap_resamples
    # A trimmed plan is a choice among plans of its price. With the whole budget, any rival would beat it.
    choices = planner.choices if verdict.choice.full_plan is None else planner.at_most(planner.price(plan))
    matrices = read_matrices(layout, "cascades", samples)
    holdout = read_matrices(layout, "holdout", settings.holdout_samples(samples))
    # Sampling for the regret makes the sample large: its searches are dear, and its contenders few.
    is_sure = verdict.regret is not None and settings.algorithm in ("exact", "enumerate")
    count, seed = CONTENDERS - 1 if is_sure and resamples else RUNNER_UPS, settings.sampling.seed
    others = runner_ups(matrices, choices, plan, count=count, search_limit=settings.search_limit)
    share = (
        pick_frequency_among(matrices, [plan, *others], resamples=resamples, seed=seed) if is_sure else None
    )
    if share is None:
        share = pick_frequency(
            matrices,
            choices,
            settings.algorithm,
            shortlist=settings.shortlist,
            search_limit=settings.search_limit,
            resamples=resamples,
            seed=seed,
        )

    def pick(column: int) -> Pick:
        action = catalogue.candidates[column]
        return Pick(
            branch=choices.component[column],
            action=catalogue.actions.name[action],
            label=catalogue.label(action),
            share=share[column],
        )

    def runner_up(other: Plan) -> RunnerUp:
        shortfall = reduction(holdout, plan, against=other)
        return RunnerUp(
            plan=choices.component[list(other)].tolist(),
            actions=[catalogue.actions.name[action] for action in catalogue.candidates[list(other)]],
            reduction=reduction(holdout, other),
            shortfall=shortfall,
            distinguishable=abs(shortfall.mean) > shortfall.half_width(settings.credibility.confidence),
        )

    Firmness(
        resamples=resamples,
        picks=[pick(column) for column in np.argsort(-share, kind="stable").tolist() if share[column] > 0],
        runner_ups=[runner_up(other) for other in others[:RUNNER_UPS]],
    ).write(layout.firmness)
