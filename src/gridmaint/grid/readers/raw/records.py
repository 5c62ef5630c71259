"""The layout of a PSS/E RAW file: a header, then sections of records in an order that the revision fixes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridmaint.base.errors import GridmaintError

REVISIONS = range(29, 36)

_FIELD = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^\s,/'"]+)|(?=,))\s*,?""")
_END_OF_SECTION = re.compile(r"\s*0\s*,?\s*(/.*|end\b.*)?", re.IGNORECASE)
_END_OF_DATA = re.compile(r"\s*Q\s*(/.*)?", re.IGNORECASE)
_EXPORT = f"Export the whole case from PSS/E as RAW, revision {REVISIONS[0]} to {REVISIONS[-1]}."


@dataclass(frozen=True)
class Record:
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


@dataclass(frozen=True)
class RawFile:
    revision: int
    base_mva: float
    sections: dict[str, list[Record]]  # every section has a key, whether or not this revision has it


def split_raw(text: str) -> RawFile:
    lines = [item for item in enumerate(text.split("\n"), 1) if not item[1].lstrip().startswith("@!")]
    first = next((index for index, (_, line) in enumerate(lines) if line.strip()), None)
    if first is None:
        raise GridmaintError(f"has no data. {_EXPORT}")
    header = _record(*lines[first])
    revision = _revision(header, lines[first][1])
    if header.code(0, "IC", range(2), 0):
        raise GridmaintError(f"holds changes to another case (IC is 1), and no whole grid. {_EXPORT}")
    body = [item for item in lines[first + 3 :] if item[1].strip()]  # two title lines follow the header
    has_settings = revision >= 34 and bool(body) and not re.match(r"\s*[1-9]", body[0][1])
    sections = _sections(body, _section_names(revision, has_settings))
    return RawFile(revision, header.positive(1, "SBASE", 100.0), sections)


def take(records: Iterator[Record], count: int, first: Record) -> list[Record]:
    """The further lines of an entry that spans several."""
    more = [record for _, record in zip(range(count), records, strict=False)]
    if len(more) < count:
        raise GridmaintError(f"line {first.line}: this entry needs {count + 1} lines. Add the missing ones.")
    return more


def _revision(header: Record, line: str) -> int:
    # Older files name their revision only in the header's comment.
    in_comment = re.search(r"PSS\S*E-(\d\d)", line, re.IGNORECASE)
    stated = header.text(2) or (in_comment[1] if in_comment else "")
    if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]*)?", stated):
        raise GridmaintError(f"line {header.line}: is no RAW header with a revision in field 3. {_EXPORT}")
    if (revision := int(float(stated))) not in REVISIONS:
        raise GridmaintError(f"line {header.line}: revision {revision} is not read. {_EXPORT}")
    return revision


def _section_names(revision: int, has_settings: bool) -> dict[str, bool]:
    """All sections in their order, and whether this file has each."""
    return {
        "system-wide": has_settings, "bus": True, "load": True, "fixed shunt": revision >= 31,
        "generator": True, "branch": True, "switching device": revision >= 34, "transformer": True,
        "area": True, "two-terminal DC": True, "VSC DC": True, "early switched shunt": revision < 31,
        "impedance correction": True, "multi-terminal DC": True, "multi-section line": True, "zone": True,
        "transfer": True, "owner": True, "FACTS": True, "switched shunt": revision >= 31,
        "GNE device": revision >= 32, "induction machine": revision >= 33, "substation": revision >= 34,
    }  # fmt: skip


def _sections(body: list[tuple[int, str]], names: dict[str, bool]) -> dict[str, list[Record]]:
    sections: dict[str, list[Record]] = {name: [] for name in names}
    ahead = [name for name, present in names.items() if present]
    for number, line in body:
        if not ahead or _END_OF_DATA.fullmatch(line):
            return sections
        if _END_OF_SECTION.fullmatch(line):
            ahead.pop(0)
        else:
            sections[ahead[0]].append(_record(number, line))
    if "FACTS" in ahead:
        raise GridmaintError(
            f"stops in its {ahead[0]} data. Copy the file again if it was cut short; "
            "if it is whole, end it with a line `Q`."
        )
    return sections


def _record(number: int, line: str) -> Record:
    """Commas or blanks part the fields, and a slash outside quotes starts a comment."""
    fields, position = [], 0
    while found := _FIELD.match(line, position):
        fields.append((found[1] or found[2] or found[3] or "").strip())
        position = found.end()
    if line[position:].lstrip()[:1] in ("'", '"'):
        raise GridmaintError(f"line {number}: a quote is never closed. Close it, or take it out of the name.")
    return Record(number, tuple(fields))
