"""How often each action is picked over bootstrap resamples, and how the next best plans compare."""

import numpy as np

from gridmaint.analysis.plans import NamedAction, NamedPlan, action_names, plan_names
from gridmaint.analysis.rounds import Verdict
from gridmaint.base.estimate import Estimate
from gridmaint.files.records import Record
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.bootstrap import CONTENDERS, pick_frequency, pick_frequency_among, runner_ups
from gridmaint.plan.planner import Planner
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction
from gridmaint.settings.study import Study

RUNNER_UPS = 5
YEAR_SHARE = 0.25  # of the search limit, for its contenders: long cascades make their proof dear


class Pick(NamedAction):
    share: float  # of the bootstrap resamples


class RunnerUp(NamedPlan):
    actions: list[str]
    reduction: Estimate  # on the hold-out
    shortfall: Estimate  # how much less it removes than the chosen plan, paired
    distinguishable: bool


class Bootstrap(Record):
    resamples: int
    picks: list[Pick]  # most often picked first
    runner_ups: list[RunnerUp]


def bootstrap(
    settings: Study,
    catalogue: Catalogue,
    planner: Planner,
    verdict: Verdict,
    matrices: RiskMatrices,
    holdout: RiskMatrices,
) -> Bootstrap:
    if verdict.choice.programme:  # its jobs have values with errors of their own
        return Bootstrap(resamples=0, picks=[], runner_ups=[])
    plan, resamples = verdict.choice.columns, settings.validation.bootstrap_resamples
    # A trimmed plan is a choice among plans of its price. With the whole budget, any rival would beat it.
    choices = planner.choices if verdict.choice.full_plan is None else planner.at_most(planner.price(plan))
    # Sampling for the regret makes the sample large: its searches are dear, and its contenders few.
    is_sure = verdict.regret is not None and settings.algorithm in ("exact", "enumerate")
    count, seed = CONTENDERS - 1 if is_sure and resamples else RUNNER_UPS, settings.sampling.seed
    effort = int(settings.search_limit * (YEAR_SHARE if is_sure and matrices.heavy_tailed else 1))
    others = runner_ups(matrices, choices, plan, count=count, search_limit=effort)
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

    def runner_up(other: Plan) -> RunnerUp:
        shortfall, actions = reduction(holdout, plan, against=other), catalogue.candidates[list(other)]
        return RunnerUp(
            **plan_names(catalogue, actions),
            actions=[catalogue.actions.name[action] for action in actions],
            reduction=reduction(holdout, other),
            shortfall=shortfall,
            distinguishable=abs(shortfall.mean) > shortfall.half_width(settings.credibility.confidence),
        )

    return Bootstrap(
        resamples=resamples,
        picks=[
            Pick(**action_names(catalogue, catalogue.candidates[column]), share=share[column])
            for column in np.argsort(-share, kind="stable").tolist()
            if share[column] > 0
        ],
        runner_ups=[runner_up(other) for other in others[:RUNNER_UPS]],
    )
