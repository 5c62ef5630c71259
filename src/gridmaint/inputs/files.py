"""The user's files as they were understood."""

import hashlib
import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gridmaint.assets import (
    Asset,
    AssetRegister,
    UnitRegister,
    read_assets,
    read_groups,
    read_units,
    with_assets,
    with_groups,
)
from gridmaint.assets.inventory import BranchGroup, GridAssets
from gridmaint.base.asset_numbers import GROUP, PROTECTION
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.notices import advice
from gridmaint.files.atomic import file_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.case import Case
from gridmaint.grid.load import grid_of, load_case
from gridmaint.grid.model import Grid
from gridmaint.grid.ratings import BranchRatings, rate_branches
from gridmaint.grid.sources import case_hash
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import PROTECTION_SETTINGS, Study
from gridmaint.settings.values import is_given
from gridmaint.settings.year import Year
from gridmaint.year.read import YearTables, read_year

Read = TypeVar("Read")


@dataclass(frozen=True)
class Reading:
    """The files of one scenario."""

    case: Case
    assets: GridAssets  # its grid has the register's names and kinds
    register: AssetRegister  # of the groups too
    ratings: BranchRatings
    hashes: dict[str, str]

    @property
    def grid(self) -> Grid:
        return self.assets.grid


@dataclass(frozen=True)
class YearReading(Reading):
    year: Year
    tables: YearTables
    groups: AssetRegister  # of this scenario's own table
    units: UnitRegister | None


@dataclass(frozen=True)
class Reader:
    """Reads a file once, however many of a study's scenarios need it. All of them get the same assets."""

    study: Study
    _done: dict[Hashable, Any] = field(default_factory=dict)

    def read(self, settings: Study) -> Reading:
        """`settings` are the study's, or those of one of its scenarios."""
        case, bare, of_case = self._once(settings.ratings.set, lambda: _read_case(settings))
        register = self._once(settings.failure.ageing, lambda: _read_register(settings, bare))
        grid = with_assets(bare, register)
        with blaming("ratings"):
            ratings = rate_branches(grid, settings.ratings, given_ratings_mw(register))
        hashes = {"case": of_case, **table_hash("assets", settings.assets)}
        if (year := settings.year) is None:
            return Reading(case, GridAssets(grid), _without_protection(register), ratings, hashes)
        sources = year.model_dump_json(exclude={"restoration_hours", "value_of_lost_load", "weather"})
        tables = self._once(sources, lambda: read_year(year, case, grid))
        hashes |= (
            tables.input_hashes | table_hash("groups", settings.groups) | table_hash("units", settings.units)
        )
        own = self._groups(settings.groups, settings, grid, register)
        paths = (self.study.groups, *(each.groups for each in self.study.scenarios.values()))
        groups = _of_all_scenarios(own, [self._groups(path, settings, grid, register) for path in paths])
        members = tuple(BranchGroup(group.name, group.branches) for group in groups.assets.values())
        assets = GridAssets(grid, self._has_protection(grid, register), members)
        relays = [register.assets.get(number) for number in assets.of_kind("protection").tolist()]
        if any(relays):
            assets = replace(assets, protection_names=tuple(each.name if each else "" for each in relays))
        with blaming("groups"):
            register = with_groups(
                register if assets.has_protection else _without_protection(register), groups
            )
        units = self._once(("units", settings.units), lambda: _read_units(settings, case))
        return YearReading(case, assets, register, ratings, hashes, year, tables, own, units)

    def _groups(
        self, path: str | None, settings: Study, grid: Grid, register: AssetRegister
    ) -> AssetRegister:
        if path is None:
            return AssetRegister({})
        columns, ageing, skips = (
            columns_of(settings.group_columns),
            settings.failure.ageing,
            settings.skip_unmatched_assets,
        )
        with blaming("groups"):
            file = Path(path).expanduser()
            return self._once(
                (path, ageing, *columns.items()),
                lambda: read_groups(file, grid, columns, ageing, register, skip_unmatched=skips),
            )

    def _has_protection(self, grid: Grid, register: AssetRegister) -> bool:
        variants, number = (self.study, *self.study.scenarios.values()), grid.branches.number
        in_the_table = np.fmax(register.chances("stuck", number), register.chances("false_trip", number))
        is_set = any(is_given(each, setting) for each in variants for setting in PROTECTION_SETTINGS)
        return is_set or not np.isnan(in_the_table).all()

    def _once(self, key: Hashable, read: Callable[[], Read]) -> Read:
        if key not in self._done:
            self._done[key] = read()
        return self._done[key]


