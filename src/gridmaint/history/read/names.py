"""What the name of a line says, where there is no case to look it up in."""

import math
import re
from collections.abc import Sequence

from gridmaint.assets.entries import folded

_PART_OF = re.compile(
    r".*\b(?:section|segment|tap|spur) (?:of|to|on) (?:the )?(.+)", re.IGNORECASE | re.DOTALL
)
_VOLTAGE = re.compile(r"(\d+(?:[.,]\d+)?) ?kv\b")
_CIRCUIT = r"(?:no\.?|nr\.?|#|ckt|circuit|cct|pole)"
# What follows the stations, or stands before them.
_AFTER = re.compile(rf"(?:[ ,(]+{_CIRCUIT} ?\w.*|[ ,(]+[\d./]+ ?kv\b.*| (?:lines?|cable)\b.*| \(.*)$")
_BEFORE = re.compile(r"^(?:(?:line|cable|[\d./]+ ?kv)[ :]+)+")
_BETWEEN = re.compile(r" to | [-–—/] "), re.compile(r"[-–—/]")
_LAST_MARK = re.compile(r"[- ](?:\d\d?|[ab]|i{1,3})$")
_TRANSFORMER = re.compile(r"\b(?:\w*transformer|trafo|xfmr|bank \w{1,2}\b|t ?\d+$)|\bbank$")


def whole_line(name: str) -> str:
    """`A-B line`, of `Mill tap to A-B line`."""
    return part[1] if (part := _PART_OF.fullmatch(name)) else name


def is_part_of(name: str, whole: str) -> bool:
    """For two rows of one outage: `A-B north section` is a part of `A-B`, and `A-B circuit 2` is not."""
    before, found, after = f" {_words(name)} ".partition(f" {_words(whole)} ")
    rest = re.sub(rf"\b(?:{_CIRCUIT}|line|i+)\b", "", f"{before} {after}")
    return bool(found and re.search(r"[^\W\d]{3}", rest))


def stations(name: str) -> tuple[str, str] | None:
    """`ashe` and `marion`, of `Ashe-Marion No 2 500kV line`. A code such as `L-12` names none."""
    text = _AFTER.sub("", _BEFORE.sub("", folded(name)))
    if numbered := re.fullmatch(r"(\d+) ?[-–—/] ?(\d+)(?:[-–_ ]\w{1,2})?", text):
        return numbered[1], numbered[2]
    ends = next((parts for cut in _BETWEEN if len(parts := cut.split(text, maxsplit=1)) == 2), [""])
    if not all(re.search(r"[^\W\d]", end) for end in ends):
        return None
    return ends[0].strip(), ends[1].strip()


def without_circuits(pairs: Sequence[tuple[str, str] | None]) -> list[tuple[str, str] | None]:
    """`Mill-Town 2` ends at `Town`, unless stations are numbered, as in `Sub 1-Sub 2`."""
    firsts = {pair[0] for pair in pairs if pair}
    return [
        (pair[0], _LAST_MARK.sub("", pair[1]))
        if pair and pair[1] not in firsts and not _LAST_MARK.search(pair[0])
        else pair
        for pair in pairs
    ]


def voltage_kv(name: str) -> float:
    return float(found[1].replace(",", ".")) if (found := _VOLTAGE.search(folded(name))) else math.nan


def is_transformer(name: str) -> bool:
    text = folded(name)
    return bool(_TRANSFORMER.search(text)) and not re.search(r"\blines?\b", text)


def _words(name: str) -> str:
    return " ".join(re.findall(r"\w+", folded(name)))
