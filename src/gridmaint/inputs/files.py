"""The user's files as they were understood."""

import hashlib
import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from gridmaint.assets import AssetRegister, read_assets, with_assets
from gridmaint.base.errors import blaming
from gridmaint.files.atomic import file_hash
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.case import Case
from gridmaint.grid.load import grid_of, load_case
from gridmaint.grid.model import Grid
from gridmaint.grid.ratings import BranchRatings, rate_branches
from gridmaint.grid.sources import case_hash
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import Study
from gridmaint.year.read import YearTables, read_year

Value = TypeVar("Value")


@dataclass(frozen=True)
class Reading:
    """The files of one scenario."""

    grid: Grid  # with the register's names and kinds
    register: AssetRegister
    ratings: BranchRatings
    year: YearTables | None
    hashes: dict[str, str]


@dataclass(frozen=True)
class Reader:
    """Reads a file once, however many of a study's scenarios need it."""

    _done: dict[Hashable, Any] = field(default_factory=dict)

    def read(self, settings: Study) -> Reading:
        rating_set, year = settings.ratings.set, settings.year
        case, bare, of_case = self._once(rating_set, lambda: _read_case(settings))
        register = self._once(settings.failure.ageing, lambda: _read_register(settings, bare))
        grid = with_assets(bare, register)
        with blaming("ratings"):
            ratings = rate_branches(grid, settings.ratings, given_ratings_mw(register))
        hashes, tables = {"case": of_case, **table_hash("assets", settings.assets)}, None
        if year is not None:
            sources = (year.demand, year.demand_by, year.output, year.available)
            tables = self._once(sources, lambda: read_year(year, case, grid))
            hashes |= tables.input_hashes
        return Reading(grid, register, ratings, tables, hashes)

    def _once(self, key: Hashable, read: Callable[[], Value]) -> Value:
        if key not in self._done:
            self._done[key] = read()
        return self._done[key]


def given_ratings_mw(register: AssetRegister) -> dict[int, float]:
    return {
        number: asset.rating_mw for number, asset in register.assets.items() if asset.rating_mw is not None
    }


def asset_columns(settings: Study) -> dict[str, str]:
    return {str(ours): theirs for ours, theirs in settings.asset_columns.items()}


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
            asset_columns(settings),
            settings.failure.ageing,
            skip_unmatched=settings.skip_unmatched_assets,
            in_year=settings.year is not None,
        )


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
