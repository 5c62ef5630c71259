"""Reading a table of groups: branches that fail together, on shared towers or at one busbar."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from gridmaint.assets.columns import GROUPS, ORDINAL
from gridmaint.assets.entries import IDENTIFYING, Entry, folded
from gridmaint.assets.lookup import PROTECTION_OF, Lookup, UnmatchedError, code
from gridmaint.assets.match import Matches
from gridmaint.assets.read import assemble_asset
from gridmaint.assets.register import Asset, AssetRegister
from gridmaint.assets.rows import read_rows
from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.files.units import same_currency
from gridmaint.grid.model import Grid
from gridmaint.settings.assets import Ageing

_KINDS_OF_CANDIDATE = ("all", "lines", "transformers", "branches", "groups", "protection")
_WORD = re.compile(
    r"(?!(?:and|und|et)\b)(?<![^\s,;|+&])[^\s,;|+&]+(?:\s*[-–—]\s*[^\s,;|+&]+)*", re.IGNORECASE
)
_LONGEST_NAME = 12  # in words


def read_groups(
    path: Path | str, grid: Grid, columns: Mapping[str, str], ageing: Ageing,
    register: AssetRegister | None = None, skip_unmatched: bool = False,
) -> AssetRegister:  # fmt: skip
    """The groups alone. `grid` has the names of `register`, which is the study's asset table."""
    lookup = Lookup(grid)
    rows = read_rows(path, GROUPS, columns, partial(_match, lookup), skip_unmatched, unneeded=["length"])
    assets = register.assets if register else {}
    protection = {folded(asset.name) for number, asset in assets.items() if number > PROTECTION}
    groups, unfilled = dict[int, Asset](), []
    for entries in rows.by_number().values():
        members = _all_members(lookup, entries)
        name = _name(lookup, entries[0])
        if not any(entry.given().keys() - IDENTIFYING - {"length"} for entry in entries):
            unfilled.append(repr(name))
            continue
        if other := _mistaken_for(lookup, name, protection):
            raise entries[0].fault(
                f"the name {name!r} could be taken for {other}. Give the group a name of its own, such as "
                f"{f'Group {name}'!r}."
            )
        group = assemble_asset(entries, f"the group {name!r}", ageing, rows, members_in_rows=True)
        _check_figures(group, name, entries[0], rows.suggested)
        groups[GROUP + len(groups) + 1] = replace(
            group,
            name=name,
            repair_hours=group.repair_hours or 0.0,
            branches=tuple(grid.branches.number[members].tolist()),
        )
    if unfilled:
        text = f"left out {counted(len(unfilled), 'group')} with no figures: {listing(unfilled, 5)}"
        rows.notices.append(note("groups_unfilled", text))
    if lone := [repr(group.name) for group in groups.values() if len(group.branches) == 1]:
        text = f"there is only one branch in {listing(lone, 5)}. Part several with spaces or commas"
        rows.notices.append(warning("group_of_one", text))
    rows.note_ages(groups.values(), ageing)
    return AssetRegister(groups, **rows.reading())


def with_groups(register: AssetRegister, groups: AssetRegister) -> AssetRegister:
    """One register of all assets. Its headers and rows stay those of the asset table."""
    if register.currency and groups.currency and not same_currency(register.currency, groups.currency):
        raise GridmaintError(
            f"the groups' costs are in {groups.currency}, and those of the asset table in "
            f"{register.currency}. Use one currency."
        )
    return replace(
        register,
        assets=register.assets | groups.assets,
        notices=register.notices + groups.notices,
        currency=register.currency or groups.currency,
    )


def _match(lookup: Lookup, entries: Sequence[Entry]) -> Matches:
    """Rows of one name are one group, so a row of an action need not list the members again."""
    matches, number_of = Matches(), dict[str, int]()
    rows_of: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        rows_of[folded(entry.name)].append(entry)
    for entry in entries:
        try:
            namesakes = rows_of[folded(entry.name)] if entry.name else []
            if not _members(lookup, entry) and not any(map(_lists_members, namesakes)):
                raise UnmatchedError("gives no members", lambda: "Fill in `branches` or `bus`.")
        except UnmatchedError as error:
            matches.unmatched[entry] = error
            continue
        if not entry.name and any(rows_of.keys() - {""}):
            raise entry.fault(
                "has no name, though other rows have. Write the group's name in each of its rows."
            )
        name = folded(_name(lookup, entry))
        matches.number[entry] = number_of.setdefault(name, GROUP + len(number_of) + 1)
    return matches


