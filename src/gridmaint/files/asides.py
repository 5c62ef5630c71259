"""The rows of a table that are no part of its data: totals, headings and footers."""

import contextlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Literal

from gridmaint.base.wording import listing
from gridmaint.files.cells import Cell, Row, cell_text, rows_named, starts_with_digit
from gridmaint.files.numerals import NO_VALUE, read_number, unit_of
from gridmaint.files.units import MONEY, is_unit

Aside = Literal["total", "remark"]

_SUMS = (
    r"(?:grand |sub[- ]?|sous-)?totals?|total général|totaux|totale|totaal|totalt|sum|summe|summa|suma|soma|"
    r"somme|som|gesamt(?:summe|ergebnis)?|insgesamt|zwischensumme|ergebnis|razem|celkem|yhteensä|итого|всего|"
    r"[合总小総總][计計]|합계|σ|∑"
)
_STATISTICS = (
    r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|peak|count|std(?:dev)?|mittelwert|durchschnitt|"
    r"moyenne|promedio|media"
)
_FAILED_CELL = re.compile(r"#\S*|NaT")  # `#REF!` in place of a time is a fault in a row of values
_FOOTER = re.compile(
    r"[#*†©]|.*:$|(?:sources?|notes?|prepared|printed|exported|generated|created|updated|last|approved|"
    r"checked|signed|page|version|end of|quelle|stand)\b"
)


def is_sum_label(text: str) -> bool:
    """`Total`, `Sum:` or `Total (EUR)`, and no more."""
    return re.fullmatch(rf"(?:{_SUMS})\W*(?:\(.*\))?", text.casefold()) is not None


def is_summary_label(text: str) -> bool:
    """The same, or `Average` or its like."""
    return is_sum_label(text) or re.fullmatch(rf"(?:{_STATISTICS})\W*", text.casefold()) is not None


def has_summary_word(text: str) -> bool:
    """`Total of lines`, `North total` or `Average`; but also a substation called `Total Refinery`."""
    return re.search(rf"\b(?:{_SUMS}|{_STATISTICS})\b", text.casefold()) is not None


def opens_footer(text: str) -> bool:
    return _FOOTER.match(text.casefold()) is not None


def is_number(text: str) -> bool:
    unit = unit_of(text)
    return unit is not None and (not unit or unit in MONEY or (starts_with_digit(text) and is_unit(unit)))


class Sum:
    """The sum of some cells, under either decimal mark."""

    def __init__(self, cells: Iterable[Cell] = ()) -> None:
        self._terms, self._sums = 0, [0.0, 0.0]
        for cell in cells:
            self.add(cell)

    def add(self, cell: Cell) -> None:
        if any(values := readings(cell)):
            self._terms += 1
            self._sums = [so_far + value for so_far, value in zip(self._sums, values, strict=True)]

    def stands_in(self, cell: Cell) -> bool:
        """Whether this cell holds the sum of several, as far as rounding allows."""
        pairs = zip(readings(cell), self._sums, strict=True)
        return self._terms > 1 and any(
            value and math.isclose(value, own, rel_tol=1e-3) for value, own in pairs
        )


def readings(cell: Cell) -> tuple[float, float]:
    """A cell's value under a decimal point and under a decimal comma; 0 if it is no number."""
    if isinstance(cell, float):
        return cell, cell
    if not is_number(text := cell_text(cell)):
        return 0.0, 0.0
    units = [unit_of(text) or ""]
    with contextlib.suppress(ValueError):  # too large, which its own column's reading will say
        return read_number(text, ".", units)[0], read_number(text, ",", units)[0]
    return 0.0, 0.0


def aside_among_numbers(texts: Sequence[str], usual: Sequence[str], at_end: bool) -> Aside | None:
    """What a row is in a table of numbers and times, whose `usual` row shows where words belong."""
    filled = [
        (text, like) for text, like in zip_longest(texts, usual, fillvalue="") if text.lower() not in NO_VALUE
    ]
    if not filled or (len(filled) > 1 and _FAILED_CELL.fullmatch(filled[0][0])):
        return None
    # A snapshot may well be called `Peak`, in a column of such names.
    among_figures = [text for text, like in filled if not like or starts_with_digit(like)]
    stray = [text for text in among_figures if _has_word(text) and not is_number(text)]
    first, like = filled[0]
    # Further right, a word may be a remark on a row of values.
    labels = [text for text, like in filled if text in stray and (like or text == first)]
    if is_sum_label(first) or any(map(has_summary_word, labels)):
        return "total"
    alone = len(filled) == 1 and sum(map(bool, usual)) > 1
    if starts_with_digit(first):  # `4 rows selected`
        return "remark" if at_end and alone and stray and not _has_word(like) else None
    if alone and not is_number(first):
        return "remark"
    if not at_end or (like and not starts_with_digit(like)):
        return None
    if opens_footer(first) or (len(filled) > 1 and not any(is_number(text) for text, _ in filled)):
        return "remark"
    under_times = bool(like) and not is_number(like) and not any(map(str.isdigit, first))
    return "total" if under_times and first in stray else None


def _has_word(text: str) -> bool:
    """The `T` and `Z` of a time are none."""
    return re.search(r"[^\W\d_]{2}", text) is not None


def notes_on(asides: Mapping[int, Aside], rows: Iterable[Row]) -> list[str]:
    """What was skipped. A remark is quoted, because it may say something about the numbers."""
    totals = sorted(number for number, aside in asides.items() if aside == "total")
    remarks = [
        f"row {row.number} ({' '.join(filter(None, row.texts))[:60]!r})"
        for row in rows
        if asides.get(row.number) == "remark"
    ]
    notes = [f"skipped the total or summary in {rows_named(totals)}"] if totals else []
    return notes + ([f"skipped the heading or footer in {listing(remarks)}"] if remarks else [])
