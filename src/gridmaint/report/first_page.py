"""What fits on the one page for whoever signs. The rest follows it, so nothing is left unsaid."""

from collections.abc import Sequence
from itertools import accumulate

MOST_LINES = 6  # of the plan
MOST_SCENARIOS = 4
WARNING_CHARACTERS = 650
LINE_CHARACTERS = 130  # a warning wastes part of its last line


def split_warnings(warnings: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those for the first page, and the others. That page marks placeholders in its own words."""
    urgent = [each for each in warnings if "placeholders, not" not in each]
    used = accumulate(-(-len(each) // LINE_CHARACTERS) * LINE_CHARACTERS for each in urgent)
    first = [each for each, room in zip(urgent, used, strict=True) if room <= WARNING_CHARACTERS]
    return first, [each for each in warnings if each not in first]
