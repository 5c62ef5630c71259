"""Which formulas of a workbook were never calculated.

A script cannot calculate the formulas that it writes. openpyxl stores no result. XlsxWriter stores 0 and asks
for a calculation on loading, and LibreOffice may save that 0 again without the request.
"""

import re
from collections.abc import Sequence

from gridmaint.files.cells import Cell
from gridmaint.files.sheet_markup import Markup, Place, places

_REFERENCE = re.compile(r"\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?")
_ONLY_GROWS = re.compile(r"(?:SUM\(|[+*/(), ]|0?\.0*[1-9]\d*+|[1-9][\d.]*+)*+")


def awaits_calculation(workbook_xml: bytes) -> bool:
    """Whether a workbook says that its stored results may not be those of its formulas."""
    flags = rb"""fullCalcOnLoad=["'](1|true)|(calcOnSave|calcCompleted)=["'](0|false)"""
    return re.search(flags, workbook_xml) is not None


def stored(rows: Sequence[Sequence[Cell]], place: Place) -> Cell:
    cells = rows[place[0] - 1] if place[0] <= len(rows) else ()
    return cells[place[1] - 1] if place[1] <= len(cells) else ""


def uncalculated(rows: Sequence[Sequence[Cell]], markup: Markup, awaited: bool) -> set[Place]:
    """The formulas with no result, and those whose 0 only holds the place of one."""

    def cannot_be_zero(formula: str) -> bool:
        inputs = (stored(rows, place) for cells in _REFERENCE.findall(formula) for place in places(cells))
        return (
            bool(formula)
            and _ONLY_GROWS.fullmatch(_REFERENCE.sub("", formula)) is not None
            and all(isinstance(value, float) and value > 0 for value in inputs)
        )

    zeros = {place for place in markup.formulas if stored(rows, place) in (0.0, "00:00:00")}
    nothing_but_zeros = len(zeros) == len(markup.formulas) > 2
    if awaited or nothing_but_zeros or any(cannot_be_zero(markup.formulas[place]) for place in zeros):
        return markup.without_result | zeros
    return markup.without_result
