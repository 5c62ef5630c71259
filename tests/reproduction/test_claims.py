"""Every verdict follows from the numbers: each claim is shown records that bear it out, and that do not."""

import pytest

from gridmaint.analysis.rounds import Seconds
from gridmaint.base.estimate import Estimate
from gridmaint.reproduction import claims
from gridmaint.reproduction.verdicts import ClaimStatus, above, all_of, any_of, below, given

HOLDS, FAILS, UNCLEAR = ClaimStatus


def changed(part, **changes):
    return part.model_copy(update=changes)


def comparisons(record, gap_mw=0.0, stderr_mw=lambda samples: 0.05, blackouts=100):
    rows = [
        changed(
            each,
            blackouts=blackouts,
            reweighted=Estimate(3 + gap_mw, stderr_mw(each.samples)),
            resampled=Estimate(3, 0.05),
        )
        for each in record.comparisons
    ]
    return changed(record, comparisons=rows)


def rankings(record, kind, first=None, **figures):
    """`first` moves to the top of each ranking, and every plan and the mean take these figures."""
    rankings = []
    for ranking in getattr(record, kind):
        plans = sorted(ranking.plans[:10], key=lambda each: each.plan != first)
        if first and plans[0].plan != first:
            plans.insert(0, ranking.find(first))
        plans = [changed(each, **figures) for each in plans]
        rankings.append(changed(ranking, plans=plans, mean=changed(ranking.mean, **figures)))
    return changed(record, **{kind: rankings})


def sets_led_by(record, first, share):
    """The best singles are T1 to T4."""
    singles = [changed(each, plans=sorted(each.plans, key=lambda one: one.plan)) for each in record.singles]
    sets = [
        changed(each, plans=[each.find(first), changed(each.find([1, 2, 3, 4]), share_of_best=share)])
        for each in record.sets
    ]
    return rankings(changed(record, singles=singles, sets=sets), "sets", reduction=Estimate(0.2, 0.01))


def heuristics(record, plan, reduction, blackouts=100):
    def found(each):
        is_heuristic = each.algorithm in ("shortlist", "greedy")
        return changed(
            each,
            blackouts=blackouts,
            plan=plan if is_heuristic else [1, 2, 3, 4],
            reduction=Estimate(reduction if is_heuristic else 0.2, 0.01),
        )

    return changed(record, searches=[found(each) for each in record.searches])


def procedures(record, rounds=3, first=None, second=None, step=None, **figures):
    """Both procedures take these figures and every round `step`; then each one's rounds take their own."""
    return changed(
        record,
        procedures=[
            changed(each, steps=[changed(each.steps[-1], **(step or {}), **(own or {}))] * rounds, **figures)
            for each, own in zip(record.procedures, (first, second), strict=True)
        ],
    )


def timed(sampling=1.0, optimising=1.0):
    return {"seconds": Seconds(sampling=sampling, matrices=0.0, optimising=optimising)}


def sure(mean):
    return Estimate(mean, 0.01)


def unsure(mean):
    return Estimate(mean, 0.2)


