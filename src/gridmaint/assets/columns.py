"""Which of a user's columns is which of ours."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import listing
from gridmaint.files.cells import Cell, cell_text, header_key
from gridmaint.files.measures import split_unit, unit_in
from gridmaint.files.reader import InputTable
from gridmaint.files.reader.columns import ListColumn
from gridmaint.files.units import SCALED_MONEY
from gridmaint.settings.assets import AssetColumn, GroupColumn, UnitColumn
from gridmaint.settings.year import HOURS_PER_YEAR


class Schema(NamedTuple):
    """One kind of table."""

    noun: str  # names its settings, such as `assets` and `asset_columns`
    columns: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...]  # each set of columns that can say what a row is about
    passed_over: tuple[str, ...] = ("outages_seen", "outages_per_year_low", "outages_per_year_high")

    def identifies(self, columns: Collection[str]) -> bool:
        return any(set(key) <= set(columns) for key in self.keys)


_BUSES = ("from_bus", "to_bus")
ASSETS = Schema("asset", get_args(AssetColumn), (("branch",), _BUSES, ("name",)))
# Another simulator's cascades already hold each asset's failure probabilities and the effect on them.
IMPORTED = Schema("asset", ("branch", "name", "cost", "crew_hours", "maintain"), (("branch",), ("name",)))
GROUPS = Schema("group", get_args(GroupColumn), (("branches",), _BUSES, ("bus",)))
GENERATORS = Schema("unit", get_args(UnitColumn), (("unit",), ("name",)), ("max_mw",))

PLACES = ("branch", *_BUSES, "bus", "unit")  # each holds a number or a name
FACTORS = ("random_factor", "overload_factor", "repair_factor")
CHANCES = ("unavailability", "stuck", "false_trip")
COSTS = ("cost", "failure_cost")

# The quantities that each column of figures may be given in, with the size of our unit in each.
# That of a current, and of a figure by length, also depends on the row: see `entries.read_column`.
QUANTITIES: dict[str, dict[str, float]] = {
    column: sizes
    for columns, sizes in (
        (["rating_mw"], {"power": 1.0, "current": 1}),
        (["length"], {"length": 1.0}),
        (["outages_per_year"], {"rate": 1.0, "share": 1, "rate per length": 1}),
        (["crew_hours"], {"time": 1.0}),  # a crew's day has no one length
        (["repair_hours", "outage_hours"], {"time": 1, "days": 1, "years": 1 / HOURS_PER_YEAR}),
        (["age_years", "lasts_years", "new_age_years"], {"years": 1.0, "days": HOURS_PER_YEAR}),
        # With no currency, `Cost per km` is only known to be by length.
        (COSTS, {"money": 1.0, "money per length": 1, "rate per length": 1}),
        ([*FACTORS, *CHANCES, "avoidable_share"], {"share": 1.0, "per unit": 1}),
    )
    for column in columns
}

# Other names for a column, the likeliest first.
_SPELLINGS = {
    "from_bus": "from substation, substation from, from station, from bus name, from node",
    "to_bus": "to substation, substation to, to station, to bus name, to node",
    "repair_hours": "repair time, repair duration, mttr, mean time to repair, time to repair",
    "outage_hours": (
        "planned outage hours, planned outage duration, planned outage time, maintenance outage, "
        "maintenance outage hours, maintenance duration, work duration"
    ),
    "repair_factor": "repair time factor, mttr factor",
    "branches": "branch, members, member, circuits, lines",
    "bus": "busbar, bus id, bus number",
    "unit": "generator, gen, gen uid, unit name",
    "unavailability": "forced outage rate, for, efor, eford",
}
SPELLINGS = {column: names.split(", ") for column, names in _SPELLINGS.items()}
_GROUP_NAMES = ["group", "group name"]
_ONE_MEMBER = re.compile(r"(?:branch|line|circuit|member)(?:[a-h]|\d\d?)")
_INSTALLED = re.compile(
    r"(?:year|yr|date|of|first|original)*(?:inst(?:all(?:ed|ation)?)?|commission(?:ed|ing)?|inservice|built?|"
    r"build|construct(?:ed|ion)|manufactur(?:ed?|ing)|mfg|energi[sz](?:ed|ation)|vintage|cod|baujahr|"
    r"inbetriebnahme(?:jahr|datum)?|miseenservice)(?:year|yr|date|since|in|on|yyyy)*"
)
YEAR = re.compile(r"(?<!\d)(?:18|19|20|21)\d\d(?=(?:[01]\d[0-3]\d)?(?!\d))")
SERIAL_DATE = re.compile(r"[1-4]\d{4}([.,]\d+)?")  # a spreadsheet's count of days, without its format
ORDINAL = re.compile(r"t[- ]?0*(\d{1,9})", re.IGNORECASE)
_WITH_A_UNIT_OF_TIME = {"repair_hours": ("repair",), "outage_hours": ("planned outage", "outage")}
# Most studies do without these, so a header that only resembles one is no reason to stop.
RARELY_NEEDED = (
    "repair_hours", "outage_hours", "repair_factor", "install_year", "avoidable_share", "failure_cost",
    "lasts_years", "new_age_years", "stuck", "false_trip", "bus", "length",
)  # fmt: skip


class FoundColumns(NamedTuple):
    """Where our columns stand in one table."""

    position: dict[str, int]
    respelt: set[str]  # those found under another of their names
    doubled: dict[str, Notice]  # those that several headers claim, and that are not read


def likely_headers(mapped: Mapping[str, str], wanted: Collection[str]) -> list[str]:
    """The headers by which to tell the header row."""
    return [header for column in wanted if (header := mapped.get(column, column))]


def find_columns(
    table: InputTable, schema: Schema, mapped: Mapping[str, str], unneeded: Collection[str] = ()
) -> FoundColumns:
    """Mapping a column to "" switches it off."""
    taken = {at for header in mapped.values() for at in _headed(table, header)}
    free = {at: names for at, names in enumerate(table.aliases) if at not in taken}
    found, respelt, doubled = columns = FoundColumns({}, set(), {})
    for column in schema.columns:
        hits = _headed(table, mapped[column]) if column in mapped else _named(free, column, column)
        if not hits and column not in mapped and not (column in PLACES and "branch" in found):
            names = _GROUP_NAMES if (schema, column) == (GROUPS, "name") else SPELLINGS.get(column, [])
            hits = _dated(table, free) if column == "install_year" else _spelled(free, column, names)
            respelt |= {column} if hits else set()
        if len(hits) > 1:
            alike = (
                f"columns {listing(i + 1 for i in hits)} are all headed {table.header[hits[0]]!r} or the like"
            )
            if column not in unneeded:
                raise GridmaintError(f"{table.source}: {alike}. Keep one, and rename the rest.")
            doubled[column] = warning("column_doubled", f"{alike}, so none is read")
        elif hits:
            found[column] = hits[0]
    lacks_key = "branch" in schema.columns and "branch" not in mapped and not schema.identifies(found)
    if lacks_key and (hits := _of_ordinals(table, free) or _spelled(free, "branch", ["mrid", "rdf id"])):
        found["branch"] = hits[0]
        respelt.add("branch")
    return columns


def with_members_joined(table: InputTable) -> InputTable:
    """Columns such as `branch_a` and `branch_b` as one, headed `branches`."""
    parts = [at for at, header in enumerate(table.header) if _ONE_MEMBER.fullmatch(header_key(header))]
    if len(parts) < 2 or "branches" in map(header_key, table.header):
        return table
    members = [", ".join(filter(None, texts)) for texts in zip(*map(table.texts, parts), strict=True)]
    table = with_cells(table, dict.fromkeys(parts, [""] * len(table)) | {parts[0]: members})
    aliases = (
        ("branches" * (at == parts[0]),) if at in parts else own for at, own in enumerate(table.aliases)
    )
    return replace(table, aliases=tuple(aliases))


def with_cells(table: InputTable, cells: Mapping[int, Sequence[Cell]]) -> InputTable:
    """The table with other cells in the columns at these positions."""
    columns = (ListColumn(cells[at] if at in cells else table.cells(at)) for at in range(len(table.header)))
    return replace(table, columns=tuple(columns), positions=np.arange(len(table)))


def check_mapped(tables: Sequence[InputTable], schema: Schema, mapped: Mapping[str, str]) -> None:
    """Every header that the user has mapped stands in one of the tables."""
    headers = list(dict.fromkeys(header for table in tables for header in table.header))
    for column, header in mapped.items():
        if column in schema.columns and header and not any(_headed(table, header) for table in tables):
            close = difflib.get_close_matches(header, headers, n=1)
            raise GridmaintError(
                f"{tables[0].source}: has no column {header!r}, which {schema.noun}_columns.{column} names. "
                + (f"Did you mean {close[0]!r}?" if close else f"It has {listing(map(repr, headers), 30)}.")
            )


def ignored_columns(table: InputTable, schema: Schema, read: Collection[int]) -> list[str]:
    """The columns that hold something and are not read."""
    return [
        repr(header) if header else f"column {position + 1} (no header)"
        for position, header in enumerate(table.header)
        if position not in read
        and header not in schema.passed_over
        and any(row.cells[position] != "" for row in table.rows)
    ]


def _headed(table: InputTable, wanted: str) -> list[int]:
    """The columns so headed, in either of two rows: to the letter, else loosely, else but for a unit."""
    for depth in (1, None):
        for key, of_theirs in ((str, str), (header_key, header_key), (header_key, bare_key)):
            hits = [
                at for at, names in enumerate(table.aliases) if key(wanted) in map(of_theirs, names[:depth])
            ]
            if key(wanted) and hits:
                return hits
    return []


def _named(
    headers: Mapping[int, Sequence[str]], name: str, column: str, needs_unit: bool = False
) -> list[int]:
    """The columns of this name, alone or with a unit that suits `column`."""
    key, quantities = header_key(name), QUANTITIES.get(column, {})

    def suits(header: str) -> bool:
        unit = unit_in(f"({split_unit(header)[1]})", quantities)
        return unit is not None and unit.quantity in quantities and not SCALED_MONEY.fullmatch(unit.written)

    for depth in (1, 2):  # a cell of the upper row alone, such as `Cost`, may span several columns
        own = [(at, header) for at, names in headers.items() for header in names[:depth]]
        alone = [at for at, header in own if header_key(header) == key and not needs_unit]
        with_unit = {at: header for at, header in own if bare_key(header) == key and suits(header)}
        if hits := {*alone, *(at for at, header in with_unit.items() if header[-1] in ")]")} or {*with_unit}:
            return sorted(hits)
    return []


def _spelled(headers: Mapping[int, Sequence[str]], column: str, names: Sequence[str]) -> list[int]:
    hits = [
        *(_named(headers, name, column) for name in names),
        *(_named(headers, name, column, needs_unit=True) for name in _WITH_A_UNIT_OF_TIME.get(column, ())),
    ]
    return next(filter(None, hits), [])[:1]


def _dated(table: InputTable, headers: Mapping[int, Sequence[str]]) -> list[int]:
    """`In service` may hold years, or yes and no."""

    def has_dates(at: int) -> bool:
        texts = (cell_text(row.cells[at]) for row in table.rows)
        return any(YEAR.search(text) or SERIAL_DATE.fullmatch(text) for text in texts)

    named = (
        at for at, names in headers.items() if any(_INSTALLED.fullmatch(bare_key(name)) for name in names[:2])
    )
    return [at for at in named if re.search("year|date", table.header[at].lower()) or has_dates(at)][:1]


def _of_ordinals(table: InputTable, headers: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns in which most rows hold a name such as `T7`."""
    return [
        at
        for at in headers
        if 2 * sum(bool(ORDINAL.fullmatch(cell_text(row.cells[at]))) for row in table.rows) > len(table.rows)
    ]


def bare_key(header: str) -> str:
    return header_key(split_unit(header)[0])
