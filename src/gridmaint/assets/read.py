"""Reading an asset table, from the file to the register."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from gridmaint.assets.columns import COLUMNS
from gridmaint.assets.doubts import doubts_on_values
from gridmaint.assets.entries import MAX_AGE_YEARS, Entry, folded
from gridmaint.assets.match import match_branches, match_components
from gridmaint.assets.register import Action, Asset, AssetRegister, ParsedRow, with_assets
from gridmaint.assets.rows import Rows, read_rows
from gridmaint.base.wording import counted, listing
from gridmaint.files.sheet_path import split_sheet
from gridmaint.grid.labels import branch_index
from gridmaint.grid.model import Grid
from gridmaint.settings.assets import Ageing

# Another simulator's cascades already hold each component's failure probabilities and the effect on them.
COMPONENT_COLUMNS = ("branch", "name", "cost", "crew_hours", "maintain")
_ONLY_IN_A_YEAR = ("repair_hours", "outage_hours", "repair_factor")


def read_assets(
    path: Path | str, grid: Grid, columns: Mapping[str, str], ageing: Ageing, skip_unmatched: bool = False,
    in_year: bool = True,
) -> AssetRegister:  # fmt: skip
    """The assets of a grid. `columns` maps our column names to the table's headers."""
    unneeded = () if in_year else _ONLY_IN_A_YEAR + ("install_year",) * ("install_year" not in columns)
    rows = read_rows(path, columns, COLUMNS, partial(match_branches, grid=grid), skip_unmatched, unneeded)
    assets = _assets(rows, ageing, unneeded)
    _check_ordinals(rows, grid, assets)
    stated = {number for entry, number in rows.number.items() if entry.age_years is not None}
    if dated := {number for number, asset in assets.items() if asset.age_years is not None} - stated:
        rows.notes.append(
            f"the ages of {counted(len(dated), 'asset')} are counted from the year of installation to "
            f"{ageing.as_of_year}, which is failure.ageing.as_of_year and does not follow the clock"
        )
    if aged := sum(asset.hazard_per_year is not None for asset in assets.values()):
        rows.notes.append(
            f"the outage rates of {counted(aged, 'asset')} come from age, by an assumed Weibull hazard "
            f"of shape {ageing.shape:g} and scale {ageing.scale_years:g} years"
        )
    if unlisted := len(grid.branches) - len(assets):
        rows.notes.append(f"has no row for {counted(unlisted, 'branch')}, where the study's settings hold")
    rated_mw = grid.branches.file_rating_mw
    file_rating_mw = {entry: rated_mw[branch_index(grid, number)] for entry, number in rows.number.items()}
    return _register(path, rows, assets, file_rating_mw)


def read_component_assets(
    path: Path | str, names: Sequence[str], columns: Mapping[str, str], skip_unmatched: bool = False
) -> AssetRegister:
    """Costs, crew hours and must or never, by component number, for a study that has no grid."""
    rows = read_rows(
        path, columns, COMPONENT_COLUMNS, lambda entries: match_components(entries, names), skip_unmatched
    )
    first: dict[int, Entry] = {}
    for entry, number in rows.number.items():
        if first.setdefault(number, entry) is not entry:
            raise entry.fault(
                f"{first[number].row_from(entry)} already describes this component. Keep one: a cascade "
                "table holds the effect of one action for each component."
            )
    if unlisted := len(names) - len(first):
        rows.notes.append(f"has no row for {counted(unlisted, 'component')}")
    return _register(path, rows, _assets(rows, Ageing()), {})


def weibull_outages_per_year(age_years: float, ageing: Ageing) -> float:
    """The Weibull hazard at this age; infinite for a new asset if the shape is below 1."""
    try:
        return ageing.shape / ageing.scale_years * math.pow(age_years / ageing.scale_years, ageing.shape - 1)
    except (ValueError, OverflowError):
        return math.inf


def _register(
    path: Path | str, rows: Rows, assets: dict[int, Asset], file_rating_mw: Mapping[Entry, float]
) -> AssetRegister:
    name = split_sheet(path)[0].name

    def sentences(clauses: Iterable[str]) -> tuple[str, ...]:
        return tuple(f"{name}: {clause}." for clause in clauses)

    return AssetRegister(
        assets,
        notes=sentences(rows.notes),
        warnings=sentences([*rows.warnings, *doubts_on_values(list(rows.number), file_rating_mw)]),
        currency=rows.currency,
        skipped=tuple(rows.skipped),
        headers=rows.headers,
        rows=tuple(_parsed(entry, number) for entry, number in rows.number.items()),
    )


