"""The causes of lost load, in words."""

from collections.abc import Mapping
from typing import NamedTuple

from gridmaint.analysis.holdout import Portion
from gridmaint.base.wording import listing

MOST_NAMED, LEAST_NAMED_SHARE = 3, 0.05


class CauseName(NamedTuple):
    name: str
    meaning: str


CAUSE_NAMES = {
    "radial": CauseName("radial feeds", "one outage cuts load off"),
    "single": CauseName("single outages", "with one branch out, the rest cannot carry the load"),
    "overlap": CauseName("overlapping outages", "two or more at once, of branches or units"),
    "group": CauseName("groups", "branches that fail together"),
    "protection": CauseName("protection", "a stuck breaker or a false trip"),
    "instant_trip": CauseName("instant trips", "relays act before the operator"),
    "overload": CauseName("overload", "branches trip in a cascade"),
}


def where_the_loss_lies(by_cause: Mapping[str, Portion], confidence: float) -> str:
    """A sentence on the leading causes, or nothing where none is known."""
    if len(by_cause) == 1:
        return f"All of the loss that was drawn comes from {CAUSE_NAMES[next(iter(by_cause))].name}."
    shares = [
        f"{CAUSE_NAMES[cause].name} ({lost.share.scaled(100).text(confidence)}%)"
        for cause, lost in list(by_cause.items())[:MOST_NAMED]
        if lost.share.mean >= LEAST_NAMED_SHARE
    ]
    return f"The loss comes from {listing(shares)}." if shares else ""
