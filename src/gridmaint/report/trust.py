"""How far to trust a study: each check as a verdict and a sentence."""

from typing import Literal, NamedTuple

from gridmaint.base.wording import counted, listing
from gridmaint.report.amounts import RiskUnit, kept_share, money, rounded_up
from gridmaint.report.guesses import Basis
from gridmaint.report.numbers import estimate, percent
from gridmaint.risk.credibility import FEWEST_BLACKOUTS
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import Study
from gridmaint.store.summary import Summary

NO_ASSURANCE = 0.99  # of regret
FIRM_SHARE = 0.8  # of the resamples
CALIBRATED_CASES = ("ieee57", "ieee300")


class Check(NamedTuple):
    tone: Literal["good", "fair", "poor"]
    verdict: str
    detail: str


def assurance(summary: Summary) -> str:
    """The bound on regret in words, or nothing where the study has none."""
    sure = f"With {percent(summary.confidence)} confidence,"
    if programme := summary.programme:
        if programme.regret is None:
            return "The sample is too small to say how much another programme might be worth."
        more = (
            f"over {money(rounded_up(programme.regret), summary.currency)} more"
            if programme.regret
            else "more"
        )
        ours = "this one" if programme.work else "doing nothing"
        return f"{sure} no programme within the limits is worth {more} than {ours}."
    if not summary.assets:
        if not summary.candidates or summary.regret is None:
            return ""
        if summary.regret_mw is None:
            return "The sample is too small to say how much some plan might gain."
        if summary.regret_mw == 0:
            return f"{sure} no plan within the limits would save anything."
        missed = RiskUnit.of(summary).at_most(summary.regret_mw)
        return f"{sure} no plan within the limits would save more than {missed}."
    if summary.regret is None:
        return ""
    if summary.regret > NO_ASSURANCE:
        return "The sample is too small to say how near this plan is to the best one."
    if summary.regret == 0:
        return f"{sure} no plan within the limits gains more than this one."
    return f"{sure} this plan gains at least {kept_share(summary.regret)} of what the best plan would."


def checks(summary: Summary, settings: Study, basis: Basis) -> list[Check]:
    found = [_convergence(summary, settings)]
    if summary.programme:
        found += [_programme_search(summary, summary.programme.gap)]
        found += [_resimulation(summary, settings)] if summary.assets else []
    elif summary.assets and summary.rounds[-1].blackouts:
        found += [_search(summary, settings), _resimulation(summary, settings), _stability(summary)]
    return [*found, _inputs(settings, basis)]


def is_calibrated(settings: Study) -> bool:
    return settings.case in CALIBRATED_CASES and not settings.year


def _convergence(summary: Summary, settings: Study) -> Check:
    blackouts, draws = summary.rounds[-1].blackouts, counted(summary.samples, "draw")
    if blackouts < FEWEST_BLACKOUTS:
        detail = f"{draws} gave {counted(blackouts, 'blackout')}; at least {FEWEST_BLACKOUTS} are needed."
    elif summary.relative_error is None:
        detail = f"The plan rules out every blackout in {draws}."
    else:
        risk = "first year’s " * bool(summary.programme) + "remaining " * bool(summary.assets) + "risk"
        detail = (
            f"After {draws} the {risk} is known to within {percent(summary.relative_error, 1)} of itself; "
            f"the target is {percent(settings.credibility.error)}."
        )
    error, target = summary.rounds[-1].reduction_error, settings.credibility.reduction_error
    if error is not None and target is not None:
        gain = "value" if summary.programme else "reduction"
        detail += f" The {gain} is known to within {percent(error, 1)}; its target is {percent(target)}."
    if settings.credibility.regret is not None:
        detail += (
            f" The target for the choice is {percent(1 - settings.credibility.regret)} of the best gain."
        )
    return Check("good", "Converged", detail) if summary.converged else Check("poor", "Not converged", detail)


