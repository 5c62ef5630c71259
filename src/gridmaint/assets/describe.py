"""What was understood of an asset table, for its user to check against the file."""

from dataclasses import dataclass

from gridmaint.assets.columns import COLUMNS
from gridmaint.assets.register import AssetRegister, ParsedRow

FIRST_ROWS = 5

_UNITS = {
    "rating_mw": "MW", "outages_per_year": "a year", "age_years": "years", "repair_hours": "h",
    "crew_hours": "h", "outage_hours": "h",
}  # fmt: skip


@dataclass(frozen=True)
class ColumnDescription:
    column: str
    header: str  # as the table has it
    filled: int  # the rows that give a value
    smallest: float | None  # None for text
    largest: float | None
    unit: str


@dataclass(frozen=True)
class AssetDescription:
    columns: tuple[ColumnDescription, ...]
    currency: str
    first_rows: tuple[ParsedRow, ...]
    skipped: tuple[str, ...]  # every row that fits no branch


def describe_assets(register: AssetRegister) -> AssetDescription:
    """Each column that was read, with its range, and the first rows as they were parsed."""
    columns = []
    for column in filter(register.headers.__contains__, COLUMNS):
        values = [row[column] for row in register.rows if column in row]
        numbers = [value for value in values if not isinstance(value, str)]
        unit = register.currency if column == "cost" else _UNITS.get(column, "")
        least, most = min(numbers, default=None), max(numbers, default=None)
        columns.append(ColumnDescription(column, register.headers[column], len(values), least, most, unit))
    return AssetDescription(tuple(columns), register.currency, register.rows[:FIRST_ROWS], register.skipped)
