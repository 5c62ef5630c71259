"""The plans that the study's is held against: the usual rules, and the user's own."""

from typing import Literal, NamedTuple

from gridmaint.analysis.holdout import Comparison, Rule
from gridmaint.base.estimate import Estimate
from gridmaint.store.summary import Summary

RULE_NAMES: dict[Rule, str] = {
    "yours": "Your own plan",
    "oldest_first": "Oldest first",
    "highest_rate_first": "Most outages first",
    "most_loaded_first": "Most loaded first",
}

Standing = Literal["same", "unclear", "worse", "better"]


class Rival(NamedTuple):
    name: str
    result: Comparison
    standing: Standing  # of the rival

    def verdict(self, confidence: float) -> str:
        """`worse by 12 ± 3 points`."""
        if self.standing in ("same", "unclear"):
            return "the same plan" if self.standing == "same" else "too close to call"
        margin = self.result.shortfall.scaled(100 if self.standing == "worse" else -100)
        return f"{self.standing} by {margin.text(confidence)} points"


def rivals(summary: Summary) -> list[Rival]:
    ours = sorted(line.label for line in summary.maintained)
    return [
        Rival(name, each, "same" if sorted(each.labels) == ours else _standing(each.shortfall, summary))
        for rule, name in RULE_NAMES.items()
        if (each := summary.comparisons.get(rule)) and (each.assets or summary.assets)
    ]


def _standing(shortfall: Estimate, summary: Summary) -> Standing:
    low, high = shortfall.interval(summary.confidence)
    return "worse" if low > 0 else "better" if high < 0 else "unclear"
