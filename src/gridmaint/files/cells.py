"""The cells and rows of a table, whatever file they came from."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, Self

from gridmaint.base.wording import listing

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose result the workbook does not hold
EMPTY = "is empty. It needs a header row, and rows below it."

Cell = str | float
"""A float is a number that the file stored as one, and so needs no guess at its decimal mark."""

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")

# A spreadsheet set to another separator starts a new cell after any of these, even inside quotes.
_CELL_START, _FORMULA = r"(^|[;\t\r\n])", r"(?=['\"\s]*[-=+@])"


class Formatted(float):
    """A workbook's number, and the unit that its format prints. With `%`, the number is a share of 1."""

    __slots__ = ("unit",)
    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number


class CellError(ValueError):
    """What is wrong with the cell at this position, worded to follow the column's header."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


class TableRow(NamedTuple):
    number: int  # as a spreadsheet counts, from 1
    cells: Sequence[Cell]

    @property
    def texts(self) -> list[str]:
        return [cell_text(cell) for cell in self.cells]


def header_key(header: str) -> str:
    """What is left of a header when case, spacing and punctuation do not count."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", header).casefold())


def cell_text(cell: Cell) -> str:
    """A cell as text, without the spaces around it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)).strip()


def as_safe_text(text: str) -> str:
    """With a `'` before whatever a spreadsheet would run as a formula."""
    text = re.sub(r"\r\n?", "\n", text)
    is_number = re.fullmatch(r"-\d*\.?\d+([eE][-+]?\d+)?%?", text)
    return text if is_number else re.sub(_CELL_START + _FORMULA, r"\1'", text)


def as_typed(text: str) -> str:
    """Without those marks again."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", text) if "'" in text else text


def starts_with_digit(text: str) -> bool:
    """Whether a text starts as a number or a time does."""
    return re.match(r"[-+−]?[.,]?\d", text) is not None


def rows_named(numbers: Sequence[int]) -> str:
    """`row 3`, or `rows 3, 5 to 9 and 12`, of rising numbers."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 3 else run)]
    return f"row{'s' * (len(numbers) > 1)} {listing(parts, 20)}"
