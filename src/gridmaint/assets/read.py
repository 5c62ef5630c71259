"""Reading an asset table, from the file to the register."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from gridmaint.assets.columns import COLUMNS, UNITS, find_columns, ignored_columns
from gridmaint.assets.entries import Entry, folded, read_entries
from gridmaint.assets.match import match_branches, match_components
from gridmaint.assets.register import Action, Asset, AssetRegister
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.tables import Table, read_table
from gridmaint.grid.model import Grid
from gridmaint.settings.assets import Ageing

# Another simulator's cascades already hold each component's failure probabilities and the effect on them.
COMPONENT_COLUMNS = ("branch", "name", "cost", "crew_hours", "maintain")


def read_assets(
    path: Path | str, grid: Grid, columns: Mapping[str, str], ageing: Ageing, skip_unmatched: bool = False
) -> AssetRegister:
    """The assets of a grid. `columns` maps our column names to the table's headers."""
    table, entries, notes = _read(Path(path), columns, COLUMNS)
    numbers, assumed = match_branches(table, entries, grid)
    assets = _assets(table, entries, numbers, ageing)
    notes += assumed
    if aged := _rated_by_age(entries, numbers):
        notes.append(
            f"the outage rates of {counted(aged, 'asset')} come from age, by an assumed Weibull hazard "
            f"of shape {ageing.shape:g} and scale {ageing.scale_years:g} years"
        )
    if unlisted := len(grid.branches) - len(assets):
        notes.append(f"has no row for {counted(unlisted, 'branch')}, where the study's settings hold")
    return AssetRegister(assets, _sentences(path, notes))


def read_component_assets(
    path: Path | str, names: Sequence[str], columns: Mapping[str, str], skip_unmatched: bool = False
) -> AssetRegister:
    """Costs, crew hours and must or never, by component number, for a study that has no grid."""
    table, entries, notes = _read(Path(path), columns, COMPONENT_COLUMNS)
    numbers = match_components(table, entries, names)
    first_row: dict[int, int] = {}
    for entry, number in zip(entries, numbers, strict=True):
        if first_row.setdefault(number, entry.row) != entry.row:
            raise table.fault(
                entry.row,
                f"row {first_row[number]} already describes this component. Keep one: a cascade table "
                "holds the effect of one action for each component.",
            )
    assets = _assets(table, entries, numbers, Ageing())
    if unlisted := len(names) - len(assets):
        notes.append(f"has no row for {counted(unlisted, 'component')}")
    return AssetRegister(assets, _sentences(path, notes))


def weibull_outages_per_year(age_years: float, ageing: Ageing) -> float:
    """The Weibull hazard at this age; infinite for a new asset if the shape is below 1."""
    try:
        return ageing.shape / ageing.scale_years * math.pow(age_years / ageing.scale_years, ageing.shape - 1)
    except (ValueError, OverflowError):
        return math.inf


def _read(
    path: Path, mapped: Mapping[str, str], wanted: Collection[str]
) -> tuple[Table, list[Entry], list[str]]:
    table = read_table(path, [header for column in wanted if (header := mapped.get(column, column))])
    found = find_columns(table, mapped, wanted)
    if not found.keys() & {"branch", "name"} and not found.keys() >= {"from_bus", "to_bus"}:
        buses = "`from_bus` and `to_bus`, " if "from_bus" in wanted else ""
        raise GridmaintError(
            f"{table.source}: needs a column that says what each row is about: `branch`, {buses}or `name`. "
            f"Its headers are {listing(repr(header[:40]) for header in table.header)}. "
            "Rename one, or map it, as in `asset_columns: {name: Your Header}`."
        )
    if not table.rows:
        raise GridmaintError(f"{table.source}: has no rows below its header. Add some, or remove `assets`.")
    notes = list(table.notes)
    if ignored := ignored_columns(table, found):
        notes.append(f"ignored {listing(ignored, 30)}")
    for position in (position for column, position in found.items() if column in UNITS):
        if marks := {text for text in table.texts(position) if text and text.lower() in NO_VALUE}:
            notes.append(
                f"took {listing(map(repr, sorted(marks)))} under {table.header[position]!r} as empty"
            )
    return table, read_entries(table, found), notes


def _assets(
    table: Table, entries: Sequence[Entry], numbers: Sequence[int], ageing: Ageing
) -> dict[int, Asset]:
    groups: dict[int, list[Entry]] = defaultdict(list)
    for entry, number in zip(entries, numbers, strict=True):
        groups[number].append(entry)
    return {number: _asset(table, groups[number], number, ageing) for number in sorted(groups)}


def _asset(table: Table, group: Sequence[Entry], number: int, ageing: Ageing) -> Asset:
    """The rows of one branch as one asset."""

    def agreed(column: str) -> Any:
        given = [(entry.row, value) for entry in group if (value := getattr(entry, column)) is not None]
        for row, value in given[1:]:
            if folded(str(value)) != folded(str(given[0][1])):
                raise table.fault(
                    row,
                    f"{column} of branch {number} is {value!r} here and {given[0][1]!r} "
                    f"in row {given[0][0]}. Make them agree, or leave one empty.",
                )
        return given[0][1] if given else None

    actions = _actions(table, group, number)
    kind, rate, age_years = agreed("kind"), agreed("outages_per_year"), agreed("age_years")
    hazard = None
    if rate is None and age_years is not None:
        hazard = weibull_outages_per_year(age_years, ageing)
        if math.isinf(hazard):
            raise table.fault(
                group[0].row,
                f"an age of {age_years:g} years gives no finite rate with failure.ageing.shape "
                f"{ageing.shape:g}. Give outages_per_year instead.",
            )
    return Asset(
        name=agreed("name") or "",
        is_transformer=None if kind is None else kind == "transformer",
        rating_mw=agreed("rating_mw"),
        outages_per_year=rate,
        maintain=agreed("maintain"),
        actions=actions,
        row=group[0].row,
        repair_hours=agreed("repair_hours"),
        age_years=age_years,
        hazard_per_year=hazard,
    )


def _actions(table: Table, group: Sequence[Entry], number: int) -> tuple[Action, ...]:
    first_row: dict[str, int] = {}
    for entry in group:
        if first_row.setdefault(folded(entry.action), entry.row) != entry.row:
            raise table.fault(
                entry.row,
                f"row {first_row[folded(entry.action)]} already describes branch {number}. "
                "Keep one row, or give each its own `action`.",
            )
    actions = []
    for entry in group:
        action = Action(
            entry.action or "", entry.cost, entry.crew_hours, entry.random_factor, entry.overload_factor,
            entry.repair_factor, entry.outage_hours,
        )  # fmt: skip
        if action.name or len(group) == 1:
            actions.append(action)
        elif action != Action():  # either one more alternative or a default for the others
            raise table.fault(
                entry.row,
                f"gives a cost or an effect but no `action`, while other rows for branch {number} have one. "
                "Name this one too.",
            )
    return tuple(actions)


def _rated_by_age(entries: Sequence[Entry], numbers: Sequence[int]) -> int:
    rows = list(zip(entries, numbers, strict=True))
    aged = {number for entry, number in rows if entry.age_years is not None}
    return len(aged - {number for entry, number in rows if entry.outages_per_year is not None})


def _sentences(path: Path | str, notes: Sequence[str]) -> tuple[str, ...]:
    return tuple(f"{Path(path).name}: {note}." for note in notes)
