"""Decide whether a round's estimate is credible and, if not, how large the next round is."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gridmaint.analysis.holdout import Comparison
from gridmaint.analysis.plans import plan_names
from gridmaint.analysis.programme.choice import HeldOutProgramme
from gridmaint.analysis.rounds import Choice, Round, Seconds, Verdict
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, PointCatalogue, YearCatalogue
from gridmaint.inputs.harmless import is_harmless
from gridmaint.risk.credibility import (
    FEWEST_BLACKOUTS,
    GLANCE,
    HOPELESS,
    MOST_GROWTH,
    MOST_REGRET_GROWTH,
    MOST_YEAR_GROWTH,
    Regret,
    alpha_of_look,
    assess,
    assess_regret,
    next_samples,
    width_of_whole_look,
)
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream, scenario_keys
from gridmaint.store.matrices import TimedMatrices, read_matrices
from gridmaint.store.programme import held_out
from gridmaint.store.rounds import round_samples
from gridmaint.store.samples import Samples

UNASKED_SHARE = 0.1  # of the search limit, for a regret that has no target


@dataclass(frozen=True)
class Judgement:
    round: Round
    regret: Regret | None
    looks: float
    converged: bool
    next_samples: int | None


def run(layout: Layout, settings: Study, index: int) -> None:
    target = settings.credibility
    samples = round_samples(layout, index, target.initial_samples)
    timed = archive.load(layout.matrices("cascades", samples), TimedMatrices)
    choice, stored = Choice.read(layout.search(samples)), Samples.of(layout, {"cascades": samples})
    before = Verdict.read(layout.round(index - 1)) if index else None
    holdout = None
    if target.is_judged_on_holdout:
        holdout = read_matrices(layout, "holdout", settings.holdout_samples(samples))
    programme, looks = held_out(layout, settings, samples, choice), before.looks if before else 0
    judged, withheld = (
        judge(settings, stored.catalogue, choice, timed.matrices, holdout, looks, programme),
        None,
    )
    if judged.converged and isinstance(stored.catalogue, YearCatalogue):
        judged = _with_indices(layout, settings, judged, timed.matrices, holdout)
    if judged.converged and settings.horizon is None:
        choice, withheld = _unless_unfounded(
            layout, settings, choice, settings.holdout_samples(samples), holdout
        )
    if withheld is not None:
        again = judge(settings, stored.catalogue, choice, timed.matrices, holdout, looks)
        last = again.round.model_copy(update={"index_error": judged.round.index_error})
        judged = replace(judged, round=last, regret=again.regret)
    is_resimulated = choice.columns and layout.has_simulator and settings.resimulation_samples(samples)
    Verdict(
        asked_samples=samples,
        round=judged.round,
        choice=choice,
        risk_before=risk_before(timed.matrices),
        seconds=Seconds(
            sampling=stored.sampling_seconds("cascades", before.asked_samples if before else 0, samples),
            matrices=timed.seconds,
            optimising=choice.seconds,
        ),
        converged=judged.converged,
        next_samples=judged.next_samples if layout.has_simulator else None,
        resimulation_keys=_resimulation_keys(layout, stored.catalogue, choice) if is_resimulated else [],
        regret=judged.regret,
        looks=judged.looks,
        withheld=withheld,
    ).write(layout.round(index))


def judge(
    settings: Study,
    catalogue: Catalogue,
    choice: Choice,
    matrices: RiskMatrices,
    holdout: RiskMatrices | None,
    looks: float,
    programme: HeldOutProgramme | None = None,
) -> Judgement:
    """Hold a round to each target. `looks` counts the earlier rounds that the regret could have ended."""
    target, plan, samples = settings.credibility, choice.columns, matrices.samples
    risk = risk_after(matrices, plan)
    of_risk = assess(risk, matrices, target.error, target.confidence)
    converged, required, aim = of_risk.is_met, of_risk.required_samples, of_risk.required_samples
    reduction_error, regret, can_improve = None, None, True
    if holdout is not None and target.reduction_error is not None and (programme.jobs if programme else plan):
        # The headline is the hold-out's reduction, so that is the one that must be known this well.
        headline = programme.value() if programme else reduction(holdout, plan)
        of_reduction = assess(headline, holdout, target.reduction_error, target.confidence)
        reduction_error = of_reduction.relative_error
        if not of_reduction.is_met:
            # A reduction that happens to come out near zero would ask for an absurd number of draws.
            aim = max(aim, min(of_reduction.required_samples, MOST_GROWTH * samples))
            converged, required = False, max(required, of_reduction.required_samples)
    if holdout is not None and target.regret is not None:
        is_glance = (
            of_risk.is_met and not programme and _is_hopeless(settings, catalogue, plan, matrices, looks)
        )
        size = GLANCE if is_glance else 1.0
        regret = regret_of(settings, catalogue, plan, holdout, looks, programme, size)
        next_width = width_of_whole_look(target.confidence, looks, size)
        looks += size * of_risk.is_met
        if regret is not None:
            of_regret = assess_regret(
                regret,
                holdout.samples,
                target.regret,
                choice.given_up,
                heavy_tailed=holdout.heavy_tailed,
                next_width=next_width,
            )
            if not of_regret.is_met:
                can_improve = not converged or not regret.waits_for_search(target.regret)
                growth = MOST_YEAR_GROWTH if holdout.heavy_tailed and regret.share < 1 else MOST_REGRET_GROWTH
                aim = max(aim, min(of_regret.required_samples, growth * holdout.samples))
                converged, required = False, max(required, of_regret.required_samples)
    if not len(matrices.replicate_start) and is_harmless(catalogue):
        converged, required = True, samples

    is_last = converged or samples >= target.max_samples or not can_improve
    return Judgement(
        round=Round(
            samples=samples,
            **plan_names(catalogue, catalogue.candidates[plan]),
            order=catalogue.branches(catalogue.candidates[choice.order]),
            risk=risk.mean,
            risk_stderr=risk.stderr,
            blackouts=len(matrices.replicate_start),
            relative_error=of_risk.relative_error,
            reduction_error=reduction_error,
            required_samples=required,
            regret=None if regret is None else regret.share,
        ),
        regret=regret,
        looks=looks,
        converged=converged,
        next_samples=None if is_last else next_samples(samples, aim, target.max_samples),
    )


def regret_of(
    settings: Study,
    catalogue: Catalogue,
    plan: Plan,
    holdout: RiskMatrices,
    looks: float = 0,
    programme: HeldOutProgramme | None = None,
    size: float = 1.0,
) -> Regret | None:
    """The bound at the study's confidence; None where the limits leave no other plan."""
    from gridmaint.plan.regret import bound_regret  # imports scipy

    target, largest_loss_mw = settings.credibility, None
    if programme:
        return programme.regret(alpha_of_look(target.confidence, looks), settings.search_limit)
    if isinstance(catalogue, PointCatalogue) and settings.sampling.method == "plain":  # no row has a weight
        largest_loss_mw = float(catalogue.grid.buses.demand_mw.sum())
    return bound_regret(
        holdout,
        catalogue.choices,
        plan,
        alpha=alpha_of_look(target.confidence, looks, size),
        search_limit=int(settings.search_limit * (UNASKED_SHARE if target.regret is None else 1)),
        largest_loss_mw=largest_loss_mw,
    )


