"""The totals, headings and footers of an asset table. No asset may ever pass for one."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from gridmaint.assets.columns import PLACES, UNITS
from gridmaint.files.asides import (
    Aside,
    adds_up,
    has_summary_word,
    is_number,
    is_sum_label,
    is_summary_label,
    opens_footer,
)
from gridmaint.files.cells import UNCALCULATED, Row, starts_with_digit
from gridmaint.files.tables import Table


def proven_totals(table: Table, position: Mapping[str, int]) -> dict[int, Aside]:
    """The rows that are called totals and add up, whatever stands under `branch` or the buses."""
    totals: dict[int, Aside] = {}
    for index, row in enumerate(table.rows):
        labelled = any(isinstance(cell, str) and is_sum_label(cell.strip()) for cell in row.cells)
        if labelled and _sums(row, table.rows[:index], totals, position):
            totals[row.number] = "total"
    return totals


def asides_among(table: Table, position: Mapping[str, int], unmatched: Collection[int]) -> dict[int, Aside]:
    """Those of the unmatched rows that were never meant to describe an asset."""
    matched = [row for row in table.rows if row.number not in unmatched]
    if not matched:
        return {}
    has_figures = any(sum(map(bool, row.texts)) > 1 for row in matched)
    has_places = not position.keys().isdisjoint(PLACES)
    asides: dict[int, Aside] = {}
    for index, row in enumerate(table.rows):
        if row.number not in unmatched:
            continue
        texts = row.texts
        filled, cell = (
            [text for text in texts if text],
            {column: texts[at] for column, at in position.items()},
        )
        places = [cell.get(column, "") for column in PLACES]
        if is_number(places[0]) or all(map(is_number, places[1:])):
            continue
        at_end, labels = row.number > matched[-1].number, list(filter(has_summary_word, filled))
        if labels and not (all(places[1:]) and set(labels).isdisjoint(places)):
            # Where names alone say what is meant, `Total Refinery` may be a misspelt asset.
            is_total = has_places or any(map(is_summary_label, labels))
        elif not any(places) and not cell.get("name"):
            is_total = UNCALCULATED in row.cells
        else:
            is_total = None
        states = _states_something(cell)
        if is_total or (is_total is not None and _sums(row, table.rows[:index], asides, position)):
            asides[row.number] = "total"
        elif (
            (len(filled) == 1 and has_figures and not states)
            or not any(cell.values())
            or (at_end and opens_footer(filled[0]) and (":" in filled[0] or not states or has_places))
        ) and not (all(places[1:]) and ":" not in filled[0]):
            asides[row.number] = "remark"
    return asides


def _states_something(cell: Mapping[str, str]) -> bool:
    figures = (text for column, text in cell.items() if column in UNITS or column == "install_year")
    return bool(cell.get("maintain")) or any(starts_with_digit(text) or is_number(text) for text in figures)


def _sums(row: Row, above: Sequence[Row], asides: Collection[int], position: Mapping[str, int]) -> bool:
    """Whether a figure of this row is the sum of all those above, or of those since the last total."""
    last = max(asides, default=0)
    groups: Iterable[list[Row]] = (
        [other for other in above if other.number > start and other.number not in asides]
        for start in {0, last}
    )
    return any(
        adds_up(row.cells[at], (other.cells[at] for other in group))
        for group in groups
        for column, at in position.items()
        if column in UNITS and row.cells[at] != ""
    )
