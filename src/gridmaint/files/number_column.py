"""A column of cells -> numbers. What one cell leaves open, its header and its neighbours may settle."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from gridmaint.files.cells import Cell, Formatted, cell_text
from gridmaint.files.numerals import NO_VALUE, DecimalMark, decimal_marks, read_number, two_readings, unit_of
from gridmaint.files.units import CURRENCIES, HOURS_IN, MONEY, as_written, changes_size, currency_in

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


class CellError(Exception):
    """What is wrong with the cell at this position, worded to follow the column's header."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


class NumberColumn(NamedTuple):
    values: list[float | None]  # None where there is no value
    currency: str  # as it is written
    proves_its_mark: bool  # so that a `1.200` in it rests on no other column


def read_column(
    cells: Sequence[Cell],
    units: Collection[str],
    header_unit: str,
    marks_beside: Callable[[], set[DecimalMark]],
    between_commas: bool,
) -> NumberColumn:
    """Cells may carry one of `units`, or else are in `header_unit`. Percentages and times are converted.

    `1,234` is settled by the column's other numbers, else by those beside it, else by a comma separator.
    """
    typed = {cell_text(cell) for cell in cells if isinstance(cell, str)}
    own = decimal_marks(typed)
    mark: DecimalMark | None = None
    proven = False
    if any("." in text or "," in text for text in typed):
        if proven := len(marks := own or marks_beside()) == 1:
            mark = next(iter(marks))
        elif between_commas and not any("," in text for text in typed):
            mark = "."
    currency = _currency(cells, header_unit) if "$" in units else ""
    # Sums of money have no three decimals, unless they are in millions or the column shows that they do.
    in_cents = currency.lower() in MONEY and not any(
        re.search(r"[.,]\d{3,}\D*$", text) and not two_readings(text) and decimal_marks([text]) & set(text)
        for text in typed
    )
    # `$2.5` is not in cents either, but is weaker proof: it settles `$1.250`, and leaves a doubt.
    in_tenths = in_cents and len(own) == 1 and any(re.search(r"[.,]\d\D*$", text) for text in typed)
    in_cents = in_cents and not in_tenths
    default_unit = header_unit.lower() if header_unit.lower() in units else ""
    values = []
    for index, cell in enumerate(cells):
        try:
            if isinstance(cell, float):
                values.append(_stored(cell, units, default_unit))
            else:
                text = cell_text(cell)
                # A script may give a bare number three decimals, but puts no currency beside it.
                bare = in_cents and not unit_of(text)
                computed = bare and mark is not None and not text.endswith("00")
                against = mark if proven or bare else None
                its_mark = _money_mark(text, against) if in_cents and not computed else mark
                values.append(_typed(text, its_mark, units, default_unit))
        except ValueError as error:
            raise CellError(index, f"{cell_text(cell)[:60]!r} {error}.") from None
    return NumberColumn(values, currency, len(own) == 1 and not in_tenths)


def _stored(cell: float, units: Collection[str], default_unit: str) -> float | None:
    shown = cell.unit if isinstance(cell, Formatted) else ""
    unit = shown.lower()
    if unit not in units and (unit == "%" or changes_size(unit)):
        raise ValueError(
            f"is shown in {shown} by the cell's number format. Write a plain number, in the column's unit"
        )
    if unit == "%":
        return float(cell)
    unit = unit if unit in units else default_unit
    return cell / 100 if unit == "%" else cell * HOURS_IN.get(unit, 1)


def _typed(text: str, mark: DecimalMark | None, units: Collection[str], default_unit: str) -> float | None:
    if text.lower() in NO_VALUE:
        return None
    if "h" in units and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    if "$" in units and "-" in text and text.lower().strip("- ") in MONEY:
        return 0.0  # as the accounting format shows it
    value, unit = read_number(text + "%" * (default_unit == "%" and "%" not in text), mark, units)
    return value * HOURS_IN.get(unit or default_unit, 1)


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
            raise CellError(index, f"mixes {mixed}. Use one currency.")
        written = written or as_written(unit, text)
    return written
