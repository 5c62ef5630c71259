"""A cascade table's file -> one array for each column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice
from gridmaint.base.wording import listing
from gridmaint.files.cells import header_key
from gridmaint.files.measures import split_unit
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable, TableLimits, read_table

CASCADE_TABLE_FORMAT = 1
LIMITS = TableLimits(1000, 20_000_000, "List only the candidates, and only the draws that end in a blackout.")

REQUIRED = ("draw", "loss_mw", "stage", "component", "failed", "probability", "probability_maintained")
_KNOWN = (*REQUIRED, "format_version")
_NUMBERS: dict[str, dict[str, float]] = {
    "draw": {},
    "loss_mw": {"power": 1},
    "stage": {},
    "probability": {"share": 1},
    "probability_maintained": {"share": 1},
}
_FAILED = {
    **dict.fromkeys(["1", "1.0", "1,0", "true", "t", "yes", "y"], 1.0),
    **dict.fromkeys(["0", "0.0", "0,0", "false", "f", "no", "n"], 0.0),
    **dict.fromkeys(NO_VALUE, np.nan),
}


@dataclass(frozen=True)
class StageRows:
    """The table, column by column. NaN is an empty cell."""

    row: Ints  # the row's number in the file, for messages
    draw: Floats
    loss_mw: Floats
    stage: Floats
    component: Ints  # a position in the list of names
    failed: Floats
    probability: Floats
    probability_maintained: Floats

    def __len__(self) -> int:
        return len(self.row)

    def where(self, keep: Bools) -> Self:
        return self if keep.all() else self._take(keep)

    def sorted_by(self, *keys: Floats | Ints) -> Self:
        order = np.lexsort(keys[::-1])
        return self if (np.diff(order) > 0).all() else self._take(order)

    def _take(self, chosen: Bools | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def refuse(self, faulty: Bools, problem: Callable[[int], str]) -> None:
        """Stop at the faulty row that stands first in the file. `problem` is given its position here."""
        if faulty.any():
            positions = np.flatnonzero(faulty)
            first = int(positions[np.argmin(self.row[positions])])
            raise RowError(f"row {self.row[first]}: {problem(first)}")


class RowError(GridmaintError):
    """A fault in one row. The caller knows the file's name, and adds it."""


def read_stage_rows(path: Path) -> tuple[StageRows, list[str], list[Notice]]:
    """The rows that are not empty, the texts in the component column, and what was skipped or converted."""
    table = read_table(path, _KNOWN, LIMITS, numeric=True)
    found = _find_columns(table)
    names, component = table.distinct(found["component"])
    answers, answer = table.distinct(found["failed"])
    beside = [found[name] for name in _NUMBERS]
    rows = StageRows(
        row=table.row_numbers,
        component=component,
        failed=np.array([_FAILED.get(text.lower(), np.inf) for text in answers])[answer],
        **{name: table.numbers(found[name], into, beside) for name, into in _NUMBERS.items()},
    )
    rows.refuse(
        np.isinf(rows.failed), lambda i: f"failed is {answers[answer[i]]!r}. Write 1 or 0, or true or false."
    )
    empty = np.isnan(rows.draw) & np.isnan(rows.loss_mw) & np.isnan(rows.stage) & np.isnan(rows.probability)
    units = [notice for name, into in _NUMBERS.items() for notice in table.unit_notices([found[name]], into)]
    return rows.where(~empty), names, [*table.notices, *units]


def _find_columns(table: InputTable) -> dict[str, int]:
    keys = [header_key(name) for name in table.header]
    bare = [header_key(split_unit(name)[0]) for name in table.header]
    found = {
        name: each.index(key) for each in (bare, keys) for name in _KNOWN if (key := header_key(name)) in each
    }
    # A newer format may have other columns, so this comes first.
    for text in table.distinct(found["format_version"])[0] if "format_version" in found else ():
        if text.lower() not in NO_VALUE and not re.fullmatch(rf"0*{CASCADE_TABLE_FORMAT}([.,]0*)?", text):
            raise GridmaintError(
                f"{table.source}: has format_version {text}, and this gridmaint reads cascade tables of "
                f"format {CASCADE_TABLE_FORMAT}. Upgrade gridmaint, or write that format."
            )
    if missing := [name for name in REQUIRED if name not in found]:
        raise GridmaintError(
            f"{table.source}: has no column {listing(missing)}. A cascade table needs {listing(REQUIRED)}; "
            f"this one has {listing(repr(name[:40]) for name in table.header)}."
        )
    if twice := [name for name in found if keys.count(header_key(name)) > 1]:
        raise GridmaintError(f"{table.source}: has more than one column {listing(twice)}. Keep one.")
    if weights := [name for name in table.header if "weight" in header_key(name)]:
        raise GridmaintError(
            f"{table.source}: has a column {weights[0]!r}, but every draw counts equally here, which would "
            "bias a weighted sample. Give plain Monte Carlo draws, and drop or rename the column."
        )
    return found
