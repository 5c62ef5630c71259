"""The one currency of an asset table's costs: from their header, their cells or a column of its own."""

from collections.abc import Mapping

from gridmaint.assets.columns import UNITS
from gridmaint.assets.entries import figures
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.tables import Table, header_key
from gridmaint.files.units import same_currency


def currency_column(table: Table, position: Mapping[str, int]) -> list[int]:
    """The position of the column that names each cost's currency, if there is one."""
    named = [at for at, header in enumerate(table.header) if header_key(header) in ("currency", "ccy")]
    return named if "cost" in position and len(named) == 1 else []


def table_currency(table: Table, position: Mapping[str, int], so_far: str) -> str:
    """The currency as it is first written. `so_far` is that of the sheets before."""
    if "cost" not in position or not table.rows:
        return so_far
    costs = table.number_column(position["cost"], UNITS["cost"], figures(position))
    written = [(table.rows[0].number, costs.currency)]
    for at in currency_column(table, position):
        rows = zip(table.rows, table.texts(at), costs.values, strict=True)
        written += [(row.number, text) for row, text, cost in rows if cost is not None]
    for row, currency in written:
        if currency.lower() not in NO_VALUE:
            if so_far and not same_currency(so_far, currency):
                raise table.fault(row, f"the costs mix {so_far} and {currency}. Use one currency.")
            so_far = so_far or currency
    return so_far
