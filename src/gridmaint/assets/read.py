"""Reading an asset table, from the file to the register."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from gridmaint.assets.columns import ASSETS, IMPORTED
from gridmaint.assets.entries import MAX_AGE_YEARS, Entry, folded
from gridmaint.assets.match import match_branches, match_imported
from gridmaint.assets.plausibility import odd_ratings
from gridmaint.assets.register import Action, Asset, AssetRegister, with_assets
from gridmaint.assets.rows import MatchedRows, read_rows
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.notices import advice, note, warning
from gridmaint.base.wording import counted
from gridmaint.grid.labels import branch_index
from gridmaint.grid.model import Grid
from gridmaint.settings.assets import Ageing

_OF_PROTECTION = ("stuck", "false_trip")
_ONLY_IN_A_YEAR = (
    "repair_hours", "outage_hours", "repair_factor", "failure_cost", "lasts_years", "new_age_years",
    *_OF_PROTECTION,
)  # fmt: skip
_NOT_OF_PROTECTION = (
    "rating_mw", "outages_per_year", "repair_hours", "failure_cost", "overload_factor", "repair_factor",
)  # fmt: skip
_OF_AN_ACTION = [field.name for field in fields(Action)[1:]]


def read_assets(
    path: Path | str, grid: Grid, columns: Mapping[str, str], ageing: Ageing, skip_unmatched: bool = False,
    in_year: bool = True,
) -> AssetRegister:  # fmt: skip
    """A grid's branches and their protection. `columns` maps our column names to the table's headers."""
    unneeded: tuple[str, ...] = (
        () if in_year else _ONLY_IN_A_YEAR + ("install_year",) * ("install_year" not in columns)
    )
    unneeded += ("length",)
    rows = read_rows(path, ASSETS, columns, partial(match_branches, grid=grid), skip_unmatched, unneeded)
    entries_of, assets = rows.by_number(), dict[int, Asset]()
    for number, entries in entries_of.items():
        if number < PROTECTION:
            assets[number] = assemble_asset(entries, f"branch {number}", ageing, rows)
        else:
            branch = number - PROTECTION
            name = assets[branch].name if branch in assets else ""
            names = (name, grid.branches.name[branch_index(grid, branch)])
            assets[number] = _protection(entries, entries_of.get(branch, []), branch, names, ageing, rows)
    _check_ordinals(rows, grid, assets)
    rows.note_ages(assets.values(), ageing)
    if unlisted := len(grid.branches) - sum(number < PROTECTION for number in assets):
        text = f"has no row for {counted(unlisted, 'branch')}, where the study's settings hold"
        rows.notices.append(note("assets_unlisted", text))
    rated_mw = grid.branches.file_rating_mw
    rows.notices += odd_ratings(
        {entry: rated_mw[branch_index(grid, n)] for entry, n in rows.number.items() if n < PROTECTION}
    )
    return AssetRegister(assets, **rows.reading())


def read_imported_assets(
    path: Path | str, names: Sequence[str], columns: Mapping[str, str], skip_unmatched: bool = False
) -> AssetRegister:
    """Costs, crew hours and must or never, for the assets of another simulator's cascades."""
    rows = read_rows(path, IMPORTED, columns, partial(match_imported, names=names), skip_unmatched)
    assets = {}
    for number, (entry, *others) in rows.by_number().items():
        if others:
            raise others[0].fault(
                f"{entry.row_from(others[0])} already describes this asset. Keep one: a cascade table holds "
                "the effect of one action for each component."
            )
        assets[number] = assemble_asset([entry], f"asset {number}", Ageing(), rows)
    if unlisted := len(names) - len(assets):
        rows.notices.append(note("assets_unlisted", f"has no row for {counted(unlisted, 'asset')}"))
    return AssetRegister(assets, **rows.reading())


def weibull_outages_per_year(age_years: float, ageing: Ageing) -> float:
    """The Weibull hazard at this age; infinite for a new asset if the shape is below 1."""
    try:
        return ageing.shape / ageing.scale_years * math.pow(age_years / ageing.scale_years, ageing.shape - 1)
    except (ValueError, OverflowError):
        return math.inf


