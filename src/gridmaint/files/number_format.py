"""What a workbook's number format adds to the number that a cell stores.

A bare `%` shows 0.3 as 30%. One in quotes or after a backslash is only printed, so 30 shows as 30%. One after
`_` or `*` is a width to pad by. Each `,` that follows the last digit shows the number in thousands.
"""

import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from gridmaint.files.cells import Formatted
from gridmaint.files.measures import unit_in
from gridmaint.files.units import SCALED_MONEY, as_written, currency_in

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<sign>[^]-]*)[^]]*]|[_*].|\[[^]]*]|(?P<code>.)'
)


class _FormatPart(NamedTuple):
    code: str  # the placeholders, and the signs that need no quotes
    printed: str


def as_shown(value: float, number_format: str) -> float:
    """The number that the cell's reader sees, at full precision and with its unit."""
    unit, power = _meaning(number_format, value < 0)
    if power:  # shifting the exponent keeps 0.7% exactly equal to 0.007
        value = float(Decimal(repr(value)).scaleb(power))
    return Formatted(value, unit) if unit else float(value)


def shows_date(number_format: str) -> bool:
    """Whether a format of dates and times shows more than a clock does."""
    return re.search("[dy]|mmm", _sections(number_format)[0].code.lower()) is not None


@cache
def _meaning(number_format: str, negative: bool) -> tuple[str, int]:
    """The unit, and the power of ten that takes the stored number to it."""
    sections = _sections(number_format)
    code, printed = sections[negative and len(sections) > 1]
    unit = unicodedata.normalize("NFKC", printed).strip(" ()-+")
    if "%" in code:
        return "%", 0
    measure = unit_in(f"({unit})")
    if measure and measure[1:] == ("share", 0.01):
        return "%", -2
    if thousands := re.search(r"[0#?](,+)(?![0#?,])", code):
        if SCALED_MONEY.fullmatch(
            unit.lower()
        ):  # the printed `k` makes up for the thousands that are not shown
            return as_written(currency_in(unit.lower()), unit), 0
        if measure and measure.quantity == "power":
            return unit, -3 * len(thousands[1])
    return unit, 0


@cache
def _sections(number_format: str) -> list[_FormatPart]:
    """The formats of positive numbers, negative numbers, zero and text, as far as they are given."""
    sections = [_FormatPart("", "")]
    for token in _TOKEN.finditer(re.sub("(?i)general", "0", number_format)):
        code = token["code"] or ""
        if code == ";":
            sections.append(_FormatPart("", ""))
            continue
        bare_sign = "" if code in "0123456789#?.,%Ee+-/@" else code
        printed = token["quoted"] or token["escaped"] or token["sign"] or bare_sign
        sections[-1] = _FormatPart(sections[-1].code + code, sections[-1].printed + printed)
    return sections
