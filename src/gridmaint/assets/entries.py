"""A table's cells -> one checked entry for each row."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from gridmaint.assets.columns import CHANCES, PLACES, QUANTITIES, SERIAL_DATE, YEAR
from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.files.cells import cell_text
from gridmaint.files.numerals import NO_VALUE, unit_of
from gridmaint.files.reader import InputTable

MAX_AGE_YEARS = 150
IDENTIFYING = {*PLACES, "branches", "circuit", "name", "kind", "action"}  # all that tells what a row means
PROTECTION_WORDS = ("protection", "relay", "relays")

_WORDS: dict[str, dict[str, str | None]] = {
    "kind": {
        **dict.fromkeys(["line", "lines", "cable", "overhead line"], "line"),
        **dict.fromkeys(["transformer", "transformers", "trafo", "xfmr"], "transformer"),
        **dict.fromkeys(PROTECTION_WORDS, "protection"),
    },
    # Yes and no are left out on purpose: they could as well mean "may" and "need not".
    "maintain": {"must": "must", "always": "must", "never": "never", "may": None, "optional": None},
}
_CHOICES = {"kind": "protection, line or transformer", "maintain": "must or never"}
_MONTHS = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"


@dataclass(frozen=True, eq=False)
class Entry:
    """One row, under our column names. None is an empty cell."""

    table: InputTable = field(repr=False)
    row: int
    branch: int | str | None = None
    branches: str | None = None
    unit: int | str | None = None
    bus: int | str | None = None
    from_bus: int | str | None = None
    to_bus: int | str | None = None
    circuit: str | None = None
    name: str | None = None
    kind: Literal["line", "transformer", "protection"] | None = None
    rating_mw: float | None = None
    outages_per_year: float | None = None
    repair_hours: float | None = None
    age_years: float | None = None
    install_year: int | None = None
    cost: float | None = None
    crew_hours: float | None = None
    outage_hours: float | None = None
    random_factor: float | None = None
    overload_factor: float | None = None
    repair_factor: float | None = None
    action: str | None = None
    maintain: Literal["must", "never"] | None = None
    avoidable_share: float | None = None
    failure_cost: float | None = None
    lasts_years: float | None = None
    new_age_years: float | None = None
    stuck: float | None = None
    false_trip: float | None = None
    unavailability: float | None = None
    length: float | None = None

    def given(self) -> dict[str, Any]:
        """The cells that are filled."""
        return {
            each.name: value for each in fields(self)[2:] if (value := getattr(self, each.name)) is not None
        }

    def fault(self, problem: str) -> GridmaintError:
        return self.table.fault(self.row, problem)

    def row_from(self, other: "Entry") -> str:
        """This row, as a message about the other one names it."""
        return f"row {self.row}" + f" of sheet {self.table.sheet!r}" * (self.table.sheet != other.table.sheet)


def read_entries(
    table: InputTable, position: Mapping[str, int], only: Collection[str] = (), kv: Floats | float = 1
) -> list[Entry]:
    """An entry for each row, from the columns at these positions."""
    values = {
        column: read_column(table, column, position, kv) for column in position if not only or column in only
    }
    return [
        Entry(table, row.number, **{column: cells[index] for column, cells in values.items()})
        for index, row in enumerate(table.rows)
    ]


def read_column(
    table: InputTable, column: str, position: Mapping[str, int], kv: Floats | float = 1
) -> list[Any]:
    """One of our columns, parsed and checked. `kv` is each row's voltage, or NaN."""
    at = position[column]
    texts = table.texts(at)
    cells: Sequence[Any] = texts
    if column in QUANTITIES:
        cells = _converted(table, column, position, kv)
    elif column in PLACES:
        cells = _numbers_or_names(table, at, figures(position))
    values = []
    for row, text, cell in zip(table.rows, texts, cells, strict=True):
        try:
            values.append(
                None
                if cell == "" or (isinstance(cell, float) and math.isnan(cell))
                else _checked(column, cell)
            )
        except ValueError as error:
            raise table.fault(row.number, f"{table.header[at]} is {text!r}, but {error}.") from None
    return values


def unreadable_years(table: InputTable, at: int) -> list[int]:
    """The rows whose cell in this column is neither a year, a date nor empty."""
    rows = []
    for row in table.rows:
        try:
            _year(folded(cell_text(row.cells[at])))
        except ValueError:
            rows.append(row.number)
    return rows


