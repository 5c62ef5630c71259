"""The layout of a RAW file: a header, two titles, then sections in an order that the revision fixes."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.grid.readers.psse.fields import Text, split_line
from gridmaint.grid.readers.psse.records import RawRecord, take

REVISIONS = range(29, 36)
EXPORT = f"Export the whole case from PSS/E as RAW, revision {REVISIONS[0]} to {REVISIONS[-1]}."

Line = tuple[int, str]  # its number, and its text

_COMMENT_OR_BLANK = re.compile(r"\s*(?:[/#%!]|@!|$)")
_ONLY_COMMAS = re.compile(r"[\s,]*")  # a spreadsheet's blank line, or a winding with every default
_TWO_TABS = re.compile(r"^[^/]*[^\s/] *\t *\t\s*[^\s/]")
_END_OF_SECTION = re.compile(r"\s*0[\s,]*(/.*|@!.*|end\b.*)?", re.IGNORECASE)
_END_OF_DATA = re.compile(r"\s*Q[\s,]*(/.*)?", re.IGNORECASE)
_BUS_RECORD = re.compile(r"""\s*\d+[\s,]+(['"]).*\1[\s,]+\d+\.?\d*[\s,]+[1-4](?:[\s,/]|$)""")
_REVISIONS_IN_A_COMMENT = (r"rawd(\d\d)\b", r"PSS\S{0,6}?E\W{1,3}(?:(?:rev|v)[a-z]*\W*)?(\d\d)\b")
_REVISION_BY_BUS_FIELDS = {11: 30, 9: 33, 13: 33}
_MOST_AREA_FIELDS = 8


class _RawSection(NamedTuple):
    name: str
    text: Text | None = None  # None if nothing in it is read
    label: str = ""  # what the comment on its last line calls it, if power depends on it
    revisions: range = REVISIONS


_SECTIONS = (
    _RawSection("system-wide", revisions=range(34, 36)),
    _RawSection("bus", Text(names=[1])),
    _RawSection("load", Text(names=[17], ids=[1]), "load"),
    _RawSection("fixed shunt", Text(ids=[1]), "fixed (bus )?shunt", range(31, 36)),
    _RawSection("generator", Text(ids=[1]), "generator"),
    _RawSection("branch", Text(ids=[2]), "branch", range(29, 34)),
    _RawSection("branch", Text(names=[6], ids=[2]), "branch", range(34, 36)),
    _RawSection("switching device", Text(names=[20], ids=[2]), "system switching", range(34, 36)),
    _RawSection("transformer", Text(names=[10], ids=[3, 20]), "transformer( data|$)"),
    _RawSection("area", Text(names=[4])),
    _RawSection("two-terminal DC", Text(names=[0], ids=[8, 15, 16]), "two.terminal"),
    _RawSection("VSC DC", Text(names=[0]), "vsc|voltage source"),
    _RawSection("switched shunt", revisions=range(29, 31)),
    _RawSection("impedance correction", Text()),
    _RawSection("multi-terminal DC", Text(names=[0, 4], ids=[2]), "multi.terminal"),
    _RawSection("multi-section line"),
    _RawSection("zone", Text(names=[1])),
    _RawSection("transfer"),
    _RawSection("owner"),
    _RawSection("FACTS", Text(names=[0, 20, 21]), "facts"),
    _RawSection("switched shunt", revisions=range(31, 36)),
    _RawSection("GNE device", revisions=range(32, 36)),
    _RawSection("induction machine", Text(ids=[1]), "induction", range(33, 36)),
)


class Substation(NamedTuple):
    head: RawRecord  # its number, name, latitude and longitude
    nodes: list[RawRecord]
    breakers: list[RawRecord]
    terminals: list[RawRecord]


_SUBSTATION_TEXT = (Text(names=[1]), Text(names=[3], ids=[2]), Text(names=[3], ids=[2, 4, 5]))


@dataclass(frozen=True)
class RawFile:
    revision: int
    base_mva: float
    is_change_case: bool
    sections: dict[str, list[RawRecord]]  # every section has a key, whether or not this revision has it
    substations: list[Substation]

    def transformers(self) -> Iterator[tuple[RawRecord, RawRecord, list[RawRecord]]]:
        """Each transformer's first line, its impedances, and its two or three windings."""
        records = iter(self.sections["transformer"])
        for head in (record for record in records if any(record.fields)):
            impedances, *windings = take(records, 4 if head.bus(2, 0) else 3, head)
            yield head, impedances, windings

    def dc_lines(self, section: str) -> Iterator[tuple[RawRecord, list[RawRecord]]]:
        """Each two-terminal or VSC line's first line, and its two converters."""
        records = iter(self.sections[section])
        for head in records:
            yield head, take(records, 2, head)

    def induction_machines(self) -> list[RawRecord]:
        """The line of each that starts with its bus. Any further lines hold its circuit's data."""
        return [row for row in self.sections["induction machine"] if re.fullmatch(r"[1-9]\d*", row.text(0))]


def split_raw(text: str, notices: list[Notice]) -> RawFile:
    lines = deque(item for item in enumerate(text.split("\n"), 1) if not item[1].lstrip().startswith("@!"))
    while lines and _COMMENT_OR_BLANK.match(lines[0][1]):
        lines.popleft()
    if not lines:
        raise GridmaintError(f"has no data. {EXPORT}")
    first = lines.popleft()
    for _ in range(2):  # the titles, unless they were blank and an editor took them out
        if lines and not _BUS_RECORD.match(lines[0][1]):
            lines.popleft()
    body = deque(item for item in lines if not _COMMENT_OR_BLANK.match(item[1]))
    while body and _ONLY_COMMAS.fullmatch(body[0][1]):
        body.popleft()
    _check_separators(first, body, notices)
    header = split_line(first[0], re.split(r"""['"]""", first[1])[0], Text())
    if header.loose(0, -1) not in (0, 1) and header.text(0):
        raise GridmaintError(f"line {header.line}: is no RAW header, such as `0, 100.0, 33`. {EXPORT}")
    revision = _revision(header, first[1], body[0] if body else first, notices)
    sections = _sections(body, revision)
    body = deque(item for item in body if not _ONLY_COMMAS.fullmatch(item[1]))
    substations = list(_substations(body)) if revision >= 34 else []
    if left := [number for number, line in body if not (_ends_section(line) or _ends_data(line))]:
        notices.append(
            note(
                "case_data_ignored",
                f"Ignored {counted(len(left), 'line')} past the end of the data, from line {left[0]}.",
            )
        )
    return RawFile(
        revision, header.positive(1, "SBASE", 100.0), header.loose(0, 0) == 1, sections, substations
    )


def _check_separators(first: Line, body: deque[Line], notices: list[Notice]) -> None:
    """For a file that went through a spreadsheet."""
    if re.match(r"\s*[01]\s*;", first[1]):
        raise GridmaintError(
            f"line {first[0]}: has semicolons between its fields. Save it with commas and decimal points."
        )
    if gaps := [number for number, line in body if "," not in line and _TWO_TABS.search(line)]:
        notices.append(
            warning(
                "ambiguous_tabs",
                f"Tabs in a row count as one gap between fields (line {listing(gaps)}). If they stand for "
                "empty cells, the fields after them are misread: save the file with commas.",
            )
        )


def _revision(header: RawRecord, line: str, first_bus: Line, notices: list[Notice]) -> int:
    """Older files name their revision only in the header's comment, or nowhere."""
    in_comment = (re.search(pattern, line, re.IGNORECASE) for pattern in _REVISIONS_IN_A_COMMENT)
    revision = int(header.loose(2, 0)) or next((int(found[1]) for found in in_comment if found), 0)
    if not revision and _BUS_RECORD.match(first_bus[1]):
        count = len(split_line(*first_bus, Text(names=[1])).fields)
        if revision := _REVISION_BY_BUS_FIELDS.get(count, 0):
            notices.append(
                note(
                    "revision_guessed",
                    f"The header names no revision. A bus has {count} fields, so {revision} is taken.",
                )
            )
    if not revision:
        raise GridmaintError(
            f"line {header.line}: names no revision. Add it as the third field, as in `0, 100.0, 33`; "
            f"revisions {REVISIONS[0]} to {REVISIONS[-1]} are read."
        )
    if revision not in REVISIONS:
        raise GridmaintError(f"line {header.line}: revision {revision} is not read. {EXPORT}")
    return revision


def _sections(body: deque[Line], revision: int) -> dict[str, list[RawRecord]]:
    """Takes the sections off the front of `body`."""
    ahead = [section for section in _SECTIONS if revision in section.revisions]
    if revision >= 34 and body and re.match(r"\s*[1-9]", body[0][1]):
        del ahead[0]  # not every writer gives system-wide data
    sections: dict[str, list[RawRecord]] = {section.name: [] for section in _SECTIONS}
    blocks = []
    for place, section in enumerate(ahead):
        lines, end = _block(body)
        if not (body or end) and any(later.name == "FACTS" for later in ahead[place:]):
            raise _cut_short(section.name)
        if section.name != "transformer":
            lines = [line for line in lines if not _ONLY_COMMAS.fullmatch(line[1])]
        blocks.append((section, lines, end))
    _check_order(blocks, revision)
    for section, lines, _ in blocks:
        sections[section.name] = [
            RawRecord(line[0], ()) if section.text is None else split_line(*line, section.text)
            for line in lines
        ]
    for area in sections["area"]:
        if area.loose(0, -1) < 0 or any(area.fields[_MOST_AREA_FIELDS:]):
            raise _misplaced(area.line, "is no area", "area", revision)
    return sections


def _block(body: deque[Line]) -> tuple[list[Line], str]:
    """Takes one section's lines, and the line that ends it if there is one. A line `Q` stays."""
    lines: list[Line] = []
    while body and not _ends_data(body[0][1]):
        line = body.popleft()
        if _ends_section(line[1]):
            return lines, line[1]
        lines.append(line)
    return lines, ""


def _check_order(blocks: list[tuple[_RawSection, list[Line], str]], revision: int) -> None:
    """Only its place says what a section is, so one too few or too many would lose the rest in silence."""
    filled = {section.name for section, lines, _ in blocks if lines}
    for section, lines, end in blocks:
        for other in _SECTIONS:
            labelled = other.label and re.search(rf"end (of )?({other.label})", end.strip(), re.IGNORECASE)
            if lines and labelled and other.name not in filled:
                raise _misplaced(lines[0][0], f"is marked as {other.name} data", section.name, revision)


def _substations(body: deque[Line]) -> Iterator[Substation]:
    """Each is one line of its own and three sections."""
    while body and not _ends_data(body[0][1]) and not _ends_section((head := body.popleft())[1]):
        parts = []
        for text in _SUBSTATION_TEXT:
            lines, end = _block(body)
            if not (body or end):
                raise _cut_short("substation")
            parts.append([split_line(*line, text) for line in lines])
        yield Substation(split_line(*head, Text(names=[1])), *parts)


def _ends_section(line: str) -> bool:
    return bool(_END_OF_SECTION.fullmatch(line))


def _ends_data(line: str) -> bool:
    return bool(_END_OF_DATA.fullmatch(line))


def _cut_short(section: str) -> GridmaintError:
    return GridmaintError(
        f"stops in its {section} data. Copy the file again if it was cut short; "
        "if it is whole, end it with a line `Q`."
    )


def _misplaced(line: int, finding: str, section: str, revision: int) -> GridmaintError:
    return GridmaintError(
        f"line {line}: {finding}, but stands where revision {revision} has its {section} data. "
        "Check the revision in the header, and that each section before, even an empty one, ends with a `0`."
    )
