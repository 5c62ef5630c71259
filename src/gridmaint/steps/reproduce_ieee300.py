"""The IEEE 300 experiments: Procedure I under each of the paper's algorithms, with its times."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from gridmaint.analysis.rounds import Seconds
from gridmaint.base.estimate import Estimate, ratio_of
from gridmaint.plan.choices import Search
from gridmaint.plan.search import choose_plan
from gridmaint.reproduction import published
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.draws import Draws
from gridmaint.reproduction.experiments.records import Ieee300, Procedure, ProcedureRound
from gridmaint.reproduction.experiments.transformers import Transformers, ordinals
from gridmaint.risk.credibility import assess, next_samples
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.study import Algorithm, Study
from gridmaint.store.layout import Layout
from gridmaint.store.rounds import last_round
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study, record: Path) -> None:
    study_samples = last_round(layout).asked_samples
    holdout_samples = settings.holdout_samples(study_samples)
    stored = Samples.of(layout, {"holdout": holdout_samples})
    transformers, draws = Transformers(stored.catalogue), Draws(layout, study_samples, settings.sampling.seed)
    holdout = stored.matrices("holdout", holdout_samples, transformers.actions, settings.threshold_mw)
    plan_size, shortlist = design.PLAN_SIZE, design.SHORTLIST
    choose = partial(
        choose_plan,
        choices=transformers.choices(plan_size),
        shortlist=shortlist,
        search_limit=settings.search_limit,
    )
    procedures = [
        _run_procedure(draws, holdout, transformers, settings, algorithm, choose)
        for algorithm in design.PROCEDURE_ALGORITHMS
    ]
    Ieee300(
        setup=transformers.setup(settings),
        plan_size=plan_size,
        shortlist=shortlist,
        further_samples=draws.further_samples,
        holdout_samples=holdout_samples,
        holdout_blackouts=len(holdout.replicate_start),
        procedures=procedures,
    ).write(record)


def _run_procedure(
    draws: Draws,
    holdout: RiskMatrices,
    transformers: Transformers,
    settings: Study,
    algorithm: Algorithm,
    choose: Callable[..., Search],
) -> Procedure:
    most, effects = settings.credibility.max_samples, transformers.effects()
    steps: list[ProcedureRound] = []
    plans: list[Plan] = []
    drawn, samples = 0, min(published.INITIAL_SAMPLES, most)
    while True:
        draws.extend_to(samples)
        started = time.process_time()
        matrices = build_matrices(draws.paths(samples), samples, effects, settings.threshold_mw)
        built = time.process_time()
        search = choose(matrices, algorithm=algorithm)
        chosen = time.process_time()

        risk = risk_after(matrices, search.plan)
        precision = assess(risk, matrices, published.ERROR, published.CONFIDENCE)
        plans.append(search.plan)
        steps.append(
            ProcedureRound(
                samples=samples,
                blackouts=len(matrices.replicate_start),
                plan=ordinals(search.order),
                plans_evaluated=search.plans_evaluated,
                risk_before=risk_before(matrices),
                risk=risk,
                relative_error=precision.relative_error,
                reduction=reduction(matrices, search.plan),
                holdout_reduction=reduction(holdout, search.plan),
                seconds=Seconds(
                    sampling=draws.sampling_seconds(drawn, samples),
                    matrices=built - started,
                    optimising=chosen - built,
                ),
            )
        )
        if precision.is_met or samples >= most:
            return Procedure(
                algorithm=algorithm,
                steps=steps,
                converged=precision.is_met,
                first_share_of_last=_share(holdout, plans[0], plans[-1]),
            )
        drawn, samples = samples, next_samples(samples, precision.required_samples, most)


def _share(matrices: RiskMatrices, plan: Plan, of: Plan) -> Estimate:
    part_mw, whole_mw = (
        matrices.per_replicate(matrices.weighted_loss_mw - matrices.reweighted_loss_mw(each))
        for each in (plan, of)
    )
    return ratio_of(part_mw, whole_mw, matrices.samples)
