"""Which of a user's columns is which of ours."""

import difflib
import re
from collections.abc import Collection, Mapping
from typing import get_args

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.tables import Table, header_key
from gridmaint.files.units import MONEY
from gridmaint.settings.assets import AssetColumn

COLUMNS: tuple[str, ...] = get_args(AssetColumn)

_HOURS = ("h", "hr", "hrs", "hour", "hours")
# What may stand beside a number in each numeric column, and in brackets after its header.
UNITS: dict[str, Collection[str]] = {
    "branch": (),
    "from_bus": (),
    "to_bus": (),
    "rating_mw": ("mw", "mva"),
    "outages_per_year": ("%", "/yr", "/year", "/a", "per year"),
    "age_years": ("y", "yr", "yrs", "year", "years"),
    "cost": MONEY,
    "crew_hours": _HOURS,
    "repair_hours": _HOURS,
    "outage_hours": _HOURS,
    "install_year": (),
    "repair_factor": ("%",),
    "random_factor": ("%",),
    "overload_factor": ("%",),
}

_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]", re.DOTALL)


def find_columns(table: Table, mapped: Mapping[str, str], wanted: Collection[str]) -> dict[str, int]:
    """The position of each wanted column that the table has. Mapping a column to "" switches it off."""
    taken = {header_key(header) for header in mapped.values()}
    found: dict[str, int] = {}
    for column in wanted:
        if column not in mapped:
            hits = [i for i, h in enumerate(table.header) if _is(h, column) and header_key(h) not in taken]
        else:
            hits = _mapped_to(table, column, mapped[column]) if mapped[column] else []
        if len(hits) > 1:
            raise GridmaintError(
                f"{table.source}: columns {listing(i + 1 for i in hits)} are all headed "
                f"{table.header[hits[0]]!r} or the like. Keep one, and rename the rest."
            )
        if hits:
            found[column] = hits[0]

    absent = [column for column in wanted if column not in found and column not in mapped]
    for position, header in enumerate(table.header):
        if position not in found.values() and (ours := _resembled(header, absent)):
            raise GridmaintError(
                f"{table.source}: the header {header!r} looks like {ours}. If it is, and in the same unit, "
                f'rename it or set `asset_columns: {{{ours}: "{header}"}}`. '
                f'If it is not, set `asset_columns: {{{ours}: ""}}`.'
            )
    return found


def ignored_columns(table: Table, found: Mapping[str, int]) -> list[str]:
    """The columns that hold something and are not read."""
    return [
        repr(header) if header else f"column {position + 1} (no header)"
        for position, header in enumerate(table.header)
        if position not in found.values() and any(row.cells[position] != "" for row in table.rows)
    ]


def _mapped_to(table: Table, column: str, wanted: str) -> list[int]:
    hits = [i for i, header in enumerate(table.header) if header == wanted] or [
        i for i, header in enumerate(table.header) if header and header_key(header) == header_key(wanted)
    ]
    if not hits:
        close = difflib.get_close_matches(wanted, table.header, n=1)
        raise GridmaintError(
            f"{table.source}: has no column {wanted!r}, which asset_columns.{column} names. "
            + (f"Did you mean {close[0]!r}?" if close else f"It has {listing(map(repr, table.header), 30)}.")
        )
    return hits


def _is(header: str, column: str) -> bool:
    parts = _BRACKETED.fullmatch(header)
    if parts and parts[2].lower() in UNITS.get(column, ()) and header_key(parts[1]) == header_key(column):
        return True
    return header_key(header) == header_key(column)


def _resembled(header: str, columns: Collection[str]) -> str | None:
    """The column of which this header may be a misspelling, a short form, or a form in another unit."""
    parts = _BRACKETED.fullmatch(header)
    key = header_key(parts[1] if parts else header)
    for column in columns:
        ours = header_key(column)
        # Asking for the first letter keeps `Location` and `Section` from passing for `action`.
        misspelt = key[:1] == ours[0] and difflib.SequenceMatcher(None, key, ours).ratio() >= 0.7
        jumbled = sorted(key) in (sorted(ours), sorted(ours[1:])) and key[-1] == ours[-1]
        if misspelt or jumbled or (len(key) >= 3 and ours.startswith(key)):
            return column
    return None
