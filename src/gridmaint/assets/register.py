"""What the tables say, once read. None means that the study's own setting holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.notices import HasNotices, Notice
from gridmaint.grid.model import Grid

ParsedRow = dict[str, str | float]
"""A row's values under our column names, after its `row` and the `branch` or `unit` that it means."""


@dataclass(frozen=True)
class Action:
    """One way to maintain an asset."""

    name: str = ""
    cost: float | None = None
    crew_hours: float | None = None
    random_factor: float | None = None
    overload_factor: float | None = None
    repair_factor: float | None = None
    outage_hours: float | None = None  # how long the work takes the branch out; 0 for live work
    lasts_years: float | None = None  # for how long its factors hold
    new_age_years: float | None = None  # the asset's age once it is done


@dataclass(frozen=True)
class Asset:
    """A branch, a branch's protection, or a group of branches that fail together."""

    name: str
    is_transformer: bool | None
    rating_mw: float | None
    outages_per_year: float | None  # only where the table gives it
    maintain: Literal["must", "never"] | None
    actions: tuple[Action, ...]  # at least one; a plan takes at most one
    row: int  # its first row in the table, for messages
    repair_hours: float | None = None
    age_years: float | None = None
    hazard_per_year: float | None = None  # what its age adds; None where a rate is given, and for protection
    avoidable_share: float | None = None
    failure_cost: float | None = None
    stuck: float | None = None  # on a branch's row or its protection's: see `AssetRegister.chances`
    false_trip: float | None = None
    length: float | None = None  # only for fitting rates to an outage log
    branches: tuple[int, ...] = ()  # a group's members by number, in the table's order


@dataclass(frozen=True, kw_only=True)
class ParsedTable(HasNotices):
    """How a table was read."""

    notices: tuple[Notice, ...] = ()
    currency: str = ""  # of the costs, as the table writes it
    skipped: tuple[str, ...] = ()  # the rows that fit nothing in the study
    headers: dict[str, str] = field(default_factory=dict)  # the table's own, by our column name
    rows: tuple[ParsedRow, ...] = ()


@dataclass(frozen=True)
class AssetRegister(ParsedTable):
    assets: dict[int, Asset]  # by rising number, as base/asset_numbers.py counts

    def figures(self, name: str, numbers: Iterable[int]) -> Floats:
        """One field of these assets, with NaN where the table is silent."""
        return np.array([getattr(self.assets.get(number), name, None) for number in numbers], dtype=float)

    def chances(self, name: Literal["stuck", "false_trip"], branches: Ints) -> Floats:
        """The same for a chance that may stand on a branch's row or on its protection's."""
        return np.fmax(self.figures(name, branches), self.figures(name, branches + PROTECTION))


@dataclass(frozen=True)
class UnitRegister(ParsedTable):
    unavailability: Floats  # by row of the case's units


def with_assets(grid: Grid, register: AssetRegister) -> Grid:
    """The grid with the register's names and kinds."""
    branches = grid.branches
    names, is_transformer = list(branches.name), branches.is_transformer.copy()
    for index, number in enumerate(branches.number.tolist()):
        if asset := register.assets.get(number):
            names[index] = asset.name or names[index]
            if asset.is_transformer is not None:
                is_transformer[index] = asset.is_transformer
    # Ordinals also count transformers that are out of service, so they are shifted and not counted anew.
    gained: Ints = np.cumsum(is_transformer) - np.cumsum(branches.is_transformer)
    ordinal = (np.maximum.accumulate(branches.transformer_ordinal) + gained) * is_transformer
    branches = replace(
        branches, name=tuple(names), is_transformer=is_transformer, transformer_ordinal=ordinal
    )
    return replace(grid, branches=branches)
