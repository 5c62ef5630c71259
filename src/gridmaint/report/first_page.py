"""What fits on the one page for whoever signs. The rest follows it, so nothing is left unsaid."""

from collections.abc import Sequence
from itertools import accumulate

from gridmaint.base.notices import Notice, gravest_first, warning_texts
from gridmaint.store.summary import Summary

MOST_LINES = 10  # of the plan
MOST_SCENARIOS = 4
MOST_WARNING_LINES = 8
LINE_CHARACTERS = 100
ROOMY_ROWS = 14  # with more than these, the page is printed smaller


def split_warnings(notices: Sequence[Notice]) -> tuple[list[str], list[str]]:
    """Those for the first page, and the others. Advice is the author's business, and not the signer's."""
    warnings = warning_texts(gravest_first(notices))
    urgent = warning_texts(each for each in gravest_first(notices) if each.severity != "advice")
    used = accumulate(map(_lines, urgent))
    first = [each for each, lines in zip(urgent, used, strict=True) if lines <= MOST_WARNING_LINES]
    return first, [each for each in warnings if each not in first]


def is_crowded(summary: Summary) -> bool:
    rows = (
        min(len(summary.assets), MOST_LINES) * (2 if summary.schedule else 1),  # dates leave a name less room
        sum(map(_lines, split_warnings(summary.notices)[0])),
        min(len(summary.scenarios), MOST_SCENARIOS),
        3 * bool(summary.trimmed),
    )
    return sum(rows) > ROOMY_ROWS


def _lines(sentence: str) -> int:
    return -(-len(sentence) // LINE_CHARACTERS)
