"""How plans, algorithms and intervals are written, alike in the claims, the tables and the page."""

from collections.abc import Iterable

from gridmaint.base.estimate import Estimate
from gridmaint.report import numbers
from gridmaint.settings.study import Algorithm

CONFIDENCE = 0.95  # of every ±, whatever the studies' own confidence

_ALGORITHMS: dict[Algorithm, str] = {
    "shortlist": "Algorithm I",
    "greedy": "Algorithm II",
    "enumerate": "Enumeration",
    "exact": "Branch and bound",
}


def algorithm_name(algorithm: Algorithm, shortlist: int | None = None) -> str:
    return _ALGORITHMS[algorithm] + (f", shortlist of {shortlist}" if shortlist else "")


def plan_name(plan: Iterable[int]) -> str:
    """`T7 T9 T10`."""
    return " ".join(f"T{ordinal}" for ordinal in plan) or "none"


def in_fours(text: str) -> str:
    """Let a line break only after every fourth word, so that a plan stays readable in a narrow column."""
    words = text.split()
    return " ".join(
        numbers.NO_BREAK_SPACE.join(words[start : start + 4]) for start in range(0, len(words), 4)
    )


def percent(fraction: Estimate) -> str:
    return numbers.estimate_percent(fraction, CONFIDENCE)


def risk(risk_mw: Estimate) -> str:
    return numbers.estimate(risk_mw, CONFIDENCE)


def megawatts(threshold_mw: float) -> str:
    return f"{threshold_mw:,g}{numbers.NO_BREAK_SPACE}MW"
