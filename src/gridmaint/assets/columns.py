"""Which of a user's columns is which of ours."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, get_args

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import listing
from gridmaint.files.cells import Row, cell_text
from gridmaint.files.tables import Table, header_key, split_unit
from gridmaint.files.units import HOURS, HOURS_IN, MONEY, PER_YEAR, PERCENT, YEARS
from gridmaint.settings.assets import AssetColumn, GroupColumn, UnitColumn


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

# What may stand beside a number in each column of figures, and after its header.
UNITS: dict[str, Collection[str]] = {
    "rating_mw": ("mw", "mva"),
    "length": ("km", "mi", "mile", "miles"),
    "outages_per_year": {"%", *PER_YEAR},
    "repair_hours": HOURS_IN,
    **dict.fromkeys(("age_years", "lasts_years", "new_age_years"), YEARS),
    **dict.fromkeys(COSTS, MONEY),
    "crew_hours": HOURS,  # a crew's day has no one length
    "outage_hours": HOURS_IN,
    **dict.fromkeys((*FACTORS, *CHANCES, "avoidable_share"), ("%",)),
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
    table: Table, schema: Schema, mapped: Mapping[str, str], unneeded: Collection[str] = ()
) -> FoundColumns:
    """Mapping a column to "" switches it off."""
    taken = {at for header in mapped.values() for at in _headed(table, header)}
    free = {at: header for at, header in enumerate(table.header) if at not in taken}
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
    may_count = "branch" in schema.columns and "branch" not in mapped and not schema.identifies(found)
    if may_count and (hits := _of_ordinals(table, free)):
        found["branch"] = hits[0]
        respelt.add("branch")
    return columns


def with_members_joined(table: Table) -> Table:
    """Columns such as `branch_a` and `branch_b` as one, headed `branches`."""
    parts = [at for at, header in enumerate(table.header) if _ONE_MEMBER.fullmatch(header_key(header))]
    if len(parts) < 2 or "branches" in map(header_key, table.header):
        return table
    kept = [at for at in range(len(table.header)) if at not in parts]
    members = (", ".join(filter(None, texts)) for texts in zip(*map(table.texts, parts), strict=True))
    rows = (
        Row(row.number, [text, *(row.cells[at] for at in kept)])
        for row, text in zip(table.rows, members, strict=True)
    )
    return replace(table, header=("branches", *(table.header[at] for at in kept)), rows=tuple(rows))


def check_mapped(tables: Sequence[Table], schema: Schema, mapped: Mapping[str, str]) -> None:
    """Every header that the user has mapped stands in one of the tables."""
    headers = list(dict.fromkeys(header for table in tables for header in table.header))
    for column, header in mapped.items():
        if column in schema.columns and header and not any(_headed(table, header) for table in tables):
            close = difflib.get_close_matches(header, headers, n=1)
            raise GridmaintError(
                f"{tables[0].source}: has no column {header!r}, which {schema.noun}_columns.{column} names. "
                + (f"Did you mean {close[0]!r}?" if close else f"It has {listing(map(repr, headers), 30)}.")
            )


def ignored_columns(table: Table, schema: Schema, read: Collection[int]) -> list[str]:
    """The columns that hold something and are not read."""
    return [
        repr(header) if header else f"column {position + 1} (no header)"
        for position, header in enumerate(table.header)
        if position not in read
        and header not in schema.passed_over
        and any(row.cells[position] != "" for row in table.rows)
    ]


def _headed(table: Table, wanted: str) -> list[int]:
    """The columns with this header: to the letter, else loosely, else but for a unit."""
    for key, of_theirs in ((str, str), (header_key, header_key), (header_key, bare_key)):
        if wanted and (hits := [i for i, h in enumerate(table.header) if h and of_theirs(h) == key(wanted)]):
            return hits
    return []


def _named(headers: Mapping[int, str], name: str, column: str) -> list[int]:
    """The columns of this name, alone or with a unit that suits `column`."""
    key, units = header_key(name), UNITS.get(column, ())

    def suits(unit: str) -> bool:
        return unit in units or (unit in PERCENT and "%" in units)

    alone = [at for at, header in headers.items() if header_key(header) == key]
    with_unit = [
        at for at, header in headers.items() if bare_key(header) == key and suits(split_unit(header)[1])
    ]
    return sorted({*alone, *(at for at in with_unit if headers[at][-1] in ")]")}) or with_unit


def _spelled(headers: Mapping[int, str], column: str, names: Sequence[str]) -> list[int]:
    timed = {at: header for at, header in headers.items() if split_unit(header)[1] in HOURS_IN}
    hits = [
        *(_named(headers, name, column) for name in names),
        *(_named(timed, name, column) for name in _WITH_A_UNIT_OF_TIME.get(column, ())),
    ]
    return next(filter(None, hits), [])[:1]


def _dated(table: Table, headers: Mapping[int, str]) -> list[int]:
    """`In service` may hold years, or yes and no."""

    def has_dates(at: int) -> bool:
        texts = (cell_text(row.cells[at]) for row in table.rows)
        return any(YEAR.search(text) or SERIAL_DATE.fullmatch(text) for text in texts)

    named = (at for at, header in headers.items() if _INSTALLED.fullmatch(bare_key(header)))
    return [at for at in named if re.search("year|date", headers[at].lower()) or has_dates(at)][:1]


def _of_ordinals(table: Table, headers: Mapping[int, str]) -> list[int]:
    """The columns in which most rows hold a name such as `T7`."""
    return [
        at
        for at in headers
        if 2 * sum(bool(ORDINAL.fullmatch(cell_text(row.cells[at]))) for row in table.rows) > len(table.rows)
    ]


def bare_key(header: str) -> str:
    return header_key(split_unit(header)[0])
