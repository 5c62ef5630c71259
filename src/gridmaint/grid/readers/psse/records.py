"""One line of a RAW file, and its fields."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gridmaint.base.errors import GridmaintError


@dataclass(frozen=True)
class RawRecord:
    """One line's fields. They count from 0, and a blank or missing one takes PSS/E's default."""

    line: int
    fields: tuple[str, ...]

    def text(self, index: int, default: str = "") -> str:
        return (self.fields[index] if index < len(self.fields) else "") or default

    def number(self, index: int, name: str, default: float | None = None) -> float:
        if not self.text(index) and default is not None:
            return default
        try:
            value = float(self.text(index).upper().replace("D", "E").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(index, name, "a number")
        return value

    def loose(self, index: int, default: float) -> float:
        """A number that the flows do not depend on, and so no cause to refuse a file."""
        try:
            return self.number(index, "", default)
        except GridmaintError:
            return default

    def positive(self, index: int, name: str, default: float | None = None) -> float:
        if (value := self.number(index, name, default)) <= 0:
            raise self.fault(index, name, "a number above 0")
        return value

    def code(self, index: int, name: str, allowed: range, default: int = 1) -> int:
        if (value := self.number(index, name, default)) not in allowed:
            raise self.fault(index, name, f"a whole number from {allowed[0]} to {allowed[-1]}")
        return int(value)

    def closed(self, index: int) -> bool:
        return self.code(index, "status", range(2)) == 1

    def bus(self, index: int, default: int | None = None) -> int:
        """A minus sign only marks the metered end."""
        value = abs(self.number(index, "bus", default))
        if value % 1 or value >= 2**53:
            raise self.fault(index, "bus", "a whole bus number")
        return int(value)

    def fault(self, index: int, name: str, wanted: str) -> GridmaintError:
        found = f"`{self.text(index)[:30]}`" if self.text(index) else "nothing"
        return GridmaintError(f"line {self.line}, field {index + 1} ({name}): found {found}. Give {wanted}.")


def take(records: Iterator[RawRecord], count: int, first: RawRecord) -> list[RawRecord]:
    """The further lines of an entry that spans several."""
    more = [record for _, record in zip(range(count), records, strict=False)]
    if len(more) < count:
        raise GridmaintError(f"line {first.line}: this entry needs {count + 1} lines. Add the missing ones.")
    return more
