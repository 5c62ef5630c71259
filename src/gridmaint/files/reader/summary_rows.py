"""The rows of a table that are no part of its data: totals, headings and footers."""

import contextlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Literal

import numpy as np

from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import listing
from gridmaint.files.cells import Cell, TableRow, cell_text, rows_named, starts_with_digit
from gridmaint.files.measures import is_unit
from gridmaint.files.numerals import NO_VALUE, read_number, unit_of
from gridmaint.files.reader.table import InputTable
from gridmaint.files.units import MONEY

NonData = Literal["total", "remark"]

_MOST_ODD_ROWS = 10_000  # are looked at one by one; any others stay, to be refused as values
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


class ColumnSum:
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


def non_data_among_numbers(texts: Sequence[str], usual: Sequence[str], at_end: bool) -> NonData | None:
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


def skipped_notices(skipped: Mapping[int, NonData], rows: Iterable[TableRow]) -> list[Notice]:
    """A remark is quoted, because it may say something about the numbers."""
    totals = sorted(number for number, kind in skipped.items() if kind == "total")
    remarks = [
        f"row {row.number} ({' '.join(filter(None, row.texts))[:60]!r})"
        for row in rows
        if skipped.get(row.number) == "remark"
    ]
    said = [f"total or summary in {rows_named(totals)}"] * bool(totals)
    said += [f"heading or footer in {listing(remarks)}"] * bool(remarks)
    return [note("rows_skipped", f"skipped the {what}") for what in said]


def without_non_data(table: InputTable) -> InputTable:
    """A table of numbers and times, without its totals, headings and footers."""
    if not len(table):
        return table
    top = [row.texts for row in table.take(slice(12)).rows]
    usual = max(top, key=lambda texts: (starts_with_digit(texts[0]), sum(map(starts_with_digit, texts))))
    key = next((at for at, text in enumerate(usual) if starts_with_digit(text)), 0)
    odd = ~table.matches(key, r"^\s*[-+−]?[.,]?\d")
    skipped: dict[int, NonData] = {}
    rows = list(table.take(odd & (np.cumsum(odd) <= _MOST_ODD_ROWS)).rows)
    for end in range(len(table) - 1, 0, -1):
        (row,) = table.take([end]).rows
        if not (kind := non_data_among_numbers(row.texts, usual, at_end=True)):
            break
        skipped[row.number] = kind
        rows += [row] * (not odd[end])
    for row in rows:
        if row.number not in skipped and (kind := non_data_among_numbers(row.texts, usual, at_end=False)):
            skipped[row.number] = kind
    notices = skipped_notices(skipped, sorted(rows))
    if len(usual) == 1 and len(gaps := np.flatnonzero(np.diff(table.row_numbers) > 1)):
        # With one column, nothing tells an empty row from a missing value.
        empty = rows_named((table.row_numbers[gaps] + 1).tolist())
        notices.append(note("rows_skipped", f"skipped the empty {empty}"))
    table = table.without(skipped, notices)
    if _ends_in_sums(table):
        last = int(table.row_numbers[-1])
        return table.without([last], skipped_notices({last: "total"}, []))
    return table


def _ends_in_sums(table: InputTable) -> bool:
    """Whether the last row holds nothing but the sums of its columns."""
    if len(table) < 4:
        return False
    (last,) = table.take([-1]).rows
    texts = last.texts
    filled = [at for at, text in enumerate(texts) if text and text != "0"]
    if len(filled) < (2 if len(table) < 10 else 1) or not all(is_number(texts[at]) for at in filled[:5]):
        return False
    # Nearly every table is told from its first rows, without reading a whole column.
    for rows in (min(24, len(table) - 1), len(table) - 1):
        for at in filled[:5] + filled[5:][-5:]:
            cells = table.take(slice(rows)).cells(at)
            if rows == len(table) - 1 and not ColumnSum(cells).stands_in(last.cells[at]):
                return False
            if sum(min(readings(cell)) for cell in cells) > 1.01 * max(readings(last.cells[at])) > 0:
                return False
    return True
