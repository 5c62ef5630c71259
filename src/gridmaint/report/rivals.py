"""The plans that the study's is held against: the usual rules, and the user's own."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from gridmaint.analysis.holdout import Comparison, Rule
from gridmaint.base.estimate import Estimate
from gridmaint.base.wording import counted
from gridmaint.report.panels import Fact, Panel
from gridmaint.report.text import shortened
from gridmaint.store.summary import Summary

MOST_SCENARIOS = 4  # on the first page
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
        Rival(name, each, "same" if sorted(each.labels) == ours else standing(each.shortfall, summary))
        for rule, name in RULE_NAMES.items()
        if (each := summary.comparisons.get(rule)) and (each.assets or summary.assets)
    ]


def standing(shortfall: Estimate, summary: Summary) -> Standing:
    low, high = shortfall.interval(summary.confidence)
    return "worse" if low > 0 else "better" if high < 0 else "unclear"


def rivals_panel(others: Sequence[tuple[str, str, bool]]) -> Panel:
    """Each has a name, a verdict, and whether it keeps to the limits."""
    facts = [Fact(name + "*" * (not is_within), text) for name, text, is_within in others]
    note = "" if all(is_within for *_, is_within in others) else "* It breaks the study’s limits."
    return Panel("How others compare", facts, note)


def scenarios_panel(
    results: Sequence[tuple[str, str, Estimate]],
    noun: str,
    told: Callable[[Estimate], str],
    confidence: float,
) -> Panel:
    """Each has a name, what the study's choice gains there, and how much more its own would."""
    furthest = sorted(results, key=lambda result: -result[2].mean)[:MOST_SCENARIOS]
    facts = [
        Fact(
            shortened(name, 14), f"{gain}; {told(short)} short" if short.interval(confidence)[0] > 0 else gain
        )
        for name, gain, short in results
        if (name, gain, short) in furthest
    ]
    note = f"The other figures are means over the {counted(len(results), 'scenario')}, by weight."
    if any(short.interval(confidence)[0] > 0 for *_, short in furthest):
        note += f" “Short” is against that scenario’s own best {noun}."
    if len(facts) < len(results):
        note += f" Shown are those in which the {noun} falls furthest short."
    return Panel(f"The {noun}, if the guesses are wrong", facts, note if facts else "")
