"""Which branch each row of a log means: one of the case, or with no case one that the log names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gridmaint.assets import AssetRegister, read_assets, with_assets
from gridmaint.assets.columns import ASSETS
from gridmaint.assets.entries import Entry, folded
from gridmaint.assets.lookup import Lookup, UnmatchedError, code
from gridmaint.assets.match import match_each
from gridmaint.assets.read import assemble_asset
from gridmaint.assets.rows import read_rows
from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, advice, note
from gridmaint.base.wording import counted, listing
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable
from gridmaint.grid.case import MAX_BRANCHES
from gridmaint.grid.model import Grid
from gridmaint.history.log import BranchInventory
from gridmaint.history.read import names
from gridmaint.history.read.columns import IDENTIFYING
from gridmaint.history.read.rows import distinct_rows
from gridmaint.history.selection import NO_BRANCH, RowTally
from gridmaint.settings.assets import Ageing


class AssetTable(NamedTuple):
    path: Path | str
    columns: Mapping[str, str]


class Mentions(NamedTuple):
    """The different ways in which rows name a branch, and each row's."""

    entries: list[Entry]
    of_row: Ints

    @property
    def is_named(self) -> Bools:
        return np.array([bool(_spelt(entry)) for entry in self.entries])[self.of_row]


class MatchedBranches(NamedTuple):
    inventory: BranchInventory
    of_row: Ints
    register: AssetRegister  # by the case's numbers, or with no case by position from 1


def read_mentions(table: InputTable, columns: Mapping[str, Sequence[int]]) -> Mentions:
    keys = [key for key in IDENTIFYING if key in columns]
    cells, of_row = distinct_rows(table, [columns[key][0] for key in keys])
    if len(cells) > MAX_BRANCHES:
        raise GridmaintError(
            f"{table.source}: names {len(cells):,} branches, and the limit is {MAX_BRANCHES:,}. Check that "
            f"{table.header[columns[keys[0]][0]]!r} names branches and not outages, or split the log by area."
        )
    entries = []
    for texts, row in zip(cells, table.row_numbers[np.unique(of_row, return_index=True)[1]], strict=True):
        given = {key: text for key, text in zip(keys, texts, strict=True) if text.lower() not in NO_VALUE}
        entries.append(Entry(table, int(row), **given))  # type: ignore[arg-type]
    return Mentions(entries, of_row)


def match_case(
    mentions: Mentions, outage_id: Ints, grid: Grid, assets: AssetTable | None, tally: RowTally,
    notices: list[Notice],
) -> MatchedBranches:  # fmt: skip
    register = read_assets(assets.path, grid, assets.columns, Ageing(), True) if assets else AssetRegister({})
    grid = with_assets(grid, register)
    lookup = Lookup(grid)
    fits = [_fitting(lookup, entry) for entry in mentions.entries]
    count = np.array([len(each) if isinstance(each, list) else 0 for each in fits])[mentions.of_row]
    only = [each[0] if isinstance(each, list) and len(each) == 1 else NO_BRANCH for each in fits]
    branch = np.array(only)[mentions.of_row]
    tally.leave_out(
        "part_of_another", (count == 0) & np.isin(outage_id, outage_id[(count == 1) & (outage_id >= 0)])
    )

    for reason, rows in (("unmatched", count == 0), ("ambiguous", count > 1)):
        if len(failed := np.unique(mentions.of_row[rows & tally.is_used])):
            entry, why = mentions.entries[failed[0]], fits[failed[0]]
            problem = (
                f"{_spelt(entry)!r} fits branches {lookup.labels(why)}. Add a `circuit` or a `branch` column."
                if isinstance(why, list)
                else f"{why}. {why.advice()}"
            )
            if not (count == 1).any():
                raise entry.fault(
                    f"{problem} No row fits a branch of the case: --assets can give their names."
                )
            others = listing((repr(_spelt(mentions.entries[at])[:60]) for at in failed[1:]), 8)
            text = f"Row {entry.row}: {problem}" + f" The same holds for {others}." * bool(others)
            notices.append(advice(f"log_{reason}_names", text))
        tally.leave_out(reason, rows)

    branches, kv = grid.branches, grid.buses.kv
    ends = np.column_stack([branches.from_index, branches.to_index]).astype(np.int64)
    highest_kv = np.zeros(len(ends)) if kv is None else kv[ends].max(axis=1)
    length, age_years = (register.figures(name, branches.number.tolist()) for name in ("length", "age_years"))
    inventory = BranchInventory(
        branches.name, branches.number, ends, branches.is_transformer,
        np.where(highest_kv > 0, highest_kv, np.nan), length, 1 / np.abs(branches.susceptance_mw), age_years,
    )  # fmt: skip
    return MatchedBranches(inventory, branch, register)