# Per claim: changes to a real record under which it holds, does not hold, and cannot be told.
IEEE57 = {
    claims.reweighting_agrees: (
        lambda r: comparisons(r, gap_mw=0.2),
        lambda r: comparisons(r, gap_mw=-0.25),
        lambda r: comparisons(r, stderr_mw=lambda samples: 0.4),
    ),
    claims.bound_narrows: (
        lambda r: comparisons(r, stderr_mw=lambda samples: samples**-0.5),
        lambda r: comparisons(r, stderr_mw=lambda samples: samples**-0.1),
        lambda r: comparisons(r, blackouts=29),
    ),
    claims.few_matter_most: (
        lambda r: rankings(r, "singles", share_of_best=sure(0.4)),
        lambda r: rankings(r, "singles", share_of_best=sure(0.6)),
        lambda r: rankings(r, "singles", share_of_best=sure(0.4), reduction=unsure(0.1)),
    ),
    claims.same_transformer_leads: (
        lambda r: rankings(r, "singles", [7], share_of_best=sure(0.8), reduction=sure(0.1)),
        lambda r: rankings(r, "singles", [1], share_of_best=sure(0.8), reduction=sure(0.1)),
        lambda r: rankings(r, "singles", [7], share_of_best=unsure(0.8), reduction=sure(0.1)),
    ),
    claims.gains_overlap: tuple(
        lambda r, share=share: rankings(r, "sets", share_of_sum=share)
        for share in (sure(0.55), sure(0.95), unsure(0.55))
    ),
    claims.singles_mislead: (
        lambda r: sets_led_by(r, [1, 2, 3, 5], sure(0.9)),
        lambda r: sets_led_by(r, [1, 2, 3, 4], sure(0.9)),
        lambda r: sets_led_by(r, [1, 2, 3, 5], unsure(0.9)),
    ),
    claims.many_nearly_best: tuple(
        lambda r, share=share: rankings(r, "sets", share_of_best=share)
        for share in (sure(0.97), sure(0.8), unsure(0.97))
    ),
    claims.heuristics_do_well: (
        lambda r: heuristics(r, [1, 2, 3, 5], reduction=0.19),
        lambda r: heuristics(r, [1, 2, 3, 5], reduction=0.17),
        lambda r: heuristics(r, [1, 2, 3, 5], reduction=0.19, blackouts=29),
    ),
    claims.heuristics_can_miss: (
        lambda r: heuristics(r, [1, 2, 3, 5], reduction=0.19),
        lambda r: heuristics(r, [4, 3, 2, 1], reduction=0.2),
        lambda r: heuristics(r, [4, 3, 2, 1], reduction=0.2, blackouts=29),
    ),
}
IEEE300 = {
    claims.procedure_converges: (
        lambda r: procedures(r, rounds=5, converged=True),
        lambda r: procedures(r, rounds=6, converged=True),
        lambda r: procedures(r, rounds=2, converged=False),
    ),
    claims.small_sample_misleads: (
        lambda r: procedures(r, first_share_of_last=sure(0.6)),
        lambda r: procedures(r, first_share_of_last=sure(0.99)),
        lambda r: procedures(r, rounds=1, first_share_of_last=Estimate(1, 0)),
    ),
    claims.algorithms_agree: (
        lambda r: procedures(r, first={"plan": [1, 2]}, second={"plan": [2, 1]}),
        lambda r: procedures(r, first={"plan": [1, 2]}, second={"plan": [3, 1]}),
        lambda r: procedures(r, step={"plan": []}),
    ),
    claims.plan_is_worthwhile: tuple(
        lambda r, gain=gain: procedures(r, step={"holdout_reduction": gain, "reduction": sure(0.3)})
        for gain in (sure(0.2), sure(0.05), unsure(0.2))
    ),
    claims.sampling_dominates: tuple(
        lambda r, seconds=seconds: procedures(r, step=timed(sampling=seconds)) for seconds in (2, 0.5, 1.2)
    ),
    claims.greedy_is_faster: tuple(
        lambda r, seconds=seconds: procedures(r, first=timed(), second=timed(optimising=seconds))
        for seconds in (0.5, 2, 0.8)
    ),
}


@pytest.mark.parametrize("claim", [*IEEE57, *IEEE300], ids=lambda claim: claim.__name__)
def test_a_claim_can_come_out_each_way(claim, ieee57, ieee300):
    record = ieee57.record if claim in IEEE57 else ieee300.record
    assert [claim(change(record)).verdict for change in (IEEE57 | IEEE300)[claim]] == [HOLDS, FAILS, UNCLEAR]


def test_the_claims_tested_are_those_on_the_page(ieee57, ieee300):
    assert claims.judge_ieee57(ieee57.record) == [claim(ieee57.record) for claim in IEEE57]
    assert claims.judge_ieee300(ieee300.record) == [claim(ieee300.record) for claim in IEEE300]


def test_an_estimate_must_be_three_standard_errors_from_its_limit():
    assert [above(Estimate(mean, 1), 10) for mean in (13.1, 12.9, 7.1, 6.9)] == [
        HOLDS,
        UNCLEAR,
        UNCLEAR,
        FAILS,
    ]
    assert [below(Estimate(mean, 1), 10) for mean in (13.1, 12.9, 7.1, 6.9)] == [
        FAILS,
        UNCLEAR,
        UNCLEAR,
        HOLDS,
    ]


def test_verdicts_combine_without_hiding_doubt():
    assert [all_of([HOLDS, UNCLEAR]), all_of([FAILS, UNCLEAR])] == [UNCLEAR, FAILS]
    assert [any_of([HOLDS, UNCLEAR]), any_of([FAILS, UNCLEAR])] == [HOLDS, UNCLEAR]
    assert [given(30, FAILS), given(29, FAILS)] == [FAILS, UNCLEAR]
