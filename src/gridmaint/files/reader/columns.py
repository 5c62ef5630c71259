"""Where a column's cells wait until they are asked for. Millions of them cannot each be an object."""

import contextlib
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.files.cells import Cell, Formatted, cell_text
from gridmaint.files.numerals import NO_VALUE, DecimalMark


class ListColumn:
    def __init__(self, cells: Sequence[Cell]) -> None:
        self._cells = cells

    def distinct(self, rows: Ints) -> tuple[list[Cell], Ints]:
        """The different cells of these rows, and for each row the position of its cell among them."""
        cells = [self._cells[row] for row in rows.tolist()]
        keys = [(cell, cell.unit) if isinstance(cell, Formatted) else cell for cell in cells]
        found = dict(zip(keys, cells, strict=True))
        code = {key: place for place, key in enumerate(found)}
        return list(found.values()), np.array([code[key] for key in keys], dtype=np.int64)

    def matches(self, rows: Ints, pattern: str) -> Bools:
        cells, codes = self.distinct(rows)
        search = re.compile(pattern).search
        return np.array([search(cell_text(cell)) is not None for cell in cells], dtype=bool)[codes]

    def plain_numbers(self, rows: Ints, mark: DecimalMark | None) -> Floats | None:
        """The numbers of these rows, if none of them needs a closer look."""
        return None


class ArrowColumn(ListColumn):
    """Loaded when first needed. `as_cell` turns one of Arrow's values into a cell."""

    def __init__(self, load: Callable[[], Any], as_cell: Callable[[Any], Cell]) -> None:
        self._load, self._as_cell = load, as_cell

    @cached_property
    def _array(self) -> Any:
        return self._load()

    def distinct(self, rows: Ints) -> tuple[list[Cell], Ints]:
        encoded = self._take(rows).combine_chunks().dictionary_encode(null_encoding="encode")
        cells = ["" if value is None else self._as_cell(value) for value in encoded.dictionary.to_pylist()]
        return cells, encoded.indices.to_numpy()

    def matches(self, rows: Ints, pattern: str) -> Bools:
        import pyarrow.compute as pc

        texts = pc.utf8_trim_whitespace(self._take(rows).cast("string"))
        return pc.match_substring_regex(texts.fill_null(""), pattern).to_numpy()

    def plain_numbers(self, rows: Ints, mark: DecimalMark | None) -> Floats | None:
        import pyarrow as pa
        import pyarrow.compute as pc

        column = self._take(rows)
        if pa.types.is_string(column.type):
            if mark != "." and pc.any(pc.match_substring(column, ".")).as_py():
                return None
            column = pc.replace_substring(column, ",", ".") if mark == "," else column
        elif not (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
            return None
        for tidy in (False, True):
            if tidy:
                column = pc.utf8_trim_whitespace(column)
                column = pc.if_else(pc.is_in(pc.utf8_lower(column), pa.array(NO_VALUE)), None, column)
            with contextlib.suppress(pa.ArrowInvalid):
                numbers = column.cast(pa.float64(), safe=False).to_numpy()
                return None if np.isinf(numbers).any() else numbers
        return None

    def _take(self, rows: Ints) -> Any:
        if len(rows) and (np.diff(rows) == 1).all():
            return self._array.slice(rows[0], len(rows))
        return self._array.take(rows)
