"""A column of cells -> numbers. What one cell leaves open, its header and its neighbours may settle."""

import math
import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.files.cells import Cell, CellError, Formatted, cell_text
from gridmaint.files.measures import UnitOfMeasure, is_unit, unit_in
from gridmaint.files.numerals import NO_VALUE, DecimalMark, decimal_marks, read_number, two_readings, unit_of
from gridmaint.files.units import CURRENCIES, MONEY, SCALED_MONEY, as_written, currency_in

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


class NumberColumn(NamedTuple):
    values: Floats  # NaN where there is no value
    currency: str = ""  # as it is written
    proves_its_mark: bool = True  # so that a `1.200` in it rests on no other column


def read_numbers(
    cells: Sequence[Cell], wanted: Collection[str], unit: UnitOfMeasure, beside: set[DecimalMark],
    between_commas: bool,
) -> tuple[NumberColumn, list[str]]:  # fmt: skip
    """Each cell in the base unit of its quantity, and that quantity. One with no unit of its own has `unit`.

    `1,234` is settled by the column's other numbers, else by the marks beside it, else by a comma separator.
    """
    typed = {cell_text(cell) for cell in cells if isinstance(cell, str)}
    own = decimal_marks(typed)
    proven = len(own or beside) == 1
    mark = next(iter(own or beside)) if proven else None
    if not proven and between_commas and not any("," in text for text in typed):
        mark = "."
    currency = _currency(cells, unit.written) if "money" in wanted else ""
    # Sums of money have no three decimals, unless they are in millions or the column shows that they do.
    in_cents = currency.lower() in MONEY and not any(
        re.search(r"[.,]\d{3,}\D*$", text) and not two_readings(text) and decimal_marks([text]) & set(text)
        for text in typed
    )
    # `$2.5` is not in cents either, but is weaker proof: it settles `$1.250`, with a warning.
    in_tenths = in_cents and len(own) == 1 and any(re.search(r"[.,]\d\D*$", text) for text in typed)
    read = []
    for index, cell in enumerate(cells):
        text, its_mark = cell_text(cell), mark
        try:
            if isinstance(cell, str) and in_cents and not in_tenths:
                # A script may give a bare number three decimals, but puts no currency beside it.
                bare = not unit_of(text)
                if not (bare and mark and not text.endswith("00")):
                    its_mark = _money_mark(text, mark if proven or bare else None)
            read.append(
                _stored(cell, wanted, unit)
                if isinstance(cell, float)
                else _typed(text, its_mark, wanted, unit)
            )
        except ValueError as error:
            raise CellError(index, f"{text[:60]!r} {error}") from None
    values = np.array([value for value, _ in read], dtype=float)
    return NumberColumn(values, currency, len(own) == 1 and not in_tenths), [kind for _, kind in read]


def _own_unit(text: str, wanted: Collection[str]) -> UnitOfMeasure | None:
    """The unit beside a number, if it is a wanted one. A `k€` among sums in euros is not."""
    unit = unit_in(f"({text})", wanted) if text and is_unit(text) else None
    return unit if unit and unit.quantity in wanted and not SCALED_MONEY.fullmatch(text.lower()) else None


def _stored(cell: float, wanted: Collection[str], unit: UnitOfMeasure) -> tuple[float, str]:
    shown = cell.unit if isinstance(cell, Formatted) else ""
    own = _own_unit(shown, wanted)
    if shown and not own and is_unit(shown) and shown.lower() not in MONEY:
        raise ValueError(
            f"is shown in {shown} by the cell's number format. Write a plain number, in the column's unit"
        )
    return (float(cell), "share") if shown == "%" else _in_base_unit(cell, own or unit)


def _typed(
    text: str, mark: DecimalMark | None, wanted: Collection[str], unit: UnitOfMeasure
) -> tuple[float, str]:
    if text.lower() in NO_VALUE:
        return math.nan, ""
    if "time" in wanted and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600, "time"
    if "money" in wanted and "-" in text and text.lower().strip("- ") in MONEY:
        return 0.0, ""  # as the accounting format shows it
    beside = "" if text[0].isdigit() and text[-1].isdigit() else unit_of(text) or ""
    own = _own_unit(beside, wanted)
    value = read_number(text, mark, [beside] if own else [])[0]
    return (value, "share") if beside == "%" else _in_base_unit(value, own or unit)


def _in_base_unit(value: float, unit: UnitOfMeasure) -> tuple[float, str]:
    # Shifting the exponent keeps 0.7% exactly equal to 0.007.
    return float(
        Decimal(str(float(value))).scaleb(-2)
    ) if unit.size == 0.01 else value * unit.size, unit.quantity


def _money_mark(text: str, mark: DecimalMark | None) -> DecimalMark | None:
    """The mark under which `€ 60.000` is sixty thousand, unless the file speaks against that."""
    if not (readings := two_readings(text)):
        return mark
    as_thousands: DecimalMark = "," if re.search(r"\d\.\d", text) else "."
    if mark not in (None, as_thousands):
        small, large = readings
        raise ValueError(
            f"could mean {small} or {large}: money has no three decimals, but this file's decimal mark "
            f"seems to be {mark!r}. Write {small} or {large}"
        )
    return as_thousands


def _currency(cells: Sequence[Cell], header_unit: str) -> str:
    """The one currency of the header and the cells. `€` and `EUR` are one."""
    written = header_unit if currency_in(header_unit.lower()) else ""
    codes = CURRENCIES.get(currency_in(written.lower()))
    for index, cell in enumerate(cells):
        text = cell.unit if isinstance(cell, Formatted) else cell_text(cell)
        unit = text.lower() if isinstance(cell, Formatted) else unit_of(text)
        if unit not in CURRENCIES:
            continue
        codes = CURRENCIES[unit] & (codes or CURRENCIES[unit])
        if not codes:
            mixed = " and ".join(sorted([written, as_written(unit, text)]))
            raise CellError(index, f"mixes {mixed}. Use one currency")
        written = written or as_written(unit, text)
    return written
