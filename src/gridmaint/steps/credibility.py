"""Decide whether a round's estimate is credible and, if not, how large the next round is."""

from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.risk.credibility import MOST_GROWTH, assess, next_samples
from gridmaint.risk.matrices import reduction, risk_after, risk_before
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, short_hash
from gridmaint.store.matrices import TimedMatrices, read_matrices
from gridmaint.store.rounds import Choice, Round, Seconds, Verdict, round_samples
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study, index: int) -> None:
    target = settings.credibility
    samples = round_samples(layout, index, target.initial_samples)
    timed = archive.load(layout.matrices("cascades", samples), TimedMatrices)
    matrices, choice = timed.matrices, Choice.read(layout.search(samples))
    risk = risk_after(matrices, choice.columns)
    of_risk = assess(risk, matrices, target.error, target.confidence)
    converged, required, reduction_error = of_risk.is_met, of_risk.required_samples, None
    aim = required
    if target.reduction_error is not None and choice.columns:
        # The headline is the hold-out's reduction, so that is the one that must be known this well.
        holdout = read_matrices(layout, "holdout", settings.holdout_samples(samples))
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
    drawn_before = round_samples(layout, index - 1, target.initial_samples) if index else 0
    is_resimulated = choice.columns and layout.has_simulator and settings.resimulation_samples(samples)
    Verdict(
        asked_samples=samples,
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
        resimulation_keys=_resimulation_keys(layout, stored.catalogue, choice) if is_resimulated else [],
    ).write(layout.round(index))


def _resimulation_keys(layout: Layout, catalogue: Catalogue, choice: Choice) -> list[str]:
    """Names the maintained grid's cascades, so that they are drawn again only if the plan changes."""
    actions = catalogue.candidates[choice.columns]
    return [
        short_hash([key, case.catalogue.effect_figures(actions)])
        for key, case in zip(layout.sample_keys, catalogue.cases, strict=True)
    ]