def _lists_members(entry: Entry) -> bool:
    return bool(entry.given().keys() & {"branches", "bus", "from_bus", "to_bus"})


def _members(lookup: Lookup, entry: Entry) -> list[int]:
    """Two buses with no circuit stand for every circuit between them."""
    if entry.bus is not None:
        if entry.branches or entry.from_bus is not None:
            raise entry.fault("gives both branches and a `bus`, which means every branch there. Keep one.")
        return lookup.at_bus(entry, entry.bus)
    if entry.branches:
        listed = list(dict.fromkeys(index for fits in _listed(lookup, entry.branches) for index in fits))
        return lookup.at_buses(entry, entry.branches, lookup.on_circuit(entry, listed))
    return lookup.fitting(replace(entry, name=None)) if _lists_members(entry) else []


def _listed(lookup: Lookup, text: str) -> Iterator[list[int]]:
    """Names may hold spaces and commas too, so the longest run of words that names a branch is taken."""
    if text[0] + text[-1] == "[]":  # as a script writes a list
        text = re.sub(r"['\"]", "", text[1:-1])
    words = list(_WORD.finditer(text))
    while words:
        for count in range(min(len(words), _LONGEST_NAME), 0, -1):
            run = text[words[0].start() : words[count - 1].end()]
            # `4 6 1` is three branches, and not the first circuit between two buses.
            if count > 1 and not re.search(r"[^\W\d_]|[(#]", run):
                continue
            try:
                yield lookup.labelled(int(code(run)) if code(run).isdecimal() else run)
            except UnmatchedError as error:
                if count == 1:
                    raise UnmatchedError(
                        f"{error}, in {text[:60]!r}" if run != text else str(error), error.advice
                    ) from None
            else:
                del words[:count]
                break


def _all_members(lookup: Lookup, entries: Sequence[Entry]) -> list[int]:
    members = {entry: _members(lookup, entry) for entry in entries}
    lists = [entry for entry in entries if len(members[entry]) > 1 and entry.from_bus is None]
    for entry in lists[1:]:
        if set(members[entry]) != set(members[lists[0]]):
            raise entry.fault(
                f"{lists[0].row_from(entry)} lists other branches for {entry.name!r}. Give each group a name "
                "of its own, or list all its branches in one row."
            )
    if not any(members.values()):
        raise entries[0].fault(
            f"no row of {entries[0].name!r} gives a member that is in the study. Delete it."
        )
    return list(dict.fromkeys(index for own in members.values() for index in own))


def _name(lookup: Lookup, entry: Entry) -> str:
    """In a table with no names, `1+6` or `Bus 4`."""
    if entry.name or entry.bus is not None:
        return entry.name or f"Bus {entry.bus}"
    numbers = sorted(lookup.grid.branches.number[_members(lookup, entry)].tolist())
    return "+".join(map(str, numbers)) if len(numbers) > 1 else f"Group of {numbers[0]}"


def _mistaken_for(lookup: Lookup, name: str, protection: set[str]) -> str:
    """What else a plan or a list of candidates could mean by this name."""

    def names_a_branch(text: str) -> bool:
        return text.isdecimal() or bool(ORDINAL.fullmatch(text)) or folded(text) in lookup.by_name

    if names_a_branch(name):
        return "a branch"
    if folded(name) in protection or ((of := PROTECTION_OF.fullmatch(name)) and names_a_branch(of[1])):
        return "a branch's protection"
    return "a kind of candidate" if folded(name) in _KINDS_OF_CANDIDATE else ""


def _check_figures(group: Asset, name: str, entry: Entry, suggested: str) -> None:
    """No setting stands behind a group, as one does behind a branch."""
    fails = group.outages_per_year != 0
    for column, is_missing in (
        ("outages_per_year", group.outages_per_year is None and group.age_years is None),
        ("repair_hours", fails and group.repair_hours is None),
    ):
        if is_missing:
            raise entry.fault(
                f"the group {name!r} has no {column}. Fill it in, or name the column that holds it, as in "
                f"`group_columns: {{{suggested or f'{column}: Your Header'}}}`."
            )