def _fitting(lookup: Lookup, entry: Entry) -> list[int] | UnmatchedError:
    def place(text: int | str | None) -> int | str | None:
        return int(code(text)) if isinstance(text, str) and re.fullmatch(r"\d{1,15}", code(text)) else text

    entry = replace(
        entry, branch=place(entry.branch), from_bus=place(entry.from_bus), to_bus=place(entry.to_bus)
    )
    if (entry.branch, entry.from_bus, entry.to_bus) == (None,) * 3:
        is_name = folded(entry.name) in lookup.by_name
        entry = replace(entry, branch=entry.name if is_name else place(entry.name))
    try:
        return lookup.fitting(entry)
    except UnmatchedError as error:
        return error
    except GridmaintError as error:  # the row contradicts itself
        return UnmatchedError(str(error).partition(f"row {entry.row}: ")[2].rstrip("."), str)


def name_branches(
    mentions: Mentions, outage_id: Ints, has_start: Bools, assets: AssetTable | None, tally: RowTally
) -> MatchedBranches:
    """With no case, each name is a branch, but for sections and taps.

    Those stand for their line only in a log that never names it whole.
    """
    spelt = [_spelt(entry) for entry in mentions.entries]
    wholes = [names.whole_line(name) for name in spelt]
    line = np.unique([code(whole) for whole in wholes], return_inverse=True)[1][mentions.of_row]
    is_part = np.array([name != whole for name, whole in zip(spelt, wholes, strict=True)])[mentions.of_row]
    is_beside = is_part & np.isin(line, line[~is_part]) | _parts_by_id(spelt, mentions.of_row, outage_id)
    tally.leave_out("part_of_another", is_beside)

    is_kept = has_start & ~is_beside  # a total or a footer is no branch
    position: dict[str, int] = {}
    entries: list[Entry] = []
    of_mention = np.full(len(spelt), NO_BRANCH)
    for at in sorted(np.unique(mentions.of_row[is_kept]).tolist(), key=lambda at: _in_order(wholes[at])):
        of_mention[at] = position.setdefault(code(wholes[at]), len(position))
        if len(entries) < len(position):
            entries.append(replace(mentions.entries[at], branch=wholes[at]))
    register = _read_named_assets(assets, position, entries) if assets else AssetRegister({})
    return MatchedBranches(
        _inventory(entries, register), np.where(is_kept, of_mention[mentions.of_row], NO_BRANCH), register
    )