def figures(position: Mapping[str, int]) -> list[int]:
    """The positions of the columns that hold numbers."""
    return [at for column, at in position.items() if column in QUANTITIES or column in PLACES]


def folded(text: str | None) -> str:
    """A name as it is compared: case and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text or "").casefold().split())


def _converted(
    table: InputTable, column: str, position: Mapping[str, int], kv: Floats | float
) -> list[float]:
    """A column in our unit. Amperes give √3 U I, and a figure by length takes the row's `length`."""
    at, beside = position[column], figures(position)
    into: dict[str, Floats | float] = dict(QUANTITIES[column])
    unit = table.unit(at, into)
    for quantity in into:
        is_stated = unit is not None and unit.quantity == quantity
        if quantity == "current":
            size, needs = math.sqrt(3) * kv, "the case to give both ends one voltage. Give MW"
        elif quantity.endswith(" per length"):
            size = _length_km(table, position) if is_stated else math.nan
            needs = "the row's length, in a column such as `Length (km)`. Add it, or give the whole figure"
        else:
            continue
        into[quantity] = per_unit = 1 / np.where(size > 0, size, np.full(len(table), math.nan))
        for row, text, each in zip(table.rows, table.texts(at), per_unit, strict=True):
            if unit and is_stated and math.isnan(each) and text.lower() not in NO_VALUE:
                raise table.fault(
                    row.number, f"{table.header[at]} is in {unit.written}, which needs {needs}."
                )
    return table.numbers(at, into, beside).tolist()


def _length_km(table: InputTable, position: Mapping[str, int]) -> Floats | float:
    """A length that states no unit could be in miles."""
    unit = table.unit(position["length"], ["length"]) if "length" in position else None
    if unit is None or unit.quantity != "length":
        return math.nan
    return table.numbers(position["length"], QUANTITIES["length"], figures(position))


def _numbers_or_names(table: InputTable, at: int, beside: Sequence[int]) -> list[float | str]:
    names = {
        row.number: text
        for row, text in zip(table.rows, table.texts(at), strict=True)
        if not text.isdecimal() and text.lower() not in NO_VALUE and unit_of(text) != ""
    }
    numbers = iter((table.without(names) if names else table).numbers(at, {}, beside).tolist())
    return [names.get(row.number) or next(numbers) for row in table.rows]


def _checked(column: str, value: Any) -> Any:
    if column in _WORDS:
        if folded(value) not in _WORDS[column].keys() | NO_VALUE:
            raise ValueError(f"should be {_CHOICES[column]}, or empty")
        return _WORDS[column].get(folded(value))
    if column == "install_year":
        return _year(folded(value))
    if column == "branches":
        return None if value.lower() in NO_VALUE else value
    if isinstance(value, str):
        return value
    if value < 0:
        raise ValueError("cannot be negative")
    if column in PLACES:
        if not value.is_integer():
            raise ValueError("should be a whole number")
        return int(value)
    if column == "rating_mw" and value == 0:
        raise ValueError("should be above 0; leave it empty to keep the study's rating")
    if (column in CHANCES and value >= 1) or (column == "avoidable_share" and value > 1):
        raise ValueError(
            f"should be a share of 1, not in per cent. For {value:g}%, write {value / 100:g}, "
            "or put (%) after the header"
        )
    if column == "lasts_years" and value == 0:
        raise ValueError("should be above 0; leave it empty for work that lasts")
    if column == "new_age_years" and value > MAX_AGE_YEARS:
        raise ValueError("should be the asset's age once the work is done, such as 0 for a replacement")
    if column == "age_years" and value > MAX_AGE_YEARS:
        raise ValueError(
            f"should be an age of at most {MAX_AGE_YEARS} years, not the year of building, "
            "which goes under `install_year`"
        )
    return value


def _year(text: str) -> int | None:
    """The year of `1979`, or of a date in any order."""
    if text in NO_VALUE:
        return None
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)  # a thousands mark, from the cell's format
    if SERIAL_DATE.fullmatch(text):
        raise ValueError("should be a year of four digits. If it is a spreadsheet's date, format it as one")
    years = YEAR.findall(text)
    if len(years) != 1 or not re.fullmatch(rf"(?:[-\d ,./:+tz]|{_MONTHS}|[ap]m)*", text):
        raise ValueError("should be a year of four digits, a date that has one, or empty")
    return int(years[0])
