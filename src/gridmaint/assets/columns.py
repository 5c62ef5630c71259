"""Which of a user's columns is which of ours."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.cells import cell_text
from gridmaint.files.tables import Table, header_key, split_unit
from gridmaint.files.units import HOURS, HOURS_IN, MONEY, PER_YEAR, PERCENT, YEARS
from gridmaint.settings.assets import AssetColumn

COLUMNS: tuple[str, ...] = get_args(AssetColumn)
PLACES = ("branch", "from_bus", "to_bus")  # each holds a number or a name

# What may stand beside a number in each column of figures, and after its header.
UNITS: dict[str, Collection[str]] = {
    "rating_mw": ("mw", "mva"),
    "outages_per_year": {"%", *PER_YEAR},
    "repair_hours": HOURS_IN,
    "age_years": YEARS,
    "cost": MONEY,
    "crew_hours": HOURS,  # a crew's day has no one length
    "outage_hours": HOURS_IN,
    "random_factor": ("%",),
    "overload_factor": ("%",),
    "repair_factor": ("%",),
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
}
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
_RARELY_NEEDED = ("repair_hours", "outage_hours", "repair_factor", "install_year")


@dataclass(frozen=True)
class Columns:
    """Where our columns stand in one table."""

    position: dict[str, int]
    guessed: frozenset[str]  # those found under another of their names
    doubts: tuple[str, ...]


def likely_headers(mapped: Mapping[str, str], wanted: Collection[str]) -> list[str]:
    """The headers by which to tell the header row."""
    return [header for column in wanted if (header := mapped.get(column, column))]


def find_columns(
    table: Table, mapped: Mapping[str, str], wanted: Collection[str], unneeded: Collection[str] = ()
) -> Columns:
    """The wanted columns that the table has. Mapping a column to "" switches it off."""
    taken = {at for header in mapped.values() for at in _headed(table, header)}
    free = {at: header for at, header in enumerate(table.header) if at not in taken}
    found: dict[str, int] = {}
    guessed, doubts, doubled = set(), [], set()
    for column in wanted:
        hits = _headed(table, mapped[column]) if column in mapped else _named(free, column, column)
        if not hits and column not in mapped and not (column in PLACES and "branch" in found):
            hits = _dated(table, free) if column == "install_year" else _spelled(free, column)
            guessed |= {column} if hits else set()
        if len(hits) > 1:
            alike = (
                f"columns {listing(i + 1 for i in hits)} are all headed {table.header[hits[0]]!r} or the like"
            )
            if column not in unneeded:
                raise GridmaintError(f"{table.source}: {alike}. Keep one, and rename the rest.")
            doubts.append(f"{alike}, so none is read")
            doubled.add(column)
        elif hits:
            found[column] = hits[0]
    if not identifies(found) and "branch" not in mapped and (hits := _of_ordinals(table, free)):
        found["branch"] = hits[0]
        guessed.add("branch")

    absent = [column for column in wanted if column not in {*found, *mapped, *doubled}]
    for position, header in enumerate(table.header):
        ours = _resembled(header, absent)
        if header_key(header) == "year" and "install_year" in absent and "age_years" not in found:
            ours = "install_year"
        if position in found.values() or not ours:
            continue
        advice = (
            f"the header {header!r} looks like {ours}{', and is not read' * (ours in _RARELY_NEEDED)}. If it "
            f'is {ours}, and in the same unit, rename it or set `asset_columns: {{{ours}: "{header}"}}`. '
            f'If it is not, set `asset_columns: {{{ours}: ""}}`'
        )
        if ours not in _RARELY_NEEDED:
            raise GridmaintError(f"{table.source}: {advice}.")
        doubts.append(advice)
    return Columns(found, frozenset(guessed), tuple(doubts))


def identifies(columns: Collection[str]) -> bool:
    """Whether these columns can say which component a row is about."""
    return "branch" in columns or "name" in columns or {"from_bus", "to_bus"} <= set(columns)


def check_mapped(tables: Sequence[Table], mapped: Mapping[str, str], wanted: Collection[str]) -> None:
    """Every header that the user has mapped stands in one of the tables."""
    headers = list(dict.fromkeys(header for table in tables for header in table.header))
    for column, header in mapped.items():
        if column in wanted and header and not any(_headed(table, header) for table in tables):
            close = difflib.get_close_matches(header, headers, n=1)
            raise GridmaintError(
                f"{tables[0].source}: has no column {header!r}, which asset_columns.{column} names. "
                + (f"Did you mean {close[0]!r}?" if close else f"It has {listing(map(repr, headers), 30)}.")
            )


def ignored_columns(table: Table, read: Collection[int]) -> list[str]:
    """The columns that hold something and are not read."""
    return [
        repr(header) if header else f"column {position + 1} (no header)"
        for position, header in enumerate(table.header)
        if position not in read and any(row.cells[position] != "" for row in table.rows)
    ]


def _headed(table: Table, wanted: str) -> list[int]:
    """The columns with this header: to the letter, else loosely, else but for a unit."""
    for key, of_theirs in ((str, str), (header_key, header_key), (header_key, _bare_key)):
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
        at for at, header in headers.items() if _bare_key(header) == key and suits(split_unit(header)[1])
    ]
    return sorted({*alone, *(at for at in with_unit if headers[at][-1] in ")]")}) or with_unit


def _spelled(headers: Mapping[int, str], column: str) -> list[int]:
    timed = {at: header for at, header in headers.items() if split_unit(header)[1] in HOURS_IN}
    hits = [
        *(_named(headers, name, column) for name in _SPELLINGS.get(column, "").split(", ") if name),
        *(_named(timed, name, column) for name in _WITH_A_UNIT_OF_TIME.get(column, ())),
    ]
    return next(filter(None, hits), [])[:1]


def _dated(table: Table, headers: Mapping[int, str]) -> list[int]:
    """`In service` may hold years, or yes and no."""

    def has_dates(at: int) -> bool:
        texts = (cell_text(row.cells[at]) for row in table.rows)
        return any(YEAR.search(text) or SERIAL_DATE.fullmatch(text) for text in texts)

    named = (at for at, header in headers.items() if _INSTALLED.fullmatch(_bare_key(header)))
    return [at for at in named if re.search("year|date", headers[at].lower()) or has_dates(at)][:1]


def _of_ordinals(table: Table, headers: Mapping[int, str]) -> list[int]:
    """The columns in which most rows hold a name such as `T7`."""
    return [
        at
        for at in headers
        if 2 * sum(bool(ORDINAL.fullmatch(cell_text(row.cells[at]))) for row in table.rows) > len(table.rows)
    ]


def _bare_key(header: str) -> str:
    return header_key(split_unit(header)[0])


def _resembled(header: str, columns: Collection[str]) -> str | None:
    """The column of which this header may be a misspelling, a short form, or a form in another unit."""
    key = _bare_key(header) if header.endswith((")", "]")) else header_key(header)
    for column in sorted(columns, key=lambda column: column in _RARELY_NEEDED):
        ours, rare = header_key(column), column in _RARELY_NEEDED
        # Asking for the first letter keeps `Location` and `Section` from passing for `action`.
        likeness = difflib.SequenceMatcher(None, key, ours).ratio() if key[:1] == ours[0] else 0
        jumbled = sorted(key) in (sorted(ours), sorted(ours[1:])) and key[-1] == ours[-1]
        respelt = rare and key and key in map(header_key, _SPELLINGS.get(column, "").split(", "))
        if (
            likeness >= (0.85 if rare else 0.7)
            or jumbled
            or respelt
            or (len(key) >= 3 and ours.startswith(key))
        ):
            return column
    return None
