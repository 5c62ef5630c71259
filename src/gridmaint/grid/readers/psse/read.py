"""PSS/E RAW files, revisions 29 to 35."""

from collections import Counter

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import listing
from gridmaint.files.text import decode
from gridmaint.grid.case import Case
from gridmaint.grid.readers.psse.branches import branch_table, read_branches
from gridmaint.grid.readers.psse.buses import bus_table, unit_table
from gridmaint.grid.readers.psse.links import dc_links
from gridmaint.grid.readers.psse.sections import EXPORT, RawFile, split_raw
from gridmaint.grid.readers.psse.substations import split_buses
from gridmaint.grid.readers.psse.terminals import Terminal, terminals


def read_raw(data: bytes, rating_set: str) -> Case:
    notices: list[Notice] = []
    raw = split_raw(decode(data), notices)
    _check_equipment(raw, notices)
    raw = split_buses(raw, notices)
    links = dc_links(raw, notices)
    branches = read_branches(raw, {bus.bus(0): bus.number(2, "BASKV", 0.0) for bus in raw.sections["bus"]})
    if raw.sections["GNE device"]:
        notices.append(
            note(
                "case_data_ignored", "Ignored the GNE device data, and so any power that those devices carry."
            )
        )
    if any(area.loose(2, 0) for area in raw.sections["area"]):
        notices.append(
            note(
                "case_data_ignored",
                "The units' outputs set the flows between areas; the schedules (PDES) are not enforced.",
            )
        )
    return Case(
        base_mva=raw.base_mva,
        buses=bus_table(raw, branches, notices),
        units=unit_table(raw, notices),
        branches=branch_table(raw, branches, rating_set, notices),
        dc_links=links,
        notices=tuple(notices),
    )


def _check_equipment(raw: RawFile, notices: list[Notice]) -> None:
    """All of it must stand at known buses, and should be listed once."""
    buses = {bus.bus(0) for bus in raw.sections["bus"]}
    # A DC line's buses matter only if it is in service, and are checked then.
    found = [terminal for terminal in terminals(raw) if terminal.key.kind not in "DV"]
    strays = [terminal for terminal in found if terminal.key.bus not in buses]
    counts = Counter(terminal.key for terminal in found)
    repeats = sorted({terminal.record.line for terminal in found if counts[terminal.key] > 1})
    if raw.is_change_case:
        if gap := _gap(found, strays, repeats):
            raise GridmaintError(
                f"holds changes to another case (IC is 1), and no whole grid: {gap}. {EXPORT}"
            )
        notices.append(
            note(
                "change_case",
                "The header marks this file as changes to another case (IC is 1). It holds a whole grid, "
                "and is read as one; if that is right, set IC to 0.",
            )
        )
    if strays:
        raise strays[0].record.fault(strays[0].field, "bus", "a bus of the bus data")
    if repeats:
        notices.append(
            warning(
                "repeated_equipment",
                f"Lines {listing(repeats)} of the file list equipment with the same buses and id more than "
                "once. All are kept, where PSS/E would keep only the last; give each its own id, or delete "
                "it.",
            )
        )


def _gap(found: list[Terminal], strays: list[Terminal], repeats: list[int]) -> str:
    """What shows that a file cannot stand by itself, if anything."""
    if strays:
        return f"line {strays[0].record.line} names bus {strays[0].key.bus}, which it lacks"
    if repeats:
        return f"lines {listing(repeats)} name the same equipment"
    kinds = {terminal.key.kind for terminal in found}
    needed = {"load": "LI", "unit": "M", "branch": "B23"}
    return next((f"it has no {name}" for name, letters in needed.items() if kinds.isdisjoint(letters)), "")
