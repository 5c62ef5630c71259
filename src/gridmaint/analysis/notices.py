"""The notices that tell a user how far not to trust a result."""

import math
from collections.abc import Iterator

from gridmaint.analysis.causes import where_the_loss_lies
from gridmaint.analysis.holdout import USUAL_MIN_GAIN, Holdout, Trimmed, Validation
from gridmaint.analysis.programme.notices import programme_notices
from gridmaint.analysis.rounds import Choice, Round, Verdict
from gridmaint.base.notices import Notice, critical, warning
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, TableCatalogue, YearCatalogue
from gridmaint.inputs.harmless import is_harmless
from gridmaint.risk.credibility import FEWEST_BLACKOUTS, TRIFLING_REDUCTION
from gridmaint.settings.study import Algorithm, Credibility, Maintenance, Study
from gridmaint.settings.year import HOURS_PER_YEAR

FEWEST_EFFECTIVE_SAMPLES = 100
LARGEST_SAFE_SHARE = 0.05


def study_notices(
    settings: Study, catalogue: Catalogue, verdict: Verdict, validation: Validation
) -> Iterator[Notice]:
    """Those of the result, and then those of its inputs and samplers."""
    if not len(catalogue.candidates):
        yield critical(
            "no_candidates",
            "There are no candidates to maintain. Set maintenance.candidates to lines, all, "
            "or a list of branch numbers.",
        )
    if verdict.round.blackouts or not is_harmless(catalogue):
        yield from _of_sampling(settings, catalogue, verdict, validation)
        if validation.programme:
            yield from programme_notices(
                validation.programme, catalogue.currency, settings.credibility.confidence
            )
        else:
            yield from _of_the_plan(settings, catalogue, verdict, validation)
        yield from _disagreement(validation, settings.credibility.confidence)
    yield from catalogue.notices
    yield from validation.notices


def holdout_notices(holdout: Holdout, has_plan: bool) -> Iterator[Notice]:
    if holdout.blackouts < FEWEST_BLACKOUTS:
        blackouts = f"only {counted(holdout.blackouts, 'blackout')}" if holdout.blackouts else "no blackouts"
        yield critical(
            "few_holdout_blackouts", f"The hold-out has {blackouts}: too few to trust its intervals."
        )
        return
    if has_plan and holdout.helped_blackouts < FEWEST_BLACKOUTS:
        helped = f"only {holdout.helped_blackouts}" if holdout.helped_blackouts else "none"
        yield warning(
            "few_helped_blackouts",
            f"The plan makes {helped} of the hold-out's {holdout.blackouts:,} "
            "blackouts rarer, so the interval on its reduction may be far too narrow. Draw more.",
        )
    if 0 < holdout.effective_samples < FEWEST_EFFECTIVE_SAMPLES or holdout.largest_share > LARGEST_SAFE_SHARE:
        yield warning(
            "heavy_tails",
            f"Heavy tails: one draw carries {holdout.largest_share:.0%} of the hold-out's remaining risk, "
            f"and its effective sample size is {holdout.effective_samples:.0f}. "
            "The intervals may be too narrow; draw more.",
        )


def _of_sampling(
    settings: Study, catalogue: Catalogue, verdict: Verdict, validation: Validation
) -> Iterator[Notice]:
    last, target = verdict.round, settings.credibility
    if last.blackouts < FEWEST_BLACKOUTS:
        yield critical("few_blackouts", _few_blackouts(last, settings.threshold_mw))
    if not verdict.converged:
        is_table = isinstance(catalogue, TableCatalogue)
        yield critical("not_converged", _not_converged(verdict, target, settings.algorithm, is_table))
    elif (regret := verdict.regret) and last.assets and regret.share > (target.regret or 1):
        yield warning(
            "trifling_gain",
            f"No plan within the limits removes as much as {TRIFLING_REDUCTION:.0%} of the risk, so sampling "
            "stopped without making sure which is best.",
        )
    if not last.assets and validation.regret is not None and not validation.programme:
        in_year = isinstance(catalogue, YearCatalogue)
        yield warning(
            "nothing_shown",
            _nothing_shown(validation.regret.most_mw, validation.holdout, target.confidence, in_year),
        )
    if last.blackouts:
        yield from holdout_notices(
            validation.holdout, has_plan=bool(last.assets) and not validation.programme
        )


