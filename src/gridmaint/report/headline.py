"""A study's answer in words, which claim no more than the hold-out shows."""

from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.amounts import money, share
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.store.summary import Summary


def headline(summary: Summary, catalogue: Catalogue) -> str:
    return ": ".join(verdict_and_gain(summary, catalogue))


def verdict_and_gain(summary: Summary, catalogue: Catalogue) -> tuple[str, str]:
    """What to do, and why."""
    if not summary.assets:
        return "Nothing to maintain", _why_nothing(summary)
    assets, chosen = counted(len(summary.assets), noun(summary)), set(summary.assets) - required(catalogue)
    if not is_recommended(summary):
        if not chosen:
            return f"Only the required work, on {assets}", _gain(summary)
        return f"No work can be recommended yet. The best plan so far holds {assets}", _gain(summary)
    if doubted := len(unproven(summary, catalogue)):
        return f"A plan of {assets}, {doubted} of them unproven", _gain(summary)
    return f"Maintain {assets}", _gain(summary)


def required(catalogue: Catalogue) -> set[str]:
    """The keys of the assets that must be maintained."""
    return {catalogue.assets[number].key for number in catalogue.choices.required}


def noun(summary: Summary) -> str:
    return "asset" if summary.grid else "component"


def is_recommended(summary: Summary) -> bool:
    """Whether there is work, and its gain can be told from nothing."""
    holdout = summary.holdout
    is_clear = holdout.reduction.interval(summary.confidence)[0] > 0
    return bool(summary.assets) and holdout.blackouts >= FEWEST_BLACKOUTS and is_clear


def unproven(summary: Summary, catalogue: Catalogue) -> set[str]:
    """The keys of the assets that were chosen freely, and whose own gain cannot be told from nothing."""
    gains = {line.asset: line.reduction_added for line in summary.maintained}
    return {key for key, gain in gains.items() if gain.interval(summary.confidence)[0] <= 0} - required(
        catalogue
    )


def _why_nothing(summary: Summary) -> str:
    if not summary.candidates:
        return "there are no candidates"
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


def _gain(summary: Summary) -> str:
    holdout, confidence = summary.holdout, summary.confidence
    low, high = holdout.reduction.interval(confidence)
    if holdout.blackouts < FEWEST_BLACKOUTS:
        return "too few blackouts to say what that gains"
    if low > 0 and summary.year:
        before, after = (each.text(confidence) for each in (summary.year.before_mwh, summary.year.after_mwh))
        return f"energy lost falls from {before} to {after} MWh a year"
    if low > 0:
        return f"blackout risk falls by {share(holdout.reduction, confidence)}"
    if holdout.helped_blackouts < FEWEST_BLACKOUTS:
        return "no gain that this sample can measure"
    if high < 0:
        return f"blackout risk rises by {share(holdout.reduction.scaled(-1), confidence)}"
    return f"a gain of {share(holdout.reduction, confidence)}, which cannot be told from nothing"