def _is_hopeless(
    settings: Study, catalogue: Catalogue, plan: Plan, matrices: RiskMatrices, looks: float
) -> bool:
    """Whether even the year's draws that chose the plan are not sure of it.

    They are independent of the hold-out, so they may decide how much of the chance of error it spends.
    """
    target = settings.credibility
    if target.regret is None or not matrices.heavy_tailed or matrices.samples >= target.max_samples:
        return False
    brief = settings.model_copy(update={"search_limit": int(UNASKED_SHARE * settings.search_limit)})
    regret = regret_of(brief, catalogue, plan, matrices, looks)
    return regret is not None and regret.share - regret.unproven > HOPELESS * target.regret


def _with_indices(
    layout: Layout, settings: Study, judged: Judgement, matrices: RiskMatrices, holdout: RiskMatrices | None
) -> Judgement:
    """Hold a year's EENS and LOLE to the target too: on the hold-out, which reports them, if it grows."""
    target, samples = settings.credibility, matrices.samples
    can_grow = settings.holdout_samples(samples + 1) == samples + 1
    stream: Stream = "holdout" if can_grow else "cascades"
    stored, none = Samples.of(layout, {stream: samples}), np.zeros(0, int)
    held = holdout if can_grow else matrices
    indices = stored.indices(
        stream, held or stored.matrices(stream, samples, none, settings.threshold_mw), (), none
    )
    error = indices.largest_error(target.confidence)
    required = max(judged.round.required_samples, math.ceil(samples * (error / target.error) ** 2))
    last = judged.round.model_copy(update={"index_error": error, "required_samples": required})
    is_last = error <= target.error or samples >= target.max_samples
    following = None if is_last else next_samples(samples, required, target.max_samples)
    return replace(judged, round=last, converged=error <= target.error, next_samples=following)


def _unless_unfounded(
    layout: Layout, settings: Study, choice: Choice, samples: int, holdout: RiskMatrices | None
) -> tuple[Choice, Comparison | None]:
    """The choice; or, if the hold-out cannot tell its gain from nothing, just its required work, and it."""
    from gridmaint.analysis.alternatives import compare  # imports scipy

    stored = Samples.of(layout, {"holdout": samples})
    choices, actions, plan = stored.catalogue.choices, stored.catalogue.candidates, choice.columns
    order = [column for column in choice.order if choices.asset[column] in choices.required]
    if order == choice.order:
        return choice, None
    required = order
    if holdout is None:  # the plan's own columns will do
        actions, required, plan = actions[plan], [*map(plan.index, order)], [*range(len(plan))]
        holdout = stored.matrices("holdout", samples, actions, settings.threshold_mw)
    least, _ = reduction(holdout, plan, against=required).interval(settings.credibility.confidence)
    if least > 0 or len(holdout.replicate_start) < FEWEST_BLACKOUTS:
        return choice, None
    standing = choice.model_copy(update={"order": order, "full_plan": None, "given_up": 0.0})
    return standing, compare(stored.catalogue, actions, holdout, required, plan)


def _resimulation_keys(layout: Layout, catalogue: Catalogue, choice: Choice) -> list[str]:
    """Names the maintained grid's cascades, so that they are drawn again only if the plan changes."""
    assert isinstance(catalogue, GridCatalogue)
    by_scenario = (each.effects.select(catalogue.candidates[choice.columns]) for each in catalogue.scenarios)
    facts = [
        [key, *(values.tolist() for values in (effects.asset, *effects.factors))]
        for key, effects in zip(layout.sample_keys, by_scenario, strict=False)  # later years follow
    ]
    return scenario_keys(facts)