def _of_all_scenarios(own: AssetRegister, tables: list[AssetRegister]) -> AssetRegister:
    """Every group that any scenario has, with this scenario's figures. One that it lacks never fails."""
    every: dict[str, Asset] = {}
    for group in (group for table in tables for group in table.assets.values()):
        if set(every.setdefault(group.name, group).branches) != set(group.branches):
            raise GridmaintError(
                f"groups: {group.name!r} has other branches in one scenario's table than in another's. "
                "Give it the same, or two names."
            )
    here = {group.name: group for group in own.assets.values()}
    groups = (
        replace(here[name], actions=first.actions, maintain=first.maintain)
        if name in here
        else replace(first, outages_per_year=0.0, hazard_per_year=None)
        for name, first in every.items()
    )
    return replace(own, assets=dict(enumerate(groups, GROUP + 1)))


def _without_protection(register: AssetRegister) -> AssetRegister:
    branches = {number: asset for number, asset in register.assets.items() if number < PROTECTION}
    if len(branches) == len(register.assets):
        return register
    unused = advice(
        "no_effect",
        "The asset table's rows for protection have no effect here, because protection never fails in this "
        "study. That needs a `year`, and failure.protection.stuck or false_trip.",
    )
    return replace(register, assets=branches, notices=(*register.notices, unused))


def given_ratings_mw(register: AssetRegister) -> dict[int, float]:
    return {
        number: asset.rating_mw for number, asset in register.assets.items() if asset.rating_mw is not None
    }


def columns_of(mapping: Mapping[Any, str]) -> dict[str, str]:
    return {str(ours): theirs for ours, theirs in mapping.items()}


def table_hash(setting: str, path: str | None) -> dict[str, str]:
    return {} if path is None else {setting: file_hash(split_sheet(path)[0])}


def _read_case(settings: Study) -> tuple[Case, Grid, str]:
    assert settings.case is not None
    with blaming("case"):
        case = load_case(settings.case, settings.ratings.set)
        grid = grid_of(case)
    return case, grid, _case_hash(settings.case, grid)


def _read_register(settings: Study, grid: Grid) -> AssetRegister:
    if settings.assets is None:
        return AssetRegister({})
    with blaming("assets"):
        return read_assets(
            Path(settings.assets).expanduser(),
            grid,
            columns_of(settings.asset_columns),
            settings.failure.ageing,
            skip_unmatched=settings.skip_unmatched_assets,
            in_year=settings.year is not None,
        )


def _read_units(settings: Study, case: Case) -> UnitRegister | None:
    if settings.units is None:
        return None
    with blaming("units"):
        path, columns = Path(settings.units).expanduser(), columns_of(settings.unit_columns)
        return read_units(path, case, columns, skip_unmatched=settings.skip_unmatched_assets)


def _case_hash(case: str, grid: Grid) -> str:
    if case not in BUILT_IN_CASES:
        return case_hash(case)
    # A built-in case has no file of ours, and another release of PYPOWER could change its figures.
    figures = (
        grid.buses.demand_mw,
        grid.buses.generation_mw,
        grid.buses.headroom_mw,
        grid.branches.susceptance_mw,
    )
    return hashlib.sha256(
        json.dumps([case, *(values.round(6).tolist() for values in figures)]).encode()
    ).hexdigest()
