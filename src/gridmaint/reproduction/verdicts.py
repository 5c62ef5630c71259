"""Three-valued judgements of estimates against limits."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from gridmaint.base.estimate import Estimate
from gridmaint.risk.credibility import FEWEST_BLACKOUTS

CLEAR_STDERRS = 3  # more than the usual 2, because most of what is judged was picked as the best of many


class ClaimStatus(StrEnum):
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
    verdict: ClaimStatus


def above(estimate: Estimate, limit: float) -> ClaimStatus:
    margin = CLEAR_STDERRS * estimate.stderr
    if estimate.mean - margin > limit:
        return ClaimStatus.HOLDS
    return ClaimStatus.FAILS if estimate.mean + margin <= limit else ClaimStatus.UNCLEAR


def below(estimate: Estimate, limit: float) -> ClaimStatus:
    return above(estimate.scaled(-1), -limit)


def whether(is_true: bool) -> ClaimStatus:
    return ClaimStatus.HOLDS if is_true else ClaimStatus.FAILS


def all_of(verdicts: Iterable[ClaimStatus]) -> ClaimStatus:
    found = set(verdicts)
    return next(each for each in (ClaimStatus.FAILS, ClaimStatus.UNCLEAR, ClaimStatus.HOLDS) if each in found)


def any_of(verdicts: Iterable[ClaimStatus]) -> ClaimStatus:
    found = set(verdicts)
    return next(each for each in (ClaimStatus.HOLDS, ClaimStatus.UNCLEAR, ClaimStatus.FAILS) if each in found)


def given(blackouts: int, verdict: ClaimStatus, base: Estimate | None = None) -> ClaimStatus:
    """`verdict`, if enough blackouts bear it out. A share also needs its `base` to be clear of zero."""
    is_sound = blackouts >= FEWEST_BLACKOUTS and (base is None or above(base, 0) is ClaimStatus.HOLDS)
    return verdict if is_sound else ClaimStatus.UNCLEAR
