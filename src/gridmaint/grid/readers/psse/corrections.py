"""Impedance correction tables: a factor on a winding's impedance, by its ratio or its phase shift."""

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.psse.records import RawRecord
from gridmaint.grid.readers.psse.sections import RawFile

_RATIOS = (0.5, 1.5)  # PSS/E takes a table that reaches outside these for one of angles


class Corrections:
    def __init__(self, raw: RawFile) -> None:
        self._width = 3 if raw.revision >= 34 else 2  # from revision 34 a factor is complex
        self._tables: dict[float, list[RawRecord]] = {}
        lines: list[RawRecord] = []
        for record in raw.sections["impedance correction"]:
            # A table's first line has its number before the points; from revision 34 more lines may follow.
            filled = max((field + 1 for field, text in enumerate(record.fields) if text), default=0)
            if self._width == 2 or filled % 3 == 1:
                lines = self._tables[record.loose(0, 0)] = []
            lines.append(record)

    def __contains__(self, table: float) -> bool:
        return table in self._tables

    def factor(self, table: float, ratio: float, shift_deg: float) -> complex:
        """Linear between the table's points, and level beyond them."""
        lines = self._tables[table]
        at, factors = [], []
        for line in lines:
            for field in range(line is lines[0], len(line.fields), self._width):
                imaginary = line.number(field + 2, "F", 0.0) if self._width == 3 else 0.0
                if factor := complex(line.number(field + 1, "F", 0.0), imaginary):  # zeros pad and end it
                    at.append(line.number(field, "T", 0.0))
                    factors.append(factor)
        if not at or np.any(np.diff(at) < 0):
            raise GridmaintError(
                f"line {lines[0].line}: this impedance correction table has no points in rising order of T. "
                "Correct it."
            )
        by_angle = at[0] < _RATIOS[0] or at[-1] > _RATIOS[1]
        return complex(np.interp(shift_deg if by_angle else ratio, at, factors))
