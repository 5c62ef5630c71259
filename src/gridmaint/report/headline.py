"""A study's answer in words, which claim no more than the hold-out shows."""

from gridmaint.base.wording import counted, listing
from gridmaint.report.amounts import money
from gridmaint.report.numbers import estimate, estimate_percent
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.store.summary import Summary


def headline(summary: Summary) -> str:
    if not summary.assets:
        return f"Nothing to maintain: {why_nothing(summary)}"
    noun = (
        "component"
        if summary.grid is None
        else "branch"
        if len(summary.plan) == len(summary.assets)
        else "asset"
    )
    return f"Maintain {counted(len(summary.assets), noun)}: {_gain(summary)}"


def why_nothing(summary: Summary) -> str:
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
        before, after = (
            estimate(each, confidence) for each in (summary.year.before_mwh, summary.year.after_mwh)
        )
        return f"energy lost falls from {before} to {after} MWh a year"
    if low > 0:
        return f"blackout risk falls by {estimate_percent(holdout.reduction, confidence)}"
    if holdout.helped_blackouts < FEWEST_BLACKOUTS:
        return "no gain that this sample can measure"
    if high < 0:
        return f"blackout risk rises by {estimate_percent(holdout.reduction.scaled(-1), confidence)}"
    return f"no clear gain, as risk falls by {estimate_percent(holdout.reduction, confidence)}"
