"""Which of a log's columns is which of ours."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from gridmaint.assets.columns import ASSETS
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.cells import header_key
from gridmaint.files.measures import split_unit
from gridmaint.files.reader import InputTable

# Other names for each column, the likeliest first.
_SPELLINGS = {
    "branch": "branch number, branch no, branch id",
    "from_bus": "from, from substation, from station, from bus name, from node",
    "to_bus": "to, to substation, to station, to bus name, to node",
    "circuit": "ckt, circuit no, circuit number",
    "name": "branch name, line name, asset name, circuit name, element name, line, asset, element, facility",
    "start": "outage start, start datetime, out datetime, start date time, out date time, started, begin, "
    "began, time out, tripped, trip time",
    "end": "outage end, end datetime, in datetime, end date time, in date time, ended, finish, time in, "
    "restored, restoration time",
    "duration": "outage duration",
    "duration_hours": "hours",
    "duration_minutes": "minutes",
    "type": "outage type, type of outage",
    "cause": "outage cause, cause of outage, reason, cause code",
    "kv": "voltage, voltage level, nominal voltage",
    "length": "line length",
    "id": "outage id, outage number, outage no, event id, incident id",
}
_IN_TWO_COLUMNS = {"start": ("start", "out", "outage", ""), "end": ("end", "in", "restore")}
_REPEATABLE = ("start", "end", "cause")
IDENTIFYING = ("branch", "from_bus", "to_bus", "circuit", "name")
DURATIONS = ("duration", "duration_hours", "duration_minutes")

Mapped = Mapping[str, Sequence[str]]
"""The user's headers for each of our keys. An empty header switches the column off."""


def parse_mapping(pairs: Iterable[str]) -> dict[str, list[str]]:
    """From the values of `--column`."""
    mapped: dict[str, list[str]] = {}
    keys = list(dict.fromkeys([*_SPELLINGS, *ASSETS.columns]))
    for pair in pairs:
        key, equals, header = (part.strip() for part in pair.partition("="))
        key = key.lower()
        if not equals or key not in keys:
            close = difflib.get_close_matches(key, keys, n=1) if equals else []
            raise GridmaintError(
                f"--column {pair!r}: should be KEY=HEADER, as in start='Out Datetime'. "
                + (f"Did you mean {close[0]}? " if close else "")
                + f"The keys of a log are {listing(_SPELLINGS, 20)}; those of an asset table also do."
            )
        if key in mapped and key not in _REPEATABLE:
            raise GridmaintError(f"--column: {key} is given twice. Keep one.")
        mapped.setdefault(key, []).append(header)
    return mapped


def likely_headers(mapped: Mapped) -> list[str]:
    """Those by which to tell the header row."""
    spelt = (name for key, names in _SPELLINGS.items() for name in (key, *names.split(", ")))
    timed = (
        f"{word} {part}" for words in _IN_TWO_COLUMNS.values() for word in words for part in ("date", "time")
    )
    return [*spelt, *timed, *(header for headers in mapped.values() for header in headers if header)]


def headed(table: InputTable, header: str, among: Collection[int] | None = None) -> list[int]:
    """The columns with this header: to the letter, else loosely, else but for a unit."""
    columns = range(len(table.header)) if among is None else among
    for ours, theirs in ((str, str), (header_key, header_key), (header_key, _bare_key)):
        hits = [at for at in columns if ours(header) in map(theirs, table.aliases[at])]
        if header_key(header) and hits:
            return hits
    return []


def check_mapped(mapped: Mapped, log: InputTable, assets: InputTable | None) -> None:
    """Each header that the user names stands in a table that has such a column."""
    for key, headers in mapped.items():
        tables = [log] * (key in _SPELLINGS) + ([assets] if assets and key in ASSETS.columns else [])
        if not tables:
            raise GridmaintError(
                f"--column: {key} is a column of an asset table. Give --assets, or leave it out."
            )
        for header in filter(None, headers):
            if not any(headed(table, header) for table in tables):
                theirs = [name for table in tables for name in table.header if name]
                close = difflib.get_close_matches(header, theirs, n=1)
                raise GridmaintError(
                    f"{tables[0].source}: has no column {header!r}, which --column {key} names. "
                    + (
                        f"Did you mean {close[0]!r}?"
                        if close
                        else f"It has {listing(map(repr, theirs), 30)}."
                    )
                )


def find_columns(table: InputTable, mapped: Mapped) -> dict[str, list[int]]:
    """The positions for each key: one, or a date's and a time's, or several of causes."""
    found: dict[str, list[int]] = {}
    for key in _SPELLINGS:
        hits = [_only(table, headed(table, header)) for header in mapped.get(key, ())]
        if positions := [at for each in hits for at in each]:
            found[key] = positions
    for key, names in _SPELLINGS.items():
        is_settled = key in found or "" in mapped.get(key, ())
        if is_settled or (key in DURATIONS and not found.keys().isdisjoint(DURATIONS)):
            continue
        free = [at for at in range(len(table.header)) if all(at not in taken for taken in found.values())]
        others = [] if key in IDENTIFYING and "branch" in found else names.split(", ")
        options = [[name] for name in (key, *others)]
        for word in _IN_TWO_COLUMNS.get(key, ()):
            options = [[f"{word} date", f"{word} time"], *options, [f"{word} date"], [f"{word} time"]]
        for option in options:
            if all(hits := [headed(table, name, free) for name in option]):
                found[key] = [at for each in hits for at in _only(table, each)]
                break
    if not ("branch" in found or "name" in found or {"from_bus", "to_bus"} <= found.keys()):
        raise _lacking(
            table, "says which branch a row is about", "`branch`, `name`, or `from_bus` and `to_bus`"
        )
    if "start" not in found:
        raise _lacking(table, "says when each outage began", "`start`")
    if found.keys().isdisjoint(("end", *DURATIONS)):
        raise _lacking(table, "says how long each outage lasted", "`end` or `duration`")
    return found


def _bare_key(header: str) -> str:
    return header_key(split_unit(re.split(r"[(\[（]", header)[0].strip())[0])


def _only(table: InputTable, hits: list[int]) -> list[int]:
    if len(hits) > 1:
        raise GridmaintError(
            f"{table.source}: columns {listing(at + 1 for at in hits)} are all headed "
            f"{table.header[hits[0]]!r} or the like. Keep one, and rename the rest."
        )
    return hits


def _lacking(table: InputTable, purpose: str, keys: str) -> GridmaintError:
    return GridmaintError(
        f"{table.source}: needs a column that {purpose}: {keys}. Its headers are "
        f"{listing((repr(header[:40]) for header in table.header if header), 30)}. Rename one, or give "
        f"--column {keys.split('`')[1]}='Your Header'."
    )
