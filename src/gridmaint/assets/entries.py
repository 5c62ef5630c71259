"""An asset table's cells -> one checked entry for each row."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from gridmaint.assets.columns import UNITS
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.tables import Table

MAX_AGE_YEARS = 150

_WORDS: dict[str, dict[str, str | None]] = {
    "kind": {
        **dict.fromkeys(["line", "lines", "cable", "overhead line"], "line"),
        **dict.fromkeys(["transformer", "transformers", "trafo", "xfmr"], "transformer"),
    },
    # Yes and no are left out on purpose: they could as well mean "may" and "need not".
    "maintain": {"must": "must", "always": "must", "never": "never", "may": None, "optional": None},
}
_CHOICES = {"kind": "line or transformer", "maintain": "must or never"}


@dataclass(frozen=True)
class Entry:
    """One row, under our column names. None is an empty cell."""

    row: int
    branch: int | None = None
    from_bus: int | None = None
    to_bus: int | None = None
    circuit: str | None = None
    name: str | None = None
    kind: Literal["line", "transformer"] | None = None
    rating_mw: float | None = None
    outages_per_year: float | None = None
    repair_hours: float | None = None
    age_years: float | None = None
    install_year: float | None = None
    cost: float | None = None
    crew_hours: float | None = None
    outage_hours: float | None = None
    random_factor: float | None = None
    overload_factor: float | None = None
    repair_factor: float | None = None
    action: str | None = None
    maintain: Literal["must", "never"] | None = None


def read_entries(table: Table, found: Mapping[str, int]) -> list[Entry]:
    """An entry for each row, from the columns at the positions in `found`."""
    numeric = [position for column, position in found.items() if column in UNITS]
    values = {column: _read_column(table, column, position, numeric) for column, position in found.items()}
    return [
        Entry(row.number, **{column: cells[index] for column, cells in values.items()})
        for index, row in enumerate(table.rows)
    ]


def folded(text: str | None) -> str:
    """A name as it is compared: case and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text or "").casefold().split())


def _read_column(table: Table, column: str, position: int, numeric: Collection[int]) -> list[Any]:
    texts = table.texts(position)
    cells: list[Any] = table.numbers(position, UNITS[column], numeric) if column in UNITS else texts
    values = []
    for row, text, cell in zip(table.rows, texts, cells, strict=True):
        try:
            values.append(None if cell in (None, "") else _checked(column, cell))
        except ValueError as error:
            raise table.fault(row.number, f"{table.header[position]} is {text!r}, but {error}.") from None
    return values


def _checked(column: str, value: Any) -> Any:
    if column in _WORDS:
        if folded(value) not in _WORDS[column].keys() | NO_VALUE:
            raise ValueError(f"should be {_CHOICES[column]}, or empty")
        return _WORDS[column].get(folded(value))
    if column not in UNITS:
        return value
    if value < 0:
        raise ValueError("cannot be negative")
    if column in ("branch", "from_bus", "to_bus"):
        if not value.is_integer():
            raise ValueError("should be a whole number")
        return int(value)
    if column == "rating_mw" and value == 0:
        raise ValueError("should be above 0; leave it empty to keep the study's rating")
    if column == "age_years" and value > MAX_AGE_YEARS:
        raise ValueError(f"should be an age of at most {MAX_AGE_YEARS} years, not the year of building")
    return value
