"""A study's assets: what they are, what users call them, and which branches work on them takes out.

Arrays know an asset by its number (see `base.asset_numbers`). Files and commands know it by its key:
`54` for a branch, `P54` for its protection, and a group's own name.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gridmaint.assets.lookup import PROTECTION_OF
from gridmaint.base.arrays import Ints
from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.grid.labels import branch_index, branch_label
from gridmaint.grid.model import Grid

AssetKind = Literal["line", "transformer", "protection", "group", "component"]


class Identity(NamedTuple):
    """One asset, in words."""

    kind: AssetKind
    key: str
    name: str  # the user's own, or ""
    title: str  # what the staff would call it: its name, or else `Transformer Mill-Town`
    place: str  # `T7, buses 7-29, circuit 1`
    label: str  # all of it: `41 (T7, buses 7-29, circuit 1, North bank)`
    branches: tuple[int, ...]  # that work on it takes out

    @property
    def branch(self) -> int | None:
        """Its number, where outputs of the first releases would have given one."""
        return None if self.kind in ("protection", "group") else int(self.key)


class BranchGroup(NamedTuple):
    name: str
    branches: tuple[int, ...]


@dataclass(frozen=True)
class GridAssets:
    """The branches in service, then the protection of each if the study has any, then the groups."""

    grid: Grid
    has_protection: bool = False
    groups: tuple[BranchGroup, ...] = ()
    protection_names: tuple[str, ...] = ()  # by branch; empty where none has a name of its own

    @cached_property
    def number(self) -> Ints:
        return np.concatenate([self.grid.branches.number, self.of_kind("protection"), self.of_kind("groups")])

    def of_kind(self, kind: str) -> Ints:
        """`kind` is one of the words of `maintenance.candidates`."""
        number, is_transformer = self.grid.branches.number.astype(np.int64), self.grid.branches.is_transformer
        if kind == "all":
            return self.number
        return {
            "lines": number[~is_transformer],
            "transformers": number[is_transformer],
            "protection": PROTECTION + number[: None if self.has_protection else 0],
            "groups": GROUP + 1 + np.arange(len(self.groups)),
        }[kind]

    def __getitem__(self, number: int) -> Identity:
        number = int(number)
        if number > GROUP:
            name, members = self.groups[number - GROUP - 1]
            place = f"{'branches' if len(members) > 1 else 'branch'} {listing(members, 6)}"
            return Identity("group", name, name, name, place, f"{name} (group of {place})", members)
        if number > PROTECTION:
            branch = self[number - PROTECTION]
            own = (
                self.protection_names and self.protection_names[branch_index(self.grid, number - PROTECTION)]
            )
            key, name = f"P{branch.key}", own or (branch.name and f"{branch.name} protection")
            label = f"{key} ({f'{own}, ' if own else ''}protection of {branch.label.replace(' (', ': ', 1)}"
            title = name or f"Protection of {branch.title[0].lower()}{branch.title[1:]}"
            return Identity("protection", key, name, title, branch.place, label, branch.branches)
        branches, buses, index = self.grid.branches, self.grid.buses, branch_index(self.grid, number)
        kind: AssetKind = "transformer" if branches.is_transformer[index] else "line"
        name, label = branches.name[index], branch_label(self.grid, index)
        ends = (branches.from_index[index], branches.to_index[index])
        between = "–".join((buses.name and buses.name[end]) or str(buses.number[end]) for end in ends)
        place = label.partition("(")[2][:-1].removesuffix(f", {name}")
        return Identity(kind, str(number), name, name or f"{kind.title()} {between}", place, label, (number,))

    def with_key(self, key: str) -> int:
        if re.fullmatch(r"P?\d+", key):
            return int(key.lstrip("P")) + PROTECTION * key.startswith("P")
        return GROUP + 1 + [group.name for group in self.groups].index(key)

    def find(self, text: str) -> int:
        """The number of the asset that a user means by a number, an ordinal, a name or a key."""
        branches = self.grid.branches
        if text.isdecimal():
            return int(branches.number[branch_index(self.grid, int(text))])
        matches = _named(text, branches.number, branches.name)
        matches += _named(text, self.of_kind("groups"), tuple(group.name for group in self.groups))
        if ordinal := re.fullmatch(r"[Tt]([1-9]\d{0,8})", text):
            matches += branches.number[branches.transformer_ordinal == int(ordinal[1])].tolist()
        matches += _named(text, self.of_kind("protection"), self.protection_names)
        if not matches and (of := PROTECTION_OF.fullmatch(text)) and (branch := self._branch(of[1])):
            if not self.has_protection:
                raise GridmaintError(
                    f"{text} is a branch's protection, which never fails in this study. "
                    "Give failure.protection, with `stuck` or `false_trip`, in a study with a `year`."
                )
            return PROTECTION + branch
        if not matches:
            raise GridmaintError(
                f"the study has no asset {text!r}. Give a number, an ordinal such as T7, or a name."
            )
        return _only(self, text, matches)

    def _branch(self, text: str) -> int | None:
        try:
            return number if (number := self.find(text)) < PROTECTION else None
        except GridmaintError:
            return None


@dataclass(frozen=True)
class TableAssets:
    """The components of another simulator's cascade table."""

    number: Ints
    name: tuple[str, ...]  # the number as text where the table gives numbers

    def of_kind(self, kind: str) -> Ints:
        """A table tells no kinds apart."""
        return self.number

    def __getitem__(self, number: int) -> Identity:
        key, name = str(number), self.name[int(np.searchsorted(self.number, number))]
        return Identity("component", key, name, name, "", key if name == key else f"{key} ({name})", ())

    def with_key(self, key: str) -> int:
        return int(key)

    def find(self, text: str) -> int:
        is_number = text.isdecimal()
        matches = (
            self.number[self.number == int(text)].tolist()
            if is_number
            else _named(text, self.number, self.name)
        )
        if not matches:
            raise GridmaintError(
                f"the cascade table has no component {text}. Choose from {listing(self.number)}."
            )
        return _only(self, text, matches)


Inventory = GridAssets | TableAssets


def _named(text: str, numbers: Ints, names: tuple[str, ...]) -> list[int]:
    wanted = text.casefold()
    return [int(numbers[place]) for place, name in enumerate(names) if text and name.casefold() == wanted]


def _only(assets: Inventory, text: str, matches: list[int]) -> int:
    if len(numbers := sorted(set(matches))) > 1:
        raise GridmaintError(
            f"{text!r} could be {listing(assets[each].key for each in numbers)}. Give its number."
        )
    return numbers[0]