def _of_the_plan(
    settings: Study, catalogue: Catalogue, verdict: Verdict, validation: Validation
) -> Iterator[Notice]:
    holdout, confidence = validation.holdout, settings.credibility.confidence
    plan = set(catalogue.choices.asset[verdict.choice.columns].tolist())
    where = where_the_loss_lies(validation.year.by_cause, confidence) if validation.year else ""
    if (withheld := verdict.withheld) is not None:
        extra = [key for key in withheld.assets if key not in verdict.round.assets] or withheld.assets
        yield critical(
            "gain_withheld",
            f"The best work that was found, on {listing(extra)}, is not recommended: its gain, "
            f"{withheld.shortfall.scaled(-100).text(confidence)}% of the risk, cannot be told from nothing. "
            f"{where}".strip(),
        )
    elif plan and holdout.reduction.interval(confidence)[0] <= 0:
        yield critical(
            "no_clear_gain",
            "The hold-out cannot show that the plan helps at all. "
            "Set credibility.reduction_error to sample more.",
        )
    elif unclear := _unclear_jobs(catalogue, verdict, validation, confidence):
        yield warning(
            "unclear_jobs",
            f"What the work on {listing(unclear)} adds to the plan cannot be told from nothing. Do not "
            "commit to it on this sample: set credibility.regret to sample more, or maintenance.min_gain.",
        )
    is_all_required = bool(plan) and plan <= catalogue.choices.required
    if not is_all_required and _may_lie_elsewhere(settings.maintenance, catalogue, holdout, confidence):
        yield warning(
            "risk_lies_elsewhere",
            f"Maintaining {settings.maintenance.candidates} removes under {TRIFLING_REDUCTION:.0%} of the "
            "risk. To look among the other branches too, set maintenance.candidates to all.",
        )
    yield from _unproven(verdict.choice, settings.algorithm)
    if validation.cheaper is not None:
        yield warning("much_cheaper_plan", _padded(validation.cheaper, catalogue.currency, confidence))
    if (yours := validation.comparisons.get("yours")) and not yours.within_limits:
        yield warning(
            "own_plan_breaks_limits",
            "Your own plan (maintenance.compare) does not keep to the study's limits, or lacks an asset "
            "that must be maintained, so the comparison with it is not like for like.",
        )


def _unclear_jobs(
    catalogue: Catalogue, verdict: Verdict, validation: Validation, confidence: float
) -> list[str]:
    assets = catalogue.choices.asset[verdict.choice.columns].tolist()
    return [
        catalogue.assets[asset].key
        for asset, added in zip(assets, validation.reduction_added, strict=True)
        if added.interval(confidence)[0] <= 0 and asset not in catalogue.choices.required
    ]


def _disagreement(validation: Validation, confidence: float) -> Iterator[Notice]:
    if (resimulation := validation.resimulation) is not None and resimulation.agrees is False:
        yield critical(
            "resimulation_disagrees",
            "Resimulating the maintained grid disagrees with the reweighted risk, by "
            f"{resimulation.difference.text(confidence)} MW. Lower credibility.error to look closer.",
        )


def _few_blackouts(last: Round, threshold_mw: float) -> str:
    if last.blackouts:
        return (
            f"The plan was chosen on only {counted(last.blackouts, 'blackout')}: "
            "too few to trust it or its error."
        )
    size = f"of {threshold_mw:,.12g} MW or more " if threshold_mw else ""
    return (
        f"No blackout {size}occurred in {last.samples:,} draws, so there is no risk to reduce that "
        "this sample can see. Check threshold_mw, the ratings and the failure probabilities."
    )


def _unproven(choice: Choice, algorithm: Algorithm) -> Iterator[Notice]:
    if algorithm == "exact" and not choice.proven_optimal:
        yield warning(
            "search_unproven",
            "The search stopped at its limit, so on this sample another plan could be better by up to "
            f"{choice.gap_mw:.2g} MW. Raise search_limit to narrow that gap.",
        )
    if algorithm in ("exact", "enumerate") and not choice.proven_cheapest:
        yield warning(
            "cheapest_unproven",
            "The search for a cheaper plan stopped at its limit, so one may exist that keeps as much. "
            "Raise search_limit to find out.",
        )