def _parsed(entry: Entry, number: int) -> ParsedRow:
    values = {column: value for column in COLUMNS if (value := getattr(entry, column)) is not None}
    return {"row": entry.row, "branch": number} | values | {"branch": number}


def _assets(rows: Rows, ageing: Ageing, unneeded: Collection[str] = ()) -> dict[int, Asset]:
    groups: dict[int, list[Entry]] = defaultdict(list)
    for entry, number in rows.number.items():
        groups[number].append(entry)
    unused: defaultdict[str, list[str]] = defaultdict(list)
    assets = {number: _asset(groups[number], number, ageing, unneeded, unused) for number in sorted(groups)}
    rows.warnings += [warning.format(listing(places, 5)) for warning, places in unused.items()]
    return assets


def _asset(
    group: Sequence[Entry], number: int, ageing: Ageing, unneeded: Collection[str],
    unused: defaultdict[str, list[str]],
) -> Asset:  # fmt: skip
    """The rows of one branch as one asset. `unused` gathers the places of what is left unread, by warning."""

    def agreed(column: str) -> Any:
        given = [(entry, value) for entry in group if (value := getattr(entry, column)) is not None]
        for entry, value in given[1:]:
            if folded(str(value)) != folded(str(given[0][1])):
                if column in unneeded:
                    unused[f"{column} is not read for {{}}, whose rows disagree on it"] += [
                        f"branch {number}"
                    ]
                    return None
                raise entry.fault(
                    f"{column} of branch {number} is {value!r} here and {given[0][1]!r} "
                    f"in {given[0][0].row_from(entry)}. Make them agree, or leave one empty."
                )
        return given[0][1] if given else None

    actions = _actions(group, number, unneeded)
    kind, rate, age_years = agreed("kind"), agreed("outages_per_year"), agreed("age_years")
    if age_years is None and (installed := agreed("install_year")) is not None:
        age_years = float(ageing.as_of_year - installed)
        if not 0 <= age_years <= MAX_AGE_YEARS:
            age_years = None
            if rate is None:
                row = next(entry.row for entry in group if entry.install_year)
                unused[
                    f"the year of installation in {{}} gives no age from 0 to {MAX_AGE_YEARS} in "
                    f"{ageing.as_of_year}, so the study's outage rate holds there. Correct the year, or set "
                    "failure.ageing.as_of_year"
                ] += [f"row {row} ({installed})"]
    hazard = None
    if rate is None and age_years is not None:
        hazard = weibull_outages_per_year(age_years, ageing)
        if math.isinf(hazard):
            raise group[0].fault(
                f"an age of {age_years:g} years gives no finite rate with failure.ageing.shape "
                f"{ageing.shape:g}. Give outages_per_year instead."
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


def _actions(group: Sequence[Entry], number: int, unneeded: Collection[str]) -> tuple[Action, ...]:
    first: dict[str, Entry] = {}
    for entry in group:
        if (earlier := first.setdefault(folded(entry.action), entry)) is not entry:
            raise entry.fault(
                f"{earlier.row_from(entry)} already describes branch {number}. "
                "Keep one row, or give each its own `action`."
            )
    actions = []
    for entry in group:
        action = Action(entry.action or "", *(getattr(entry, field.name) for field in fields(Action)[1:]))
        if action.name or len(group) == 1:
            actions.append(action)
        elif action != replace(Action(), **{c: getattr(action, c) for c in unneeded if hasattr(action, c)}):
            # It could be one more alternative, or a default for the others.
            raise entry.fault(
                f"gives a cost or an effect but no `action`, while other rows for branch {number} have one. "
                "Name this one too."
            )
    return tuple(actions)


def _check_ordinals(rows: Rows, grid: Grid, assets: dict[int, Asset]) -> None:
    """`T7` must mean the same branch in the table as in the report, which counts with the table's kinds."""
    ordinal = grid.branches.transformer_ordinal
    recounted = with_assets(grid, AssetRegister(assets)).branches.transformer_ordinal
    number_at = {(entry.table.sheet, entry.row): number for entry, number in rows.number.items()}
    for entry in rows.by_ordinal:
        index = branch_index(grid, number_at[entry.table.sheet, entry.row])
        if ordinal[index] != recounted[index]:
            raise entry.fault(
                f"T{ordinal[index]} could mean two branches, because the `kind` column changes how the "
                "transformers are counted. Give the branch's number."
            )