def assemble_asset(
    entries: Sequence[Entry], label: str, ageing: Ageing, rows: MatchedRows, members_in_rows: bool = False
) -> Asset:
    """The rows of one asset, which messages call `label`. Only a group's may share an action."""
    agreed = partial(_agreed, entries, label, rows)
    actions = _actions(entries, label, rows, members_in_rows)
    kind, rate, age_years = agreed("kind"), agreed("outages_per_year"), agreed("age_years")
    if age_years is None and (installed := agreed("install_year")) is not None:
        age_years = float(ageing.as_of_year - installed)
        if not 0 <= age_years <= MAX_AGE_YEARS:
            age_years = None
            text = (
                f"the year of installation in {{}} gives no age from 0 to {MAX_AGE_YEARS} in "
                f"{ageing.as_of_year}, and is not used. Correct the year, or set failure.ageing.as_of_year"
            )
            row = next(entry.row for entry in entries if entry.install_year)
            rows.places[(warning if rate is None else note)("no_age", text)].append(
                f"row {row} ({installed})"
            )
    hazard = None
    if rate is None and age_years is not None and kind != "protection":
        hazard = weibull_outages_per_year(age_years, ageing)
        if math.isinf(hazard):
            raise entries[0].fault(
                f"an age of {age_years:g} years gives no finite rate with failure.ageing.shape "
                f"{ageing.shape:g}. Give outages_per_year instead."
            )
    plain = ("rating_mw", "maintain", "repair_hours", "avoidable_share", "failure_cost", "length")
    return Asset(
        name=agreed("name") or "",
        is_transformer={"line": False, "transformer": True}.get(kind),
        outages_per_year=rate,
        actions=actions,
        row=entries[0].row,
        age_years=age_years,
        hazard_per_year=hazard,
        **{column: agreed(column) for column in plain + _OF_PROTECTION},
    )


def _protection(
    entries: Sequence[Entry], of_branch: Sequence[Entry], branch: int, branch_names: Collection[str],
    ageing: Ageing, rows: MatchedRows,
) -> Asset:  # fmt: skip
    """A name that only says whose protection it is stays the branch's."""
    label, own = f"P{branch}", []
    borrowed = {folded(prefix + name) for name in (*branch_names, str(branch)) for prefix in ("", "P")}
    for entry in entries:
        for column in filter(entry.given().__contains__, _NOT_OF_PROTECTION):
            text = f"{column} means nothing for protection, and is not read in {{}}"
            rows.places[advice("not_of_protection", text)].append(f"row {entry.row}")
        name = None if folded(entry.name) in borrowed else entry.name
        unread: dict[str, Any] = dict.fromkeys(_NOT_OF_PROTECTION)
        own.append(replace(entry, name=name, kind="protection", **unread))
    for column in _OF_PROTECTION:
        _agreed([*of_branch, *entries], label, rows, column)
    return assemble_asset(own, label, ageing, rows)


def _agreed(entries: Sequence[Entry], label: str, rows: MatchedRows, column: str) -> Any:
    """The one value that these rows give, if any."""
    given = [(entry, value) for entry in entries if (value := getattr(entry, column)) is not None]
    for entry, value in given[1:]:
        if folded(str(value)) != folded(str(given[0][1])):
            if column in rows.unneeded:
                text = f"{column} is not read for {{}}, whose rows disagree on it"
                rows.places[warning("rows_disagree", text)].append(label)
                return None
            raise entry.fault(
                f"{column} of {label} is {value!r} here and {given[0][1]!r} "
                f"in {given[0][0].row_from(entry)}. Make them agree, or leave one empty."
            )
    return given[0][1] if given else None


def _actions(
    entries: Sequence[Entry], label: str, rows: MatchedRows, members_in_rows: bool
) -> tuple[Action, ...]:
    by_action: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_action[folded(entry.action)].append(entry)
    actions = []
    for own in by_action.values():
        if len(own) > 1 and not members_in_rows:
            raise own[1].fault(
                f"{own[0].row_from(own[1])} already describes {label}. "
                "Keep one row, or give each its own `action`."
            )
        figures = {column: _agreed(own, label, rows, column) for column in _OF_AN_ACTION}
        if own[0].action or len(by_action) == 1:
            actions.append(Action(own[0].action or "", **figures))
        elif any(value is not None and column not in rows.unneeded for column, value in figures.items()):
            # It could be one more alternative, or a default for the others.
            raise own[0].fault(
                f"gives a cost or an effect but no `action`, while other rows for {label} have one. "
                "Name this one too."
            )
    return tuple(actions)


def _check_ordinals(rows: MatchedRows, grid: Grid, assets: dict[int, Asset]) -> None:
    """`T7` must mean the same branch in the table as in the report, which counts with the table's kinds."""
    ordinal = grid.branches.transformer_ordinal
    recounted = with_assets(grid, AssetRegister(assets)).branches.transformer_ordinal
    for entry, index in rows.by_ordinal.items():
        if ordinal[index] != recounted[index]:
            raise entry.fault(
                f"T{ordinal[index]} could mean two branches, because the `kind` column changes how the "
                "transformers are counted. Give the branch's number."
            )