def _parts_by_id(spelt: Sequence[str], mention: Ints, outage_id: Ints) -> Bools:
    """The rows whose name extends the shortest one among the rows of their outage."""
    size = len(spelt)
    rank = np.array([len(name) or 2**20 for name in spelt]) * size + np.arange(size)
    shortest = np.full(outage_id.max() + 2, rank.max())
    np.minimum.at(shortest, outage_id, rank[mention])
    whole = np.where(outage_id >= 0, shortest[outage_id] % size, mention)
    pairs, which = np.unique(mention * size + whole, return_inverse=True)
    return np.array([names.is_part_of(spelt[pair // size], spelt[pair % size]) for pair in pairs.tolist()])[
        which
    ]


def _read_named_assets(assets: AssetTable, position: dict[str, int], entries: list[Entry]) -> AssetRegister:
    """A row that the log does not name adds a branch, which had no outage."""

    def number_of(entry: Entry) -> int:
        forms = [entry.name, entry.branch, _spelt(replace(entry, name=None, branch=None))]
        forms.append(
            _spelt(replace(entry, name=None, branch=None, from_bus=entry.to_bus, to_bus=entry.from_bus))
        )
        if not (keys := [code(str(form)) for form in forms if form]):
            raise UnmatchedError("names no branch", lambda: "Fill in its name, or delete the row.")
        index = position.setdefault(next((key for key in keys if key in position), keys[0]), len(position))
        if index == len(entries):
            entries.append(replace(entry, branch=next(filter(None, forms))))
        elif entries[index].from_bus is None:
            entries[index] = replace(entries[index], from_bus=entry.from_bus, to_bus=entry.to_bus)
        return index + 1

    rows = read_rows(
        assets.path, ASSETS, assets.columns, lambda each: match_each(each, number_of), True, ["length"]
    )
    read = {
        n: assemble_asset(own, repr(_spelt(own[0])), Ageing(), rows) for n, own in rows.by_number().items()
    }
    return AssetRegister(read, **rows.reading())


def _inventory(entries: Sequence[Entry], register: AssetRegister) -> BranchInventory:
    called = tuple(_spelt(entry) for entry in entries)
    told = [f"{name} {entry.name or ''}".strip() for name, entry in zip(called, entries, strict=True)]
    parsed = names.without_circuits([names.stations(each.name or str(each.branch)) for each in entries])
    station: dict[object, int] = {}
    ends = []
    for index, (entry, pair) in enumerate(zip(entries, parsed, strict=True)):
        if entry.from_bus is not None and entry.to_bus is not None:
            pair = code(str(entry.from_bus)), code(str(entry.to_bus))
        # An end that is not known, or is the other one again, is a station of its own.
        own: tuple[object, object] = (index, 0), (index, 1)
        keys = own if pair is None else (pair[0], own[1] if pair[0] == pair[1] else pair[1])
        ends.append([station.setdefault(key, len(station)) for key in keys])
    numbers = range(1, len(entries) + 1)
    stated = register.figures("is_transformer", numbers)
    return BranchInventory(
        called, None, np.array(ends, dtype=np.int64).reshape(-1, 2),
        np.where(np.isnan(stated), [names.is_transformer(name) for name in told], stated > 0),
        np.array([names.voltage_kv(name) for name in told]), register.figures("length", numbers),
        np.full(len(entries), np.nan), register.figures("age_years", numbers),
    )  # fmt: skip


def with_log_figures(
    inventory: BranchInventory, branch: Ints, table: InputTable, columns: Mapping[str, Sequence[int]],
    notices: list[Notice],
) -> BranchInventory:  # fmt: skip
    """The log's voltages and lengths, where the case and the asset table give none."""
    is_known = branch != NO_BRANCH
    table, branch = table.take(is_known), branch[is_known]

    def largest(values: Floats) -> Floats:
        figures = np.full(len(inventory), np.nan)
        np.fmax.at(figures, branch, np.where(values >= 0, values, np.nan))
        return figures

    if "kv" in columns:
        texts, of_row = table.distinct(columns["kv"][0])
        found = (re.findall(r"\d+(?:\.\d+)?", text.replace(",", ".")) for text in texts)  # as in 230/115
        kv = largest(np.array([max(map(float, each), default=np.nan) for each in found])[of_row])
        first, second = (inventory.kv, kv) if inventory.has_case else (kv, inventory.kv)
        inventory = replace(inventory, kv=np.where(first > 0, first, second))
    if "length" in columns and np.isnan(inventory.length).all():  # two tables may differ in unit
        try:
            inventory = replace(inventory, length=largest(table.numbers(columns["length"][0], {"length": 1})))
        except GridmaintError as error:
            notices.append(advice("log_lengths_unread", f"Its lengths are not used, because of {error}"))
    if unknown := np.count_nonzero((inventory.degree[inventory.ends] == 1).all(axis=1)) * (
        not inventory.has_case
    ):
        text = f"By their names, no other branch shares a station with {counted(unknown, 'branch')}."
        notices.append(note("log_without_stations", text))
    return inventory


def _spelt(entry: Entry) -> str:
    """What a row calls its branch, or nothing."""
    buses = None if None in (entry.from_bus, entry.to_bus) else f"{entry.from_bus}-{entry.to_bus}"
    name = str(entry.branch or entry.name or buses or "")
    return (
        f"{name} circuit {code(entry.circuit)}"
        if name and entry.circuit and " circuit " not in name
        else name
    )


def _in_order(name: str) -> list[tuple[int, str]]:
    """So that line 9 stands before line 10."""
    return [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", folded(name))]
