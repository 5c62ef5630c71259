"""Which branch, or which component of another simulator, each row of an asset table means."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from gridmaint.assets.entries import Entry, folded
from gridmaint.assets.lookup import Lookup, UnmatchedError, code, pair_text, suggest
from gridmaint.base.wording import listing
from gridmaint.grid.model import Grid


@dataclass
class Matches:
    """Each entry has a number, or a reason why it has none. One that contradicts itself is an error."""

    number: dict[Entry, int] = field(default_factory=dict)
    unmatched: dict[Entry, UnmatchedError] = field(default_factory=dict)
    by_ordinal: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on what was assumed


def match_branches(entries: Sequence[Entry], grid: Grid) -> Matches:
    lookup, matches = Lookup(grid), Matches()
    index_of: dict[Entry, int] = {}
    # Rows that give only a name go last, because another row may be what gives a branch that name.
    by_name = [entry for entry in entries if (entry.branch, entry.from_bus, entry.to_bus) == (None,) * 3]
    parallel: dict[tuple[tuple[int, ...], str], list[Entry]] = defaultdict(list)
    for entry in entries:
        if (entry.branch, entry.from_bus, entry.to_bus) == (None,) * 3:
            continue
        try:
            fits = lookup.fitting(entry)
        except UnmatchedError as error:
            matches.unmatched[entry] = error
            continue
        if len(fits) > 1:
            parallel[tuple(fits), folded(entry.action)].append(entry)
            continue
        index_of[entry] = fits[0]
        if isinstance(entry.branch, str) and folded(entry.branch) not in lookup.by_name:
            matches.by_ordinal += [entry] * bool(lookup.ordinal(entry.branch))

    told_apart, in_order = set(index_of.values()), []
    for (circuits, _), group in parallel.items():
        buses = {lookup.buses[index] for index in circuits}
        unmarked = told_apart.isdisjoint(circuits) and not any(entry.circuit for entry in group)
        counted = [index for entry in group for index in lookup.ordinal(entry.name)]
        reordered = sorted(counted) == list(circuits) != counted  # `T2` stands above `T1`
        if len(buses) == 1 and len(group) == len(circuits) and unmarked and not reordered:
            index_of.update(zip(group, circuits, strict=True))
            in_order.append(pair_text(*buses))
        elif all(set(lookup.ordinal(entry.name)) & set(circuits) for entry in group):
            index_of.update((entry, lookup.ordinal(entry.name)[0]) for entry in group)
            matches.by_ordinal += group
        else:
            raise group[0].fault(
                f"{len(circuits)} branches join buses {listing(map(pair_text, sorted(buses)))}: "
                f"{lookup.labels(circuits)}. Say which one each row means, in a `circuit` or `branch` column."
            )
    if in_order:
        matches.notes.append(
            "the rows for parallel branches name no circuit, and were taken in order "
            f"(buses {listing(dict.fromkeys(in_order))})"
        )

    for entry, index in index_of.items():
        if entry.name:
            lookup.by_name[folded(entry.name)].add(index)
    for entry in by_name:
        try:
            index_of[entry] = _named(lookup, entry, matches)
        except UnmatchedError as error:
            matches.unmatched[entry] = error
    if matches.by_ordinal:
        example = index_of[matches.by_ordinal[0]]
        matches.notes.append(
            "took names such as T1 to count the transformers in the case's order, so that "
            f"T{grid.branches.transformer_ordinal[example]} is branch {lookup.labels([example])}"
        )
    matches.number = {entry: int(grid.branches.number[index]) for entry, index in index_of.items()}
    return matches


def _named(lookup: Lookup, entry: Entry, matches: Matches) -> int:
    """The one branch that a row with no number and no buses means."""
    if not entry.name:
        raise UnmatchedError(
            "names no branch", lambda: "Fill in branch, or from_bus and to_bus, or name; or delete the row."
        )
    fits = lookup.on_circuit(entry, lookup.called(entry.name))
    if len(fits) > 1:
        raise entry.fault(f"{entry.name!r} names branches {lookup.labels(fits)}. Give the branch number too.")
    if folded(entry.name) not in lookup.by_name and lookup.ordinal(entry.name):
        matches.by_ordinal.append(entry)
    return fits[0]


def match_components(entries: Sequence[Entry], names: Sequence[str]) -> Matches:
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

    matches = Matches()
    for entry in entries:
        try:
            matches.number[entry] = number_of(entry)
        except UnmatchedError as error:
            matches.unmatched[entry] = error
    return matches
