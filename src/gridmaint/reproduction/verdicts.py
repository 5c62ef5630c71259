"""Three-valued judgements of estimates against limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from gridmaint.base.estimate import Estimate
from gridmaint.risk.credibility import FEWEST_BLACKOUTS

CLEAR_STDERRS = 3  # more than the usual 2, because most of what is judged was picked as the best of many


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNCLEAR = "cannot tell"


@dataclass(frozen=True)
class Claim:
    """One finding of the paper, in our words, and how it fares here."""

    statement: str
    criterion: str
    published: str
    measured: str
    verdict: Verdict


def above(estimate: Estimate, limit: float) -> Verdict:
    margin = CLEAR_STDERRS * estimate.stderr
    if estimate.mean - margin > limit:
        return Verdict.HOLDS
    return Verdict.FAILS if estimate.mean + margin <= limit else Verdict.UNCLEAR


def below(estimate: Estimate, limit: float) -> Verdict:
    return above(estimate.scaled(-1), -limit)


def whether(is_true: bool) -> Verdict:
    return Verdict.HOLDS if is_true else Verdict.FAILS


def all_of(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return next(each for each in (Verdict.FAILS, Verdict.UNCLEAR, Verdict.HOLDS) if each in found)


def any_of(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return next(each for each in (Verdict.HOLDS, Verdict.UNCLEAR, Verdict.FAILS) if each in found)


def given(blackouts: int, verdict: Verdict, base: Estimate | None = None) -> Verdict:
    """`verdict`, if enough blackouts bear it out. A share also needs its `base` to be clear of zero."""
    is_sound = blackouts >= FEWEST_BLACKOUTS and (base is None or above(base, 0) is Verdict.HOLDS)
    return verdict if is_sound else Verdict.UNCLEAR
