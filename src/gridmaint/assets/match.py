"""Which asset each row of an asset table means: of a grid, or of another simulator's cascades."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from gridmaint.assets.entries import Entry, folded
from gridmaint.assets.lookup import PROTECTION_OF, Lookup, UnmatchedError, code, pair_text, suggest
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import listing
from gridmaint.grid.model import Grid


@dataclass
class Matches:
    """Each entry has a number, or a reason why it has none. One that contradicts itself is an error."""

    number: dict[Entry, int] = field(default_factory=dict)
    unmatched: dict[Entry, UnmatchedError] = field(default_factory=dict)
    by_ordinal: dict[Entry, int] = field(default_factory=dict)  # with the position of each one's branch
    kv: dict[int, float] = field(default_factory=dict)  # by number, for a branch at one known voltage
    notices: list[Notice] = field(default_factory=list)


def match_each(entries: Sequence[Entry], number_of: Callable[[Entry], int]) -> Matches:
    matches = Matches()
    for entry in entries:
        try:
            matches.number[entry] = number_of(entry)
        except UnmatchedError as error:
            matches.unmatched[entry] = error
    return matches


def match_branches(entries: Sequence[Entry], grid: Grid) -> Matches:
    lookup, notices = Lookup(grid), []
    index_of: dict[Entry, int] = {}
    protection = {entry for entry in entries if entry.kind == "protection"}
    by_ordinal: list[Entry] = []

    def fitting(entry: Entry) -> list[int]:
        is_placed = _is_placed(entry)
        label = entry.branch if is_placed else entry.name
        try:
            fits = lookup.fitting(entry) if is_placed else [_named(lookup, entry)]
        except UnmatchedError as error:
            # A branch that is called `P1` or `Pine` keeps its name.
            if not isinstance(label, str) or not (of := PROTECTION_OF.fullmatch(label)):
                raise
            label = int(of[1]) if of[1].isdecimal() else of[1]
            try:
                fits = lookup.fitting(replace(entry, branch=label))
            except UnmatchedError:
                if isinstance(label, int):
                    raise
                raise error from None
            protection.add(entry)
        if isinstance(label, str) and folded(label) not in lookup.by_name and lookup.ordinal(label):
            by_ordinal.append(entry)
        return fits

    # The other rows go last, because one of these may be what gives a branch the name that they use.
    parallel: dict[tuple[tuple[int, ...], str, bool], list[Entry]] = defaultdict(list)
    for entry in filter(_is_placed, entries):
        with suppress(UnmatchedError):
            if len(fits := fitting(entry)) > 1:
                parallel[tuple(fits), folded(entry.action), entry in protection].append(entry)
            else:
                index_of[entry] = fits[0]

    told_apart, in_order = {(index, entry in protection) for entry, index in index_of.items()}, []
    for (circuits, _, is_protection), group in parallel.items():
        buses = {lookup.buses[index] for index in circuits}
        unmarked = told_apart.isdisjoint((index, is_protection) for index in circuits) and not any(
            entry.circuit for entry in group
        )
        counted = [index for entry in group for index in lookup.ordinal(entry.name)]
        reordered = sorted(counted) == list(circuits) != counted  # `T2` stands above `T1`
        if len(buses) == 1 and len(group) == len(circuits) and unmarked and not reordered:
            index_of.update(zip(group, circuits, strict=True))
            in_order.append(pair_text(*buses))
        elif all(set(lookup.ordinal(entry.name)) & set(circuits) for entry in group):
            index_of.update((entry, lookup.ordinal(entry.name)[0]) for entry in group)
            by_ordinal += group
        else:
            raise group[0].fault(
                f"{len(circuits)} branches join buses {listing(map(pair_text, sorted(buses)))}: "
                f"{lookup.labels(circuits)}. Say which one each row means, in a `circuit` or `branch` column."
            )
    if in_order:
        text = (
            "the rows for parallel branches name no circuit, and were taken in order "
            f"(buses {listing(dict.fromkeys(in_order))})"
        )
        notices.append(note("circuits_in_order", text))

    named_protection = {
        folded(entry.name): index for entry, index in index_of.items() if entry in protection and entry.name
    }
    for entry, index in index_of.items():
        if entry.name and entry not in protection:
            lookup.by_name[folded(entry.name)].add(index)

    def number_of(entry: Entry) -> int:
        name = folded(entry.name)
        if not _is_placed(entry) and name in named_protection and name not in lookup.by_name:
            protection.add(entry)
            index_of[entry] = named_protection[name]
        elif entry not in index_of:
            if len(fits := fitting(entry)) > 1:
                raise entry.fault(f"could mean branches {lookup.labels(fits)}. Give the number of one.")
            index_of[entry] = fits[0]
        return int(grid.branches.number[index_of[entry]]) + PROTECTION * (entry in protection)

    matches = match_each(entries, number_of)
    if by_ordinal:
        example = index_of[by_ordinal[0]]
        text = (
            "took names such as T1 to count the transformers in the case's order, so that "
            f"T{grid.branches.transformer_ordinal[example]} is branch {lookup.labels([example])}"
        )
        notices.append(note("transformers_counted", text))
    return replace(
        matches,
        by_ordinal={entry: index_of[entry] for entry in by_ordinal},
        kv=_voltages(grid),
        notices=notices,
    )


def _voltages(grid: Grid) -> dict[int, float]:
    """Cases that know no voltages write 0 or 1."""
    branches, kv = grid.branches, grid.buses.kv
    if kv is None:
        return {}
    ends = zip(branches.number.tolist(), kv[branches.from_index], kv[branches.to_index], strict=True)
    return {
        number: one
        for number, one, other in ends
        if one not in (0, 1) and math.isclose(one, other, rel_tol=0.02)
    }


def _is_placed(entry: Entry) -> bool:
    return (entry.branch, entry.from_bus, entry.to_bus) != (None, None, None)


def _named(lookup: Lookup, entry: Entry) -> int:
    """The one branch that a row with no number and no buses means."""
    if not entry.name:
        raise UnmatchedError(
            "names no branch", lambda: "Fill in branch, or from_bus and to_bus, or name; or delete the row."
        )
    fits = lookup.on_circuit(entry, lookup.called(entry.name))
    if len(fits) > 1:
        raise entry.fault(f"{entry.name!r} names branches {lookup.labels(fits)}. Give the branch number too.")
    return fits[0]


def match_imported(entries: Sequence[Entry], names: Sequence[str]) -> Matches:
    """Names that are all whole numbers are their own numbers."""
    numbered = all(name.isdecimal() for name in names)
    name_of = {int(name) if numbered else position: name for position, name in enumerate(names, start=1)}
    by_name: dict[str, list[int]] = defaultdict(list)
    for number, name in name_of.items():
        by_name[code(name)].append(number)

    def number_of(entry: Entry) -> int:
        name = entry.branch if isinstance(entry.branch, str) else entry.name or ""
        named = by_name.get(code(name), [])
        named = [number for number in named if name_of[number] == name] or named
        if not isinstance(entry.branch, int):
            if len(named) > 1:
                raise entry.fault(f"no one component is named {name!r}. Write it as the cascades do.")
            if not named:
                problem = f"no one component is named {name!r}" if name else "names no component"
                raise UnmatchedError(problem, lambda: suggest(name, names, "The cascades have"))
            return named[0]
        if entry.branch not in name_of:
            raise UnmatchedError(
                f"the cascades have no component {entry.branch}", lambda: f"They have {listing(name_of)}."
            )
        if name and entry.branch not in named and (named or not numbered):
            raise entry.fault(
                f"component {entry.branch} is {name_of[entry.branch]!r}, not {name!r}. Correct one."
            )
        return entry.branch

    return match_each(entries, number_of)
