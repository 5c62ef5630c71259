"""Numbers as people type them: `1e-3`, `0,3 %`, `$1,200.50`, `1 200 €`, `175 MW`."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Literal

DecimalMark = Literal[".", ","]

NO_VALUE = frozenset({"", "-", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none"})

_TYPED = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>(?:kr|fr|rs)\.|[^\d\s.,+-]*) ?(?P<inner_sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>e[-+]?\d{1,3})? ?(?P<after>\D*)"
)
# Groups of three, or the Indian groups of two that end in one of three.
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}"
_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(rf"(\d*|{_GROUPED.format('[, ]')})(?:\.(\d*))?"),
    ",": re.compile(rf"(\d*|{_GROUPED.format('[. ]')})(?:,(\d*))?"),
}
# The usual forms, which a large table must not take the long way for.
_PLAIN: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(r"-?(?:[0-9]{1,30}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,9})(?:\.[0-9]+)?"),
    ",": re.compile(r"-?(?:[0-9]{1,30}|[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,9})(?:,[0-9]+)?"),
}


def decimal_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these texts prove: `0,5` and `1.234,5` prove a comma, `1,234` nothing."""
    marks: set[DecimalMark] = set()
    for text in texts:
        if ("." not in text and "," not in text) or any(_PLAIN[mark].fullmatch(text) for mark in marks):
            continue
        if (typed := _split(text)) and len(fits := _readings(typed)) == 1:
            marks.update(fits)
    return marks


def two_readings(text: str) -> tuple[str, str] | None:
    """The small and the large number that a text such as `€ 60.000` may mean, if it may mean two."""
    typed = _split(text) if "." in text or "," in text else None
    readings = sorted(set(_readings(typed).values()), key=float) if typed else []
    return (readings[0].rstrip("0").rstrip("."), readings[1].rstrip(".")) if len(readings) == 2 else None


def unit_of(text: str) -> str | None:
    """The unit beside a number, which may be none; None if the text is no number."""
    typed = _split(text)
    return typed["before"] + typed["after"] if typed and _readings(typed) else None


def read_number(text: str, mark: DecimalMark | None, units: Collection[str] = ()) -> tuple[float, str]:
    """The value of a text and the unit beside it, which must be among `units`. A `%` is applied.

    `mark` only settles a text that can be read both ways. A ValueError says what is wrong.
    """
    if mark and _PLAIN[mark].fullmatch(text):
        return float(text.replace("," if mark == "." else ".", "").replace(",", ".")), ""
    typed = _split(text)
    readings = _readings(typed) if typed else {}
    unit = typed["before"] + typed["after"] if typed else ""
    if not typed or not readings or (unit and unit not in units):
        raise ValueError("is not a plain number. Write one such as 1200, 0.25 or 1e-3, in the column's unit")
    if len(set(readings.values())) == 1:
        digits = next(iter(readings.values()))
    elif mark:
        digits = readings[mark]
    else:
        small, large = sorted(readings.values(), key=float)
        raise ValueError(
            f"could mean {small} or {large.rstrip('.')}, and the rest of the file does not tell which. "
            f"Write {small}0 or {large.rstrip('.')}"
        )
    # Shifting the exponent keeps 0.7% exactly equal to 0.007, which dividing by 100 does not.
    exponent = int((typed["exponent"] or "e0")[1:]) - (2 if unit == "%" else 0)
    value = float(f"{typed['sign']}{typed['inner_sign']}{digits}e{exponent}")
    if not math.isfinite(value):
        raise ValueError("is too large a number. Check it")
    return value, unit


def _split(text: str) -> re.Match[str] | None:
    if len(text) > 100:
        return None
    if not text.isascii():
        if any(unicodedata.category(character) == "No" for character in text):
            return None  # normalising would turn 10³ into 103
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    text = re.sub(r"(?<=\d[.,])[-–—]{1,2}(?!\d)", "00", text)  # a round sum, as in 500,-
    typed = _TYPED.fullmatch(text.strip().lower())
    return None if not typed or (typed["sign"] and typed["inner_sign"]) else typed


def _readings(typed: re.Match[str]) -> dict[DecimalMark, str]:
    """The plain digits under each decimal mark that fits."""
    digits = typed["digits"].replace("'", " ")
    readings: dict[DecimalMark, str] = {}
    for mark, pattern in _DIGITS.items():
        if parts := pattern.fullmatch(digits):
            whole = re.sub(r"\D", "", parts[1])
            if whole == parts[1] or not typed["exponent"]:  # nobody groups thousands before an exponent
                readings[mark] = f"{whole}.{parts[2] or ''}"
    return readings
