"""Which branch, or which component of another simulator, each row of an asset table means."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Sequence

from gridmaint.assets.entries import Entry, folded
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.tables import Table
from gridmaint.grid.labels import branch_index, branch_label
from gridmaint.grid.model import Grid

Buses = tuple[int, int]


def match_branches(table: Table, entries: Sequence[Entry], grid: Grid) -> tuple[list[int], list[str]]:
    """The branch number of each entry, and notes on what was assumed."""
    lookup = _Lookup(grid)
    index_of: dict[Entry, int] = {}
    parallel: dict[tuple[Buses, str], list[Entry]] = defaultdict(list)
    # Rows that give only a name go last, because another row may be what gives a branch that name.
    located = [entry for entry in entries if (entry.branch, entry.from_bus, entry.to_bus) != (None,) * 3]
    for entry in located:
        fits = lookup.fitting(table, entry)
        if len(fits) == 1:
            index_of[entry] = fits[0]
        else:
            parallel[lookup.buses[fits[0]], folded(entry.action)].append(entry)

    told_apart = {lookup.buses[index] for index in index_of.values()}
    for (buses, _), group in parallel.items():
        circuits = lookup.by_buses[buses]
        if len(group) != len(circuits) or buses in told_apart or any(entry.circuit for entry in group):
            raise table.fault(
                group[0].row,
                f"{len(circuits)} branches join buses {_pair(buses)}: {lookup.labels(circuits)}. "
                "Say which one each row means, in a `circuit` or `branch` column.",
            )
        index_of.update(zip(group, circuits, strict=True))

    for entry, index in index_of.items():
        if entry.name:
            lookup.by_name[folded(entry.name)].add(index)
    for entry in entries:
        if entry not in index_of:
            index_of[entry] = lookup.named(table, entry)

    pairs = [_pair(buses) for buses in dict.fromkeys(buses for buses, _ in parallel)]
    note = f"the rows for parallel branches name no circuit, and were taken in order (buses {listing(pairs)})"
    return [int(grid.branches.number[index_of[entry]]) for entry in entries], [note] if pairs else []


def match_components(table: Table, entries: Sequence[Entry], names: Sequence[str]) -> list[int]:
    """The component number of each entry. Names that are all whole numbers are their own numbers."""
    numbered = all(name.isdecimal() for name in names)
    name_of = {int(name) if numbered else position: name for position, name in enumerate(names, start=1)}
    by_name: dict[str, list[int]] = defaultdict(list)
    for number, name in name_of.items():
        by_name[_code(name)].append(number)

    numbers = []
    for entry in entries:
        named = by_name.get(_code(entry.name or ""), [])
        named = [number for number in named if name_of[number] == entry.name] or named
        if entry.branch is None and len(named) == 1:
            numbers.append(named[0])
        elif entry.branch is None:
            problem = f"no one component is named {entry.name!r}" if entry.name else "names no component"
            raise table.fault(entry.row, f"{problem}. {_suggest(entry.name, names, 'The cascades have')}")
        elif entry.branch not in name_of:
            raise table.fault(
                entry.row, f"the cascades have no component {entry.branch}, only {listing(name_of)}."
            )
        elif entry.name and entry.branch not in named and (named or not numbered):
            raise table.fault(
                entry.row,
                f"component {entry.branch} is {name_of[entry.branch]!r}, not {entry.name!r}. Correct one.",
            )
        else:
            numbers.append(entry.branch)
    return numbers


class _Lookup:
    """Positions in `grid.branches`, by each thing that a row may say."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        branches, bus = grid.branches, grid.buses.number
        ends = zip(bus[branches.from_index].tolist(), bus[branches.to_index].tolist(), strict=True)
        self.buses: list[Buses] = [(min(pair), max(pair)) for pair in ends]
        self.by_buses: dict[Buses, list[int]] = defaultdict(list)
        self.by_name: dict[str, set[int]] = defaultdict(set)
        for index, name in enumerate(branches.name):
            self.by_buses[self.buses[index]].append(index)
            if name:
                self.by_name[folded(name)].add(index)

    def labels(self, indices: Iterable[int]) -> str:
        return listing((branch_label(self.grid, index) for index in sorted(indices)), 5)

    def fitting(self, table: Table, entry: Entry) -> list[int]:
        """The branches that agree with all that a row says: one, or several in parallel."""
        if entry.branch is not None:
            fits = [self._numbered(table, entry, entry.branch)]
        elif entry.from_bus is None or entry.to_bus is None:
            raise table.fault(entry.row, "gives only one of from_bus and to_bus. Give both.")
        else:
            fits = self._between(table, entry, entry.from_bus, entry.to_bus)
        fits = self._on_circuit(table, entry, fits)
        if namesakes := self.by_name.get(folded(entry.name)):
            if namesakes.isdisjoint(fits):
                raise table.fault(
                    entry.row,
                    f"{entry.name!r} is the case's name for branch {self.labels(namesakes)}, but the rest "
                    f"of the row means branch {self.labels(fits)}. Correct one of them.",
                )
            fits = [index for index in fits if index in namesakes]
        return fits

    def named(self, table: Table, entry: Entry) -> int:
        """The one branch that a row with no number and no buses means."""
        if not entry.name:
            raise table.fault(
                entry.row,
                "names no branch. Fill in branch, or from_bus and to_bus, or name; or delete the row.",
            )
        if not (namesakes := self.by_name.get(folded(entry.name))):
            names = [name for name in self.grid.branches.name if name]
            fix = _suggest(entry.name, names, "The case has") if names else "The case file holds no names."
            raise table.fault(
                entry.row, f"no branch is named {entry.name!r}. {fix} A branch number or two buses also do."
            )
        fits = self._on_circuit(table, entry, sorted(namesakes))
        if len(fits) > 1:
            raise table.fault(
                entry.row, f"{entry.name!r} names branches {self.labels(fits)}. Give the branch number too."
            )
        return fits[0]

    def _numbered(self, table: Table, entry: Entry, number: int) -> int:
        try:
            index = branch_index(self.grid, number)
        except GridmaintError as error:
            raise table.fault(entry.row, str(error)) from None
        given = [bus for bus in (entry.from_bus, entry.to_bus) if bus is not None]
        if len(set(given) & set(self.buses[index])) < len(given):
            raise table.fault(
                entry.row,
                f"branch {number} joins buses {_pair(self.buses[index])}, not {_pair(given)}. Correct one of "
                "them; a branch's number is its row in the case file, from 1.",
            )
        return index

    def _between(self, table: Table, entry: Entry, one: int, other: int) -> list[int]:
        if fits := self.by_buses.get((min(one, other), max(one, other))):
            return fits
        near = [_pair(buses) for buses in self.by_buses if one in buses or other in buses]
        fix = (
            f"At those buses there are {listing(near, 8)}."
            if near
            else "The case has neither bus in service."
        )
        raise table.fault(entry.row, f"no branch in service joins buses {one} and {other}. {fix}")

    def _on_circuit(self, table: Table, entry: Entry, fits: list[int]) -> list[int]:
        if not entry.circuit:
            return fits
        kept = [index for index in fits if _code(self.grid.branches.circuit[index]) == _code(entry.circuit)]
        if not kept:
            raise table.fault(
                entry.row,
                f"there is no circuit {entry.circuit!r} here, only branch {self.labels(fits)}. Correct it.",
            )
        return kept


def _code(text: str) -> str:
    """An identifier as it is compared: spreadsheets turn 01 into 1 and scripts turn 1 into 1.0."""
    text = folded(text.strip("'"))
    whole = text.removesuffix(".0").removesuffix(",0")
    return whole.lstrip("0") or "0" if whole.isdecimal() else text


def _pair(buses: Iterable[int]) -> str:
    return "-".join(map(str, buses))


def _suggest(name: str | None, names: Sequence[str], lead: str) -> str:
    close = difflib.get_close_matches(name or "", names, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"{lead} {listing(map(repr, names), 5)}."
