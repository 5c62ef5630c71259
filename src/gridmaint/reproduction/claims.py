"""The paper's findings, each judged from our numbers.

The paper words its findings loosely, so the limits below are our reading of them. Its own tables,
taken as exact, meet every limit that they bear on.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted
from gridmaint.report import numbers
from gridmaint.reproduction import published
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.records import (
    AlgorithmResult,
    Ieee57,
    Ieee300,
    PlanRanking,
    Procedure,
)
from gridmaint.reproduction.verdicts import (
    CLEAR_STDERRS,
    Claim,
    ClaimStatus,
    above,
    all_of,
    any_of,
    below,
    given,
    whether,
)
from gridmaint.reproduction.wording import CONFIDENCE, algorithm_name, megawatts, percent, plan_name, risk
from gridmaint.risk.credibility import FEWEST_BLACKOUTS

WIDEST_AGREEMENT = 0.2  # two risks that are compared more loosely than this show nothing by agreeing
SLOWEST_NARROWING = -0.25  # the exponent of N; theory gives -0.5
TYPICAL_SHARE_OF_BEST = 0.5
FAR_LESS = 0.75
NEARLY = 0.9
RUNNERS_UP = 5  # as many as the paper lists
FEW_ROUNDS = 5
WORTHWHILE_REDUCTION = published.REDUCTION / 2
CLEAR_TIME_RATIO = 1.5  # two times that are closer could swap places in another run

_NO_FIGURE = "Shown in a figure only."


def judge_ieee57(record: Ieee57) -> list[Claim]:
    claims = (
        reweighting_agrees,
        bound_narrows,
        few_matter_most,
        same_transformer_leads,
        gains_overlap,
        singles_mislead,
        many_nearly_best,
        heuristics_do_well,
        heuristics_can_miss,
    )
    return [claim(record) for claim in claims]


def judge_ieee300(record: Ieee300) -> list[Claim]:
    claims = (
        procedure_converges,
        small_sample_misleads,
        algorithms_agree,
        plan_is_worthwhile,
        sampling_dominates,
        greedy_is_faster,
    )
    return [claim(record) for claim in claims]


def reweighting_agrees(record: Ieee57) -> Claim:
    last = record.comparisons[-1]
    gap = Estimate(
        last.reweighted.mean - last.resampled.mean, math.hypot(last.reweighted.stderr, last.resampled.stderr)
    )
    verdict = whether(abs(gap.mean) <= CLEAR_STDERRS * gap.stderr)
    if verdict is ClaimStatus.HOLDS and gap.half_width(CONFIDENCE) > WIDEST_AGREEMENT * last.resampled.mean:
        verdict = ClaimStatus.UNCLEAR
    return Claim(
        "Reweighting one sample gives the risk that a fresh simulation of the maintained grid gives.",
        f"At the largest N the two are within {CLEAR_STDERRS} standard errors, and their difference is "
        f"known to {WIDEST_AGREEMENT:.0%} of the risk.",
        _NO_FIGURE,
        f"Reweighted {risk(last.reweighted)} MW, resampled {risk(last.resampled)} MW; "
        f"they differ by {risk(gap)} MW. A bias under {numbers.number(CLEAR_STDERRS * gap.stderr, 2)} MW "
        f"could go unseen, and with no maintenance the risk is {risk(last.unmaintained)} MW.",
        given(last.blackouts, verdict),
    )


def bound_narrows(record: Ieee57) -> Claim:
    usable = [each for each in record.comparisons if each.blackouts >= FEWEST_BLACKOUTS]
    widths = [(each.samples, each.relative_width) for each in usable if each.relative_width]
    verdict, measured = ClaimStatus.UNCLEAR, "Too few sample sizes have enough blackouts."
    if len(widths) >= 3:
        log_samples, log_width = np.log(widths).T
        exponent = np.polyfit(log_samples, log_width, deg=1)[0]
        verdict = whether(exponent <= SLOWEST_NARROWING)
        first, last = (f"{width:.0%} at N = {samples:,}" for samples, width in (widths[0], widths[-1]))
        measured = f"From {first} to {last}; the fitted exponent is {numbers.number(exponent, 2)}."
    return Claim(
        "The error bound narrows as the sample grows.",
        f"Its relative width falls with a power of N of {numbers.number(SLOWEST_NARROWING)} or steeper, "
        "fitted to three sizes or more.",
        _NO_FIGURE,
        measured,
        verdict,
    )


def few_matter_most(record: Ieee57) -> Claim:
    return Claim(
        "A few transformers matter far more than the rest.",
        f"The average transformer gains less than {TYPICAL_SHARE_OF_BEST:.0%} of what the best one gains.",
        _in_paper(published.SINGLES, lambda each: f"{each.mean.reduction / each.plans[0].reduction:.0%}"),
        _here(record.singles, lambda each: percent(each.mean.share_of_best)),
        all_of(_on(each, below(each.mean.share_of_best, TYPICAL_SHARE_OF_BEST)) for each in record.singles),
    )


def same_transformer_leads(record: Ieee57) -> Claim:
    leader = published.SINGLES[0.0].plans[0].plan

    def leads(ranking: PlanRanking) -> ClaimStatus:
        is_first = ranking.rank(leader) == 1
        second = ranking.plans[1] if is_first else ranking.find(leader)
        is_clear = below(second.share_of_best, 1) is ClaimStatus.HOLDS
        return _on(ranking, whether(is_first) if is_clear else ClaimStatus.UNCLEAR)

    def place(ranking: PlanRanking) -> str:
        rank, rival = ranking.rank(leader), ranking.plans[1 if ranking.rank(leader) == 1 else 0]
        return (
            f"place {rank} with {percent(ranking.find(leader).reduction)} "
            f"({plan_name(rival.plan)} has {percent(rival.reduction)})"
        )

    return Claim(
        f"{plan_name(leader)} is the best single transformer.",
        "It is clear of all others. This depends on the failure figures, which the paper does not give.",
        _in_paper(published.SINGLES, lambda each: f"place 1 with {each.plans[0].reduction:.1%}"),
        _here(record.singles, place),
        all_of(map(leads, record.singles)),
    )


def gains_overlap(record: Ieee57) -> Claim:
    def share(ranking: published.PaperRanking) -> str:
        best = ranking.plans[0]
        assert best.sum_of_singles is not None
        return f"{best.reduction / best.sum_of_singles:.0%}"

    sets = _published_sets(record)
    return Claim(
        "Four transformers together gain far less than their single gains add up to.",
        f"The best set gains less than {FAR_LESS:.0%} of that sum.",
        _in_paper(published.SETS, share),
        _here(sets, lambda each: percent(each.plans[0].share_of_sum)),
        all_of(_on(each, below(each.plans[0].share_of_sum, FAR_LESS)) for each in sets),
    )


def singles_mislead(record: Ieee57) -> Claim:
    def top_singles(ranking: PlanRanking | published.PaperRanking) -> list[int]:
        return sorted(each.plan[0] for each in ranking.plans[: design.SET_SIZE])

    tops = {each.threshold_mw: top_singles(each) for each in record.singles}

    def misleads(ranking: PlanRanking) -> ClaimStatus:
        top = tops[ranking.threshold_mw]
        share = ranking.find(top).share_of_best
        return _on(ranking, ClaimStatus.FAILS if ranking.rank(top) == 1 else below(share, 1))

    def place(ranking: PlanRanking) -> str:
        top = tops[ranking.threshold_mw]
        if ranking.rank(top) == 1:
            return f"both are {plan_name(top)}"
        return f"{plan_name(top)} gains {percent(ranking.find(top).share_of_best)} of the best set's gain"

    sets = _published_sets(record)
    return Claim(
        "The four best single transformers do not make the best set of four.",
        "At some threshold, another set clearly gains more.",
        "; ".join(
            f"{plan_name(sorted(published.SETS[mw].plans[0].plan))} beats {plan_name(top_singles(each))} "
            f"at {megawatts(mw)}"
            for mw, each in published.SINGLES.items()
        )
        + ".",
        _here(sets, place),
        any_of(map(misleads, sets)),
    )


def many_nearly_best(record: Ieee57) -> Claim:
    sets, last = _published_sets(record), RUNNERS_UP - 1
    return Claim(
        "Many sets are almost as good as the best.",
        f"The set in place {RUNNERS_UP} gains more than {NEARLY:.0%} of what the best gains.",
        _in_paper(published.SETS, lambda each: f"{each.plans[last].reduction / each.plans[0].reduction:.0%}"),
        _here(sets, lambda each: percent(each.plans[last].share_of_best)),
        all_of(_on(each, above(each.plans[last].share_of_best, NEARLY)) for each in sets),
    )


def heuristics_do_well(record: Ieee57) -> Claim:
    runs, theirs = _heuristic_runs(record), _published_heuristic_runs()
    good = sum(run.reduction.mean >= NEARLY * best.reduction.mean for run, best in runs)
    return Claim(
        "Algorithms I and II usually find a plan that is best or close to it.",
        f"Most runs reach {NEARLY:.0%} of enumeration's in-sample reduction.",
        f"{sum(run.reduction >= NEARLY * best.reduction for run, best in theirs)} of {len(theirs)} runs.",
        f"{good} of {len(runs)} runs.",
        _on_searches(runs, whether(2 * good > len(runs))),
    )


def heuristics_can_miss(record: Ieee57) -> Claim:
    runs, theirs = _heuristic_runs(record), _published_heuristic_runs()
    missed = sum(sorted(run.plan) != sorted(best.plan) for run, best in runs)
    return Claim(
        "Algorithms I and II sometimes miss the best plan.",
        "At least one run ends on another plan than enumeration. A miss stays possible on other samples.",
        f"{sum(sorted(run.plan) != sorted(best.plan) for run, best in theirs)} of {len(theirs)} runs miss.",
        f"{missed} of {len(runs)} runs miss.",
        _on_searches(runs, whether(missed > 0)),
    )


def procedure_converges(record: Ieee300) -> Claim:
    def is_quick(procedure: Procedure) -> ClaimStatus:
        rounds = len(procedure.steps)
        if procedure.converged:
            return whether(rounds <= FEW_ROUNDS)
        return ClaimStatus.FAILS if rounds > FEW_ROUNDS else ClaimStatus.UNCLEAR

    def ending(procedure: Procedure) -> str:
        last = procedure.steps[-1]
        error = "no error estimate" if last.relative_error is None else f"{last.relative_error:.1%} error"
        stopped = "" if procedure.converged else ", stopped by max_samples"
        return f"{counted(len(procedure.steps), 'round')}, {last.samples:,} draws, {error}{stopped}"

    theirs = published.STEPS["shortlist"]
    return Claim(
        "Procedure I reaches its error target in a few rounds.",
        f"It does so within {FEW_ROUNDS} rounds under both algorithms.",
        f"{len(theirs)} rounds, {theirs[-1].samples:,} draws, {theirs[-1].relative_error:.1%} error.",
        _by_algorithm(record, ending),
        all_of(map(is_quick, record.procedures)),
    )


def small_sample_misleads(record: Ieee300) -> Claim:
    def misleads(procedure: Procedure) -> ClaimStatus:
        if len(procedure.steps) == 1:
            return ClaimStatus.UNCLEAR
        last = procedure.steps[-1].holdout_reduction
        return given(record.holdout_blackouts, below(procedure.first_share_of_last, NEARLY), base=last)

    def share(procedure: Procedure) -> str:
        return percent(procedure.first_share_of_last) if len(procedure.steps) > 1 else "only one round"

    first, *_, last = published.STEPS["shortlist"]
    return Claim(
        "A plan chosen on a small sample can be much worse.",
        f"On the hold-out, the first round's plan gains less than {NEARLY:.0%} of what the last one gains.",
        f"Not measured; its first and last plans share {len(set(first.plan) & set(last.plan))} "
        f"of {len(last.plan)} transformers.",
        _by_algorithm(record, share),
        all_of(map(misleads, record.procedures)),
    )


def algorithms_agree(record: Ieee300) -> Claim:
    first, second = ([sorted(step.plan) for step in each.steps] for each in record.procedures)
    same = sum(one == other for one, other in zip(first, second, strict=False))
    verdict = whether(first == second) if any(first + second) else ClaimStatus.UNCLEAR  # all plans are empty
    rounds = len(published.STEPS["shortlist"])
    return Claim(
        "Algorithms I and II choose the same plans.",
        "Their plans are equal in every round.",
        f"Equal in {rounds} of {rounds} rounds.",
        f"Equal in {same} of {counted(max(len(first), len(second)), 'round')}.",
        given(min(each.steps[-1].blackouts for each in record.procedures), verdict),
    )


def plan_is_worthwhile(record: Ieee300) -> Claim:
    def reductions(procedure: Procedure) -> str:
        last = procedure.steps[-1]
        return f"{percent(last.holdout_reduction)} on the hold-out, {percent(last.reduction)} in-sample"

    verdicts = (above(each.steps[-1].holdout_reduction, WORTHWHILE_REDUCTION) for each in record.procedures)
    return Claim(
        "Maintaining a few transformers removes a large part of the risk.",
        f"The last plan's hold-out reduction is above {numbers.percent(WORTHWHILE_REDUCTION)}, half the "
        "published one. Its size follows from the effect of maintenance, which is our assumption.",
        f"{published.REDUCTION:.1%}, in-sample.",
        _by_algorithm(record, reductions),
        given(record.holdout_blackouts, all_of(verdicts)),
    )


def sampling_dominates(record: Ieee300) -> Claim:
    def share(procedure: Procedure) -> float:
        seconds = procedure.seconds
        return seconds.sampling / (seconds.sampling + seconds.matrices + seconds.optimising)

    theirs = (published.total_minutes(each.algorithm) for each in record.procedures)
    return Claim(
        "Sampling takes most of the time.",
        f"Under both algorithms it takes {CLEAR_TIME_RATIO} times as long as the rest, in this one run.",
        " and ".join(f"{each.sampling / each.total:.0%}" for each in theirs) + ".",
        _by_algorithm(record, lambda each: f"{share(each):.0%}"),
        all_of(_takes_longer(share(each), 1 - share(each)) for each in record.procedures),
    )


def greedy_is_faster(record: Ieee300) -> Claim:
    shortlist, greedy = (each.seconds.optimising for each in record.procedures)
    return Claim(
        "Algorithm II optimises faster than Algorithm I.",
        f"It is at least {CLEAR_TIME_RATIO} times as fast, in this one run.",
        f"Far below 0.01 min, against {published.total_minutes('shortlist').optimising:.2f} min.",
        f"{numbers.number(greedy, 2)} s, against {numbers.number(shortlist, 2)} s.",
        _takes_longer(shortlist, greedy),
    )


def _takes_longer(time: float, other: float) -> ClaimStatus:
    is_clear = max(time, other) > CLEAR_TIME_RATIO * min(time, other)
    return whether(time > other) if is_clear else ClaimStatus.UNCLEAR


def _on(ranking: PlanRanking, verdict: ClaimStatus) -> ClaimStatus:
    return given(ranking.blackouts, verdict, base=ranking.plans[0].reduction)


def _on_searches(runs: list[tuple[AlgorithmResult, AlgorithmResult]], verdict: ClaimStatus) -> ClaimStatus:
    """With nothing to gain, every algorithm finds the same empty plan."""
    has_plans = all(best.plan for _, best in runs)
    return given(min(run.blackouts for run, _ in runs), verdict) if has_plans else ClaimStatus.UNCLEAR


def _published_sets(record: Ieee57) -> list[PlanRanking]:
    return [each for each in record.sets if each.threshold_mw in published.SETS]


def _heuristic_runs(record: Ieee57) -> list[tuple[AlgorithmResult, AlgorithmResult]]:
    """Each run of Algorithm I or II, with the enumeration at its threshold."""
    best = {each.threshold_mw: each for each in record.searches if each.algorithm == "enumerate"}
    heuristics = [each for each in record.searches if each.algorithm in ("shortlist", "greedy")]
    return [(run, best[run.threshold_mw]) for run in heuristics]


def _published_heuristic_runs() -> list[tuple[published.PaperSearch, published.PaperSearch]]:
    return [
        (run, published.SEARCHES[threshold_mw, "enumerate", None])
        for (threshold_mw, algorithm, _), run in published.SEARCHES.items()
        if algorithm != "enumerate"
    ]


def _in_paper(
    rankings: dict[float, published.PaperRanking], text: Callable[[published.PaperRanking], str]
) -> str:
    return _sentence(f"{text(each)} at {megawatts(mw)}" for mw, each in rankings.items())


def _here(rankings: list[PlanRanking], text: Callable[[PlanRanking], str]) -> str:
    return _sentence(f"{text(each)} at {megawatts(each.threshold_mw)}" for each in rankings)


def _by_algorithm(record: Ieee300, text: Callable[[Procedure], str]) -> str:
    texts = {algorithm_name(each.algorithm): text(each) for each in record.procedures}
    if len(set(texts.values())) == 1:
        return _sentence([f"{texts.popitem()[1]}, under both algorithms"])
    return _sentence(f"{each} under {name}" for name, each in texts.items())


def _sentence(parts: Iterable[str]) -> str:
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}."