def _search(summary: Summary, settings: Study) -> Check:
    if summary.proven_optimal:
        detail = "No plan within the limits does better on the draws that chose it"
        if summary.trimmed:
            return Check("good", "Best, then trimmed", f"{detail}, but for what was left out to save work.")
        return Check("good", "Proven best on its draws", f"{detail}.")
    if summary.gap_mw is not None:
        gap = RiskUnit.of(summary).at_most(summary.gap_mw)
        return Check(
            "poor",
            "Not proven",
            f"The search stopped at its limit. On its draws, another plan may leave up to {gap} less.",
        )
    return Check(
        "fair",
        "Not proven",
        f"The {settings.algorithm} algorithm gives no proof. The exact one may find a better plan.",
    )


def _programme_search(summary: Summary, gap: float) -> Check:
    if not gap:
        detail = "No programme within the limits is worth more on the draws that chose it."
        return Check("good", "Proven best on its draws", detail)
    most = money(rounded_up(gap), summary.currency)
    detail = (
        f"The search stopped at its limit. On its draws, another programme may be worth up to {most} more."
    )
    return Check("fair", "Not proven", detail)


def _resimulation(summary: Summary, settings: Study) -> Check:
    check = summary.resimulation
    if check is None:
        reason = (
            "The cascades come from another simulator" if settings.cascades else "The check is switched off"
        )
        return Check("fair", "Not resimulated", f"{reason}, so the risk after rests on reweighting alone.")
    if check.agrees is None:
        return Check("fair", "Unchecked", "There are too few blackouts to check against a fresh simulation.")
    unit = RiskUnit.of(summary)
    risk = estimate(check.risk_after.scaled(unit.per_mw), summary.confidence)
    grid = "first year’s" if summary.programme else "maintained"
    gives = f"Simulating the {grid} grid afresh gives {risk} {unit.name}"
    if check.agrees:
        return Check("good", "Cross-checked", f"{gives}, which agrees with the risk after.")
    return Check("poor", "Check failed", f"{gives}, which disagrees with the risk after.")


def _stability(summary: Summary) -> Check:
    bootstrap = summary.firmness
    firm = sum((line.picked_share or 0) >= FIRM_SHARE for line in summary.maintained)
    close = sum(not other.distinguishable for other in bootstrap.runner_ups)
    better = sum(other.distinguishable and other.shortfall.mean < 0 for other in bootstrap.runner_ups)
    sentences = []
    if bootstrap.resamples:
        share = f"{firm} of the {len(summary.assets)} {'is' if firm == 1 else 'are'}"
        share = {0: "None is", len(summary.assets): "Each is"}.get(firm, share)
        sentences.append(f"{share} picked in at least {percent(FIRM_SHARE)} of resamples.")
    if better:
        sentences.append(f"The hold-out favours {counted(better, 'runner-up plan')} over this one.")
    if close:
        sentences.append(f"The data cannot tell this plan from {counted(close, 'runner-up')}.")
    if not better and not close:
        sentences.append("It beats every runner-up." if bootstrap.runner_ups else "No other plan competes.")
    detail = " ".join(sentences)
    if better:
        return Check("poor", "Outdone", detail)
    if close or (bootstrap.resamples and firm < len(summary.assets)):
        return Check("fair", "Close choice", detail)
    return Check("good", "Firm choice", detail)


def _inputs(settings: Study, basis: Basis) -> Check:
    if is_calibrated(settings):
        return Check(
            "fair",
            "Test grid",
            "Its shipped failure figures were calibrated to a paper’s risk, and describe no real grid.",
        )
    detail = "The intervals cover sampling error only, not error in the failure figures or the model."
    if basis.placeholders:
        return Check(
            "poor",
            "Placeholder inputs",
            f"Placeholders stand in for {listing(basis.placeholders)}. {detail}",
        )
    if settings.case in BUILT_IN_CASES:
        return Check("fair", "Test grid", detail)
    return Check("fair", "Inputs partly fitted" if basis.fitted else "Inputs as given", detail)
