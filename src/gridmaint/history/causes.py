"""The kind of each cause, and the share of outages that maintenance could have avoided."""

import re

import numpy as np
from scipy.special import betaln, softmax

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.history.log import CauseKind

# The first that fits holds, so `Tree blown` is weather's, and `Customer equipment` is nobody's own.
_WORDS: tuple[tuple[CauseKind, str], ...] = (
    ("other", r"foreign|customer|third.party|neighbou?r|external|tree cut|vandal|malicious|sabotage|theft"),
    (
        "protection",
        r"relay|protect|m[ia][sl].?operat|sympath|(false|spurious|unwanted) trip|stuck|ras\b|sps\b|tt noise|"
        r"breaker fail|transfer trip|schutz",
    ),
    (
        "weather",
        r"weather|lightning|thunder|\w*storm|winds?\b|windy|gale|ic(e|ing|y)\b|snow|sleet|hail|frost|freez|"
        r"rain|flood|hurricane|tornado|typhoon|cyclone|blizzard|gallop|blown|blitz|gewitter|sturm|foudre",
    ),
    (
        "other",
        r"unknown|undetermined|bird|animal|wildlife|squirrel|vehicle|car\b|aircraft|crane|machinery|dig|"
        r"excavat|human|operat(or|ions)|error|dispatcher|switching|construction|(wild|bush)?fire|smoke|"
        r"earthquake|overload|system condition|configuration|industrial|maintenance|planned|other\b",
    ),
    (
        "avoidable",
        r"tree|vegetation|equipment|material|insulat|conductor|corro|wear|worn|age?ing|deteriorat|defect|"
        r"fatigue|rot(ten)?\b|hardware|bushing|tap.?changer|winding|oil|leak|cable|joint|splice|pole|tower|"
        r"cross.?arm|breaker|arrester|contamina|pollution|(component|asset|transformer) fail",
    ),
)
_PATTERNS = [(kind, re.compile(rf"\b(?:{words})")) for kind, words in _WORDS]
_PRIOR_WEIGHTS = np.geomspace(1, 1000, 25)  # how many outages a kind's share may count for, beside a branch's


def guess_kind(cause: str) -> CauseKind | None:
    """None where no word of it is known."""
    # A part that is ruled out, as in `Weather, excluding lightning`, says nothing.
    text = re.sub(r"\b(?:non|not|excl\w*)\b[-. ]*\w+", "", cause.casefold().replace("_", " "))
    return next((kind for kind, pattern in _PATTERNS if pattern.search(text)), None)


def pooled_shares(is_counted: Bools, label: Ints, labels: int, share: float) -> Floats:
    """Each label's share, taken as beta around that of all. How tightly is learnt from the counts."""
    total, count = np.bincount(label, minlength=labels), np.bincount(label, is_counted, labels)
    yes, no = np.outer([share, 1 - share], _PRIOR_WEIGHTS)[:, :, None]
    evidence = (betaln(yes + count, no + total - count) - betaln(yes, no)).sum(axis=1)
    return softmax(evidence) @ ((yes + count) / (yes + no + total))
