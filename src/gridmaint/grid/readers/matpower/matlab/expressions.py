"""The value of a MATLAB expression, worked out while it is parsed by recursive descent."""

import functools
import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from gridmaint.grid.readers.matpower.matlab import values
from gridmaint.grid.readers.matpower.matlab.statements import STRING
from gridmaint.grid.readers.matpower.matlab.values import Matrix, Subscript

NAME = r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*"
MAX_ROWS = 400_000

# From the loosest binding to the tightest. Signs and powers bind tighter still.
_LEVELS = (r"\|\|", "&&", r"\|(?!\|)", "&(?!&)", "[=~<>]=|[<>]", ":", "[-+]", r"\.?[*/]")
_NUMBER = r"(?:[0-9]+(?:\.(?![*/^'])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_SIGNED_CELL = re.compile(r"[^\S\n]+[-+]\S")
_PLAIN_ROW = re.compile(r"(?:[-+0-9.eE \t\v]++|,(?!\s*,))++(?=[;\n\]])")
_MAX_DEPTH = 20


@functools.cache
def _after_any_blanks(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"[^\S\n]*+({pattern})")


class Parser:
    """Reads `text` from `position` on. After a ValueError, `position` is where the fault lies."""

    def __init__(self, text: str, variables: Mapping[str, Matrix], position: int = 0) -> None:
        self.text = text
        self.position = position
        self._variables = variables
        self._in_table = [False]  # for each open bracket, whether a blank there ends a value
        self._ends: list[int] = []  # what `end` means in each open subscript

    def rest(self) -> Matrix:
        """The value of all the remaining text."""
        value = self._expression()
        self.expect(r"\Z")
        return value

    def accept(self, pattern: str) -> str | None:
        """Step over blanks and the pattern, if it comes next."""
        found = _after_any_blanks(pattern).match(self.text, self.position)
        if found:
            self.position = found.end()
        return found[1] if found else None

    def expect(self, pattern: str) -> None:
        if self.accept(pattern) is None:
            raise self._unexpected()

    def subscripts(self, table: Matrix | None) -> list[Subscript]:
        """What follows an opening parenthesis: a table's subscripts, or a function's arguments."""
        self._open(in_table=False)
        found: list[Subscript] = []
        while not found or self.accept(","):
            if table is not None:
                self._ends.append(values.extent(table, len(found), 2 if found or self._comma_ahead() else 1))
            found.append(None if self.accept(r":(?=\s*[,)])") else self._expression())
            if table is not None:
                self._ends.pop()
        self.expect(r"\)")
        self._in_table.pop()
        return found

    def _expression(self, level: int = 0) -> Matrix:
        if level == len(_LEVELS):
            return self._signed()
        value = self._expression(level + 1)
        while not self._sign_starts_a_cell() and (operator := self.accept(_LEVELS[level])):
            right = self._expression(level + 1)
            if operator != ":":
                value = values.operate(operator, value, right)
            elif self.accept(":"):
                value = values.span(value, right, self._expression(level + 1))
            else:
                value = values.span(value, values.scalar(1), right)
        return value

    def _signed(self, *, exponent: bool = False) -> Matrix:
        signs = []
        while sign := self.accept("[-+~]"):
            signs.append(sign)
        value = self._operand() if exponent else self._power()
        for sign in reversed(signs):
            number = values.numeric(value)
            value = number == 0 if sign == "~" else -number if sign == "-" else number
        return value

    def _power(self) -> Matrix:
        value = self._operand()
        while operator := self.accept(r"\.?\^|(?<!\s)\.?'"):
            transposed = operator.endswith("'")
            value = value.T if transposed else values.operate(operator, value, self._signed(exponent=True))
        return value

    def _operand(self) -> Matrix:
        if number := self.accept(_NUMBER):
            return values.scalar(float(number.lower().replace("d", "e")))
        if string := self.accept(STRING):
            return values.scalar(string[1:-1].replace(2 * string[0], string[0]))
        if self.accept(r"[\[{]"):
            return self._table()
        if self.accept(r"\("):
            self._open(in_table=False)
            value = self._expression()
            self.expect(r"\)")
            self._in_table.pop()
            return value
        if name := self.accept(NAME):
            return self._named(name)
        raise self._unexpected()

    def _named(self, name: str) -> Matrix:
        if name == "end" and self._ends:
            return values.scalar(float(self._ends[-1]))
        table = self._variables.get(name)
        if self.accept(r"(?<!\s)\(" if self._in_table[-1] else r"\("):
            subscripts = self.subscripts(table)
            return values.call(name, subscripts) if table is None else values.take(table, subscripts)
        if table is not None:
            return table
        return values.scalar(values.CONSTANTS[name]) if name in values.CONSTANTS else values.call(name, [])

    def _table(self) -> Matrix:
        self._open(in_table=True)
        opening = self.position
        rows: dict[int, Matrix] = {}  # by where each starts
        while self.accept(r"[;\s]*") is not None and not self.accept(r"[\]}]"):
            start = self.position
            if (row := self._row()).size:
                rows[start] = row
            if len(rows) > MAX_ROWS:
                raise ValueError(f"this table has more than {MAX_ROWS:,} rows, which is the limit")
        self._in_table.pop()
        self._refuse_decimal_commas(opening)
        widths = Counter(row.shape[1] for row in rows.values())
        if len(widths) > 1:
            usual = widths.most_common(1)[0][0]
            self.position, row = next(item for item in rows.items() if item[1].shape[1] != usual)
            raise ValueError(f"this row has {row.shape[1]} values where the others have {usual}")
        return values.join(list(rows.values()), axis=0)

    def _row(self) -> Matrix:
        # Nearly every row is plain numbers, which need no grammar.
        if plain := _PLAIN_ROW.match(self.text, self.position):
            try:
                row = np.array([plain.group().replace(",", " ").split()], dtype=float)
            except ValueError:
                pass  # such as `1 - 2`
            else:
                self.position = plain.end()
                return row
        cells = []
        while self.accept(r"(?=[;\n\]}])") is None:
            cells.append(self._cell())
            self.expect(r",|(?<=\s)|(?=[;\n\]}])")
        return values.join(cells, axis=1)

    def _cell(self) -> Matrix:
        """A lone name or number takes a short cut past the levels of operators."""
        if self.accept(rf"(?=(?:{STRING})[,;\n])") is not None:
            return self._operand()
        number = self.accept(r"[-+]?[0-9]+\.?[0-9]*(?=[ \t]+[-+]?[0-9]|[,;])")
        return values.scalar(float(number)) if number else self._expression()

    def _refuse_decimal_commas(self, opening: int) -> None:
        """MATLAB itself would read `1 2 0,06` as four numbers, and shift every later column."""
        body = self.text[opening : self.position]
        if "." in body or "," not in body:
            return
        if found := re.search(r"[0-9][ \t]+-?([0-9]+,[0-9]+)(?=[\s;\]])", body):
            self.position = opening + found.start()
            raise ValueError(
                f"`{found[1]}` may be one number or two; use decimal points, or a blank after the comma"
            )

    def _sign_starts_a_cell(self) -> bool:
        """`[1 -2]` has two cells, and `[1 - 2]` and `[1-2]` have one."""
        return self._in_table[-1] and bool(_SIGNED_CELL.match(self.text, self.position))

    def _comma_ahead(self) -> bool:
        depth = 0
        for mark in re.compile(r"[()\[\],]").finditer(self.text, self.position):
            depth += (mark.group() in "([") - (mark.group() in ")]")
            if depth < 0 or (depth == 0 and mark.group() == ","):
                return depth == 0
        return False

    def _open(self, *, in_table: bool) -> None:
        self._in_table.append(in_table)
        if len(self._in_table) > _MAX_DEPTH:
            raise ValueError("the brackets are nested too deeply")

    def _unexpected(self) -> ValueError:
        words = self.text[self.position : self.position + 20].split()
        return ValueError(f"`{words[0]}` is not expected here" if words else "the statement stops short")