def _nothing_shown(most_mw: float | None, holdout: Holdout, confidence: float, in_year: bool) -> str:
    if most_mw is None:
        return (
            "The sample shows nothing worth maintaining, but it has too few blackouts to bound what it "
            "could have missed. Do not read it as a finding that no maintenance helps."
        )
    amount = f"{_rounded_up(most_mw)} MW per draw"
    if in_year:
        amount = f"{_rounded_up(most_mw * HOURS_PER_YEAR)} MWh a year"
    if holdout.blackouts >= FEWEST_BLACKOUTS and most_mw < holdout.risk_before.mean:
        amount += f", or about {_rounded_up(100 * most_mw / holdout.risk_before.mean)}% of the risk"
    return (
        f"The sample shows nothing worth maintaining. At {100 * confidence:g}% "
        f"confidence, a plan that it missed would remove at most {amount}."
    )


def _rounded_up(bound: float) -> str:
    """To two digits, and still a bound."""
    if bound == 0:
        return "0"
    decimals = 1 - math.floor(math.log10(bound))
    return f"{math.ceil(bound * 10**decimals) / 10**decimals:,.{max(decimals, 0)}f}"


def _padded(cheaper: Trimmed, currency: str, confidence: float) -> str:
    change = f"Leaving out {listing(cheaper.left_out)}"
    if cheaper.put_in:
        change = f"Taking {listing(cheaper.put_in)} in place of {listing(cheaper.left_out)}"
    if cheaper.cost_saved is None:
        saving = counted(len(cheaper.left_out) - len(cheaper.put_in), "job")
    else:
        saving = f"{round(cheaper.cost_saved, 2):,.12g} {currency}".strip()
    return (
        f"A much cheaper plan does nearly as well. {change} saves {saving}, and lowers the reduction by "
        f"{cheaper.reduction_lost.scaled(100).text(confidence)} percentage points. "
        f"Set maintenance.min_gain to {USUAL_MIN_GAIN} to choose it."
    )


def _may_lie_elsewhere(
    maintenance: Maintenance, catalogue: Catalogue, holdout: Holdout, confidence: float
) -> bool:
    """Whether one kind of branch was searched, and gave next to nothing."""
    return (
        isinstance(catalogue, GridCatalogue)
        and maintenance.candidates in ("transformers", "lines")
        and 0 not in (len(catalogue.candidates), maintenance.max_components, maintenance.budget)
        and holdout.blackouts >= FEWEST_BLACKOUTS
        and holdout.reduction.interval(confidence)[1] < TRIFLING_REDUCTION
    )


def _not_converged(verdict: Verdict, target: Credibility, algorithm: Algorithm, is_table: bool) -> str:
    last = verdict.round
    if last.blackouts < FEWEST_BLACKOUTS or last.relative_error is None:
        cause = f"it has fewer than {FEWEST_BLACKOUTS} blackouts"
    elif last.relative_error > target.error:
        cause = f"its error is {last.relative_error:.1%}, against a target of {100 * target.error:g}%"
    elif (error := last.index_error or 0) > target.error:
        cause = f"the error of EENS or LOLE is {error:.1%}, against a target of {100 * target.error:g}%"
    elif (
        (regret := verdict.regret)
        and target.regret
        and regret.share > target.regret
        and not regret.is_trifling
    ):
        bound = _rounded_up(100 * regret.share)
        cause = f"its regret is up to {bound}%, against a target of {100 * target.regret:g}%"
        if regret.waits_for_search(target.regret):
            return (
                f"The study has not converged: {cause}, because the search cannot rule out better plans. "
                "More draws would not help: raise search_limit."
            )
        if algorithm in ("greedy", "shortlist"):
            cause += f" (`{algorithm}` may miss the best plan at any size: try algorithm: exact)"
    else:
        cause = f"the reduction is not yet known to within {100 * (target.reduction_error or 0):g}% of itself"
    about = "at least" if last.blackouts < FEWEST_BLACKOUTS or last.regret == 1 else "about"
    if is_table:
        more = 2 * max(last.required_samples - last.samples, 1)  # half of the table is the hold-out
        return f"The study has not converged: {cause}. The cascade table needs {about} {more:,} more draws."
    return (
        f"The study has not converged at max_samples ({target.max_samples:,}): {cause}. "
        f"It needs {about} {last.required_samples:,} draws."
    )
