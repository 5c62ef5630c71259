"""The steps of one round of Procedure I: build the matrices, choose a plan, and judge the estimate."""

import time
from dataclasses import dataclass

from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.search import choose_plan
from gridmaint.risk.credibility import MOST_GROWTH, assess, next_samples
from gridmaint.risk.matrices import RiskMatrices, reduction, risk_after, risk_before
from gridmaint.store.layout import Layout, Stream, short_hash
from gridmaint.store.records import Choice, Round, Seconds, Verdict, round_samples
from gridmaint.store.samples import Samples


@dataclass(frozen=True)
class TimedMatrices:
    matrices: RiskMatrices
    seconds: float


def read_matrices(layout: Layout, stream: Stream, samples: int) -> RiskMatrices:
    return archive.load(layout.matrices(stream, samples), TimedMatrices).matrices


def build_matrices(layout: Layout, stream: Stream, samples: int) -> None:
    started, stored = time.process_time(), Samples.of(layout, {stream: samples})
    matrices = stored.matrices(stream, samples, stored.catalogue.candidates, layout.settings.threshold_mw)
    archive.save(layout.matrices(stream, samples), TimedMatrices(matrices, time.process_time() - started))


def choose(layout: Layout, samples: int) -> None:
    settings, choices = layout.settings, archive.load(layout.catalogue, Catalogue).choices
    matrices, started = read_matrices(layout, "cascades", samples), time.process_time()
    search = choose_plan(
        matrices,
        choices,
        settings.algorithm,
        shortlist=settings.shortlist,
        search_limit=settings.search_limit,
    )
    Choice(
        order=list(search.order),
        plans_evaluated=search.plans_evaluated,
        proven_optimal=search.proven_optimal,
        gap_mw=search.gap_mw,
        seconds=time.process_time() - started,
    ).write(layout.search(samples))


def judge(layout: Layout, index: int) -> None:
    """Decide whether the round's estimate is credible and, if not, how large the next round is."""
    target, samples = layout.settings.credibility, round_samples(layout, index)
    timed = archive.load(layout.matrices("cascades", samples), TimedMatrices)
    matrices, choice = timed.matrices, Choice.read(layout.search(samples))
    risk = risk_after(matrices, choice.columns)
    of_risk = assess(risk, matrices, target.error, target.confidence)
    converged, required, reduction_error = of_risk.is_met, of_risk.required_samples, None
    aim = required
    if target.reduction_error is not None and choice.columns:
        # The headline is the hold-out's reduction, so that is the one that must be known this well.
        holdout = read_matrices(layout, "holdout", layout.holdout_samples(samples))
        of_reduction = assess(
            reduction(holdout, choice.columns), holdout, target.reduction_error, target.confidence
        )
        reduction_error = of_reduction.relative_error
        if not of_reduction.is_met:
            # A reduction that happens to come out near zero would ask for an absurd number of draws.
            aim = max(aim, min(of_reduction.required_samples, MOST_GROWTH * samples))
            converged, required = False, max(required, of_reduction.required_samples)

    stored = Samples.of(layout, {"cascades": samples})
    order = stored.catalogue.choices.component[choice.order].tolist()
    is_last = converged or samples >= target.max_samples or not layout.has_simulator
    drawn_before = round_samples(layout, index - 1) if index else 0
    Verdict(
        round=Round(
            samples=matrices.samples,
            plan=sorted(order),
            order=order,
            risk=risk.mean,
            risk_stderr=risk.stderr,
            blackouts=len(matrices.replicate_start),
            relative_error=of_risk.relative_error,
            reduction_error=reduction_error,
            required_samples=required,
        ),
        choice=choice,
        risk_before=risk_before(matrices),
        seconds=Seconds(
            sampling=stored.sampling_seconds("cascades", drawn_before, samples),
            matrices=timed.seconds,
            optimising=choice.seconds,
        ),
        converged=converged,
        next_samples=None if is_last else next_samples(samples, aim, target.max_samples),
        resimulation_key=_resimulation_key(layout, stored.catalogue, choice, samples),
    ).write(layout.round(index))


def _resimulation_key(layout: Layout, catalogue: Catalogue, choice: Choice, samples: int) -> str | None:
    """Names the maintained grid's cascades, so that they are drawn again only if the plan changes."""
    if not (choice.columns and layout.has_simulator and layout.resimulation_samples(samples)):
        return None
    effects = catalogue.effects(catalogue.candidates[choice.columns])
    return short_hash(
        [layout.sample_key, effects.branch.tolist(), [values.tolist() for values in effects.after]]
    )
