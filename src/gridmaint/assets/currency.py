"""The one currency of a table's costs: from their header, their cells or a column of its own."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from gridmaint.assets.columns import COSTS, QUANTITIES
from gridmaint.assets.entries import figures
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import listing
from gridmaint.files.cells import header_key
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable
from gridmaint.files.units import same_currency


def currency_column(table: InputTable, position: Mapping[str, int]) -> list[int]:
    """The position of the column that names each cost's currency, if there is one."""
    named = [at for at, header in enumerate(table.header) if header_key(header) in ("currency", "ccy")]
    return named if "cost" in position and len(named) == 1 else []


def table_currency(sheets: Sequence[tuple[InputTable, Mapping[str, int]]]) -> tuple[str, list[Notice]]:
    """The currency as it is first written, and a warning if a currency column speaks against it.

    Such a column may be about something else, such as the contract, so it stops no study.
    """
    of_costs = ""
    named: list[tuple[str, str]] = []
    for (table, position), column in product(sheets, COSTS):
        if column not in position or not table.rows:
            continue
        costs = table.number_column(position[column], QUANTITIES[column], figures(position))
        if of_costs and costs.currency and not same_currency(of_costs, costs.currency):
            raise table.fault(
                table.rows[0].number, f"the costs mix {of_costs} and {costs.currency}. Use one currency."
            )
        of_costs = of_costs or costs.currency
        sheet = f" of {table.sheet!r}" * (len(sheets) > 1)
        for at in currency_column(table, position) if column == "cost" else ():
            named += [
                (f"row {row.number}{sheet}", text)
                for row, text, cost in zip(table.rows, table.texts(at), costs.values, strict=True)
                if not math.isnan(cost) and text.lower() not in NO_VALUE
            ]
    first = of_costs or (named[0][1] if named else "")
    if others := [f"{place} ({text[:20]})" for place, text in named if not same_currency(first, text)]:
        text = (
            f"the costs seem to mix currencies: {first[:20]}, and another in {listing(others, 5)}. They are "
            "added up as they stand, so convert them to one"
        )
        return of_costs, [warning("currencies_mixed", text)]
    return first, []
