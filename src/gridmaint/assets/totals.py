"""The totals, headings and footers of a table. No asset may ever pass for one."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from gridmaint.assets.columns import QUANTITIES
from gridmaint.files.cells import UNCALCULATED, TableRow, starts_with_digit
from gridmaint.files.reader import InputTable
from gridmaint.files.reader.summary_rows import (
    ColumnSum,
    NonData,
    has_summary_word,
    is_number,
    is_sum_label,
    is_summary_label,
    opens_footer,
)

_OF_A_BRANCH = ("branch", "from_bus", "to_bus")


def proven_totals(table: InputTable, position: Mapping[str, int]) -> dict[int, NonData]:
    """The rows that are called totals and add up, whatever stands under `branch` or the buses."""
    totals: dict[int, NonData] = {}
    sums = _RunningSums(table, position, totals)
    for index, row in enumerate(table.rows):
        labelled = any(isinstance(cell, str) and is_sum_label(cell.strip()) for cell in row.cells)
        if labelled and sums.stand_in(index):
            totals[row.number] = "total"
    return totals


def non_assets(
    table: InputTable, position: Mapping[str, int], unmatched: Collection[int]
) -> dict[int, NonData]:
    """Those of the unmatched rows that were never meant to describe an asset."""
    matched = [row for row in table.rows if row.number not in unmatched]
    if not matched:
        return {}
    has_figures = any(sum(map(bool, row.texts)) > 1 for row in matched)
    skipped: dict[int, NonData] = {}
    sums = _RunningSums(table, position, skipped)
    for index, row in enumerate(table.rows):
        if row.number not in unmatched:
            continue
        cell = {column: row.texts[at] for column, at in position.items()}
        places = [cell.get(column, "") for column in _OF_A_BRANCH]
        is_numbered = any(is_number(cell.get(column, "")) for column in ("branch", "bus", "unit"))
        if is_numbered or all(map(is_number, places[1:])) or (cell.get("name") and cell.get("branches")):
            continue
        if _is_total(row, cell, partial(sums.stand_in, index)):
            skipped[row.number] = "total"
        elif _is_remark(row, cell, has_figures, at_end=row.number > matched[-1].number):
            skipped[row.number] = "remark"
    return skipped


def _is_total(row: TableRow, cell: Mapping[str, str], sums: Callable[[], bool]) -> bool:
    places = [cell.get(column, "") for column in _OF_A_BRANCH]
    has_places, is_named = not cell.keys().isdisjoint(_OF_A_BRANCH), cell.get("name") or cell.get("unit")
    labels = list(filter(has_summary_word, row.texts))
    if labels and not (all(places[1:]) and set(labels).isdisjoint(places)):
        # Where names alone say what is meant, `Total Refinery` may be a misspelt asset.
        return has_places or any(map(is_summary_label, labels)) or sums()
    if any(places):
        return False
    return (has_places and sums()) if is_named else (UNCALCULATED in row.cells or sums())


def _is_remark(row: TableRow, cell: Mapping[str, str], has_figures: bool, at_end: bool) -> bool:
    filled, states = [text for text in row.texts if text], _states_something(cell)
    if not any(map(str.isalnum, "".join(filled))):  # a rule of dashes
        return True
    if cell.get("from_bus") and cell.get("to_bus") and ":" not in filled[0]:
        return False
    if not any(cell.values()) or (len(filled) == 1 and has_figures and not states):
        return True
    has_places = not cell.keys().isdisjoint(_OF_A_BRANCH)
    return at_end and opens_footer(filled[0]) and (":" in filled[0] or not states or has_places)


def _states_something(cell: Mapping[str, str]) -> bool:
    figures = (text for column, text in cell.items() if column in QUANTITIES or column == "install_year")
    return bool(cell.get("maintain")) or any(starts_with_digit(text) or is_number(text) for text in figures)


class _RunningSums:
    """The sums of each column of figures, over all rows so far and over those since the last skipped row."""

    def __init__(self, table: InputTable, position: Mapping[str, int], skipped: Collection[int]) -> None:
        self._rows, self._skipped, self._next = table.rows, skipped, 0
        self._columns = [at for column, at in position.items() if column in QUANTITIES]
        self._all, self._group = self._fresh(), self._fresh()

    def stand_in(self, index: int) -> bool:
        """Whether a figure of this row is such a sum. Ask of rows in rising order."""
        for row in self._rows[self._next : index]:
            if row.number in self._skipped:
                self._group = self._fresh()
                continue
            for at, so_far in (*self._all, *self._group):
                so_far.add(row.cells[at])
        self._next = index
        return any(so_far.stands_in(self._rows[index].cells[at]) for at, so_far in (*self._all, *self._group))

    def _fresh(self) -> list[tuple[int, ColumnSum]]:
        return [(at, ColumnSum()) for at in self._columns]
