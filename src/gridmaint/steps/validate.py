"""The steps that test the chosen plan on draws that played no part in choosing it."""

import math

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.firmness import pick_frequency, runner_ups
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_before
from gridmaint.steps.credibility import read_matrices
from gridmaint.store.holdout import measure_plan
from gridmaint.store.layout import Layout
from gridmaint.store.records import Firmness, Holdout, Pick, Resimulation, RunnerUp, Validation, last_round
from gridmaint.store.samples import Samples

RUNNER_UPS = 5
DISAGREEMENT_STDERRS = 3.0


def validate(layout: Layout) -> None:
    verdict, samples = last_round(layout)
    matrices, plan = read_matrices(layout, "holdout", layout.holdout_samples(samples)), verdict.choice.columns
    holdout, resimulation = measure_plan(matrices, plan), None
    if verdict.resimulation_key is not None:
        size = layout.resimulation_samples(samples)
        stored = Samples.of(layout, {"resimulation": size}, verdict.resimulation_key)
        resimulation = _compare(
            stored.matrices("resimulation", size, [], layout.settings.threshold_mw), holdout
        )
    Validation(
        holdout=holdout,
        resimulation=resimulation,
        reduction_alone=[reduction(matrices, [column]) for column in plan],
        reduction_added=[
            reduction(matrices, plan, against=[other for other in plan if other != column]) for column in plan
        ],
    ).write(layout.validation)


def _compare(resimulated: RiskMatrices, holdout: Holdout) -> Resimulation:
    direct, reweighted = risk_before(resimulated), holdout.risk_after
    difference = Estimate(direct.mean - reweighted.mean, math.hypot(direct.stderr, reweighted.stderr))
    can_tell = min(len(resimulated.replicate_start), holdout.blackouts) >= FEWEST_BLACKOUTS
    agrees = abs(difference.mean) <= DISAGREEMENT_STDERRS * difference.stderr if can_tell else None
    return Resimulation(samples=resimulated.samples, risk_after=direct, difference=difference, agrees=agrees)


def assess_firmness(layout: Layout) -> None:
    """How often each action is picked over bootstrap resamples, and how the next best plans compare."""
    settings, (verdict, samples) = layout.settings, last_round(layout)
    catalogue, plan = archive.load(layout.catalogue, Catalogue), verdict.choice.columns
    choices, resamples = catalogue.choices, settings.validation.bootstrap_resamples
    matrices = read_matrices(layout, "cascades", samples)
    holdout = read_matrices(layout, "holdout", layout.holdout_samples(samples))
    share = pick_frequency(
        matrices,
        choices,
        settings.algorithm,
        shortlist=settings.shortlist,
        search_limit=settings.search_limit,
        resamples=resamples,
        seed=settings.sampling.seed,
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

    others = runner_ups(matrices, choices, plan, count=RUNNER_UPS, search_limit=settings.search_limit)
    Firmness(
        resamples=resamples,
        picks=[pick(column) for column in np.argsort(-share, kind="stable").tolist() if share[column] > 0],
        runner_ups=[runner_up(other) for other in others],
    ).write(layout.firmness)
