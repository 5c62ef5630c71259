"""A study's answer in words, which claim no more than the hold-out shows."""

from gridmaint.analysis.programme.records import ProgrammeResult
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue, HorizonCatalogue
from gridmaint.report.amounts import money, share, worth
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.store.summary import Summary


def headline(summary: Summary, catalogue: Catalogue) -> str:
    return ": ".join(verdict_and_gain(summary, catalogue))


def verdict_and_gain(summary: Summary, catalogue: Catalogue) -> tuple[str, str]:
    """What to do, and why."""
    if programme := summary.programme:
        keys, kind, why = [job.asset for job in programme.work], "programme", _value(summary, programme)
        size = counted(len(keys), "job")
        last_year = max((job.year for job in programme.work), default=1)
        order = f"Do {size} in {f'the next {last_year} years' if last_year > 1 else 'the first year'}"
    else:
        keys, kind, why = summary.assets, "plan", _gain(summary) if summary.assets else _why_nothing(summary)
        size = counted(len(keys), noun(summary))
        order = f"Maintain {size}"
    if not keys:
        return "Nothing to maintain", why
    if is_recommended(summary):
        count = len(unproven(summary, catalogue))
        return f"A {kind} of {size}, {count} of them unproven" if count else order, why
    if required(catalogue) >= set(keys):
        return f"Only the required work ({size})", why
    return f"No work can be recommended yet. The best {kind} so far holds {size}", why


def required(catalogue: Catalogue) -> set[str]:
    """The keys of the assets that must be maintained."""
    numbers = catalogue.required if isinstance(catalogue, HorizonCatalogue) else catalogue.choices.required
    return {catalogue.assets[number].key for number in numbers}


def noun(summary: Summary) -> str:
    return "asset" if summary.grid else "component"


def is_recommended(summary: Summary) -> bool:
    """Whether there is work, and its gain can be told from nothing."""
    has_blackouts = summary.holdout.blackouts >= FEWEST_BLACKOUTS
    if programme := summary.programme:
        is_measured = has_blackouts or programme.failure_costs_saved > programme.cost
        return bool(programme.work) and is_measured and programme.npv.interval(summary.confidence)[0] > 0
    return (
        bool(summary.assets)
        and has_blackouts
        and summary.holdout.reduction.interval(summary.confidence)[0] > 0
    )


def unproven(summary: Summary, catalogue: Catalogue) -> set[str]:
    """The keys of the assets that were chosen freely, and whose own gain cannot be told from nothing."""
    gains = {line.asset: line.reduction_added for line in summary.maintained}
    if summary.programme:
        gains = {job.asset: job.value for job in summary.programme.jobs}
    return {key for key, gain in gains.items() if gain.interval(summary.confidence)[0] <= 0} - required(
        catalogue
    )


def outages_outweigh(summary: Summary) -> str:
    """The end of a sentence, where a plan's outages lose more than a year of it saves."""
    schedule = None if summary.programme else summary.schedule  # a programme's value counts them
    if not (schedule and schedule.added_mwh and schedule.net_saved_mwh) or schedule.net_saved_mwh.mean >= 0:
        return ""
    return f", but the work’s own outages lose {schedule.added_mwh.text(summary.confidence)} MWh, once"


def _why_nothing(summary: Summary) -> str:
    if not summary.candidates:
        return "there are no candidates"
    if any(each.code == "gain_withheld" for each in summary.notices):
        return "the gain of the best work found cannot be told from nothing"
    if not summary.rounds[-1].blackouts:
        return "no blackouts occurred in the draws that choose the plan"
    return "no action within the limits lowers the risk in this sample"


def trimming(summary: Summary, most: int = 10) -> str:
    """What `min_gain` left out, naming at most so many, and what that saves and loses."""
    if not (trimmed := summary.trimmed):
        return ""
    instead = f", with {listing(trimmed.put_in, most)} in its place" if trimmed.put_in else ""
    saves = f"saves {money(trimmed.cost_saved, summary.currency)}, and " if trimmed.cost_saved else ""
    return (
        f"Left out, as it buys too little: {listing(trimmed.left_out, most)}{instead}. That {saves}gives up "
        f"{trimmed.reduction_lost.scaled(100).text(summary.confidence)}% of the risk."
    )


def _value(summary: Summary, programme: ProgrammeResult) -> str:
    years = counted(len(programme.years), "year")
    if not programme.work:
        return f"no work within the limits is shown to pay for itself over {years}"
    value = f"a net value of {worth(programme.npv, summary)} over {years}"
    low, high = programme.npv.interval(summary.confidence)
    if is_recommended(summary) or high < 0:
        return value
    return (
        f"{value}, which cannot be told from nothing"
        if low <= 0
        else "too few blackouts to say what that is worth"
    )


def _gain(summary: Summary) -> str:
    holdout, confidence = summary.holdout, summary.confidence
    low, high = holdout.reduction.interval(confidence)
    if holdout.blackouts < FEWEST_BLACKOUTS:
        return "too few blackouts to say what that gains"
    if low > 0 and summary.year:
        before, after = (each.text(confidence) for each in (summary.year.before_mwh, summary.year.after_mwh))
        return f"energy lost falls from {before} to {after} MWh a year{outages_outweigh(summary)}"
    if low > 0:
        return f"blackout risk falls by {share(holdout.reduction, confidence)}"
    if holdout.helped_blackouts < FEWEST_BLACKOUTS:
        return "no gain that this sample can measure"
    if high < 0:
        return f"blackout risk rises by {share(holdout.reduction.scaled(-1), confidence)}"
    return f"a gain of {share(holdout.reduction, confidence)}, which cannot be told from nothing"
