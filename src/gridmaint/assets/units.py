"""Reading a table of generating units: the share of the time for which each stands out."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from gridmaint.assets.columns import GENERATORS
from gridmaint.assets.entries import Entry, folded
from gridmaint.assets.lookup import UnmatchedError, suggest
from gridmaint.assets.match import Matches, match_each
from gridmaint.assets.register import UnitRegister
from gridmaint.assets.rows import read_rows
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.grid.case import Case, UnitTable
from gridmaint.grid.labels import bare_id
from gridmaint.settings.year import HOURS_PER_YEAR

_COUNTED = re.compile(r"(?:unit|generator|gen|g)[ _#-]?(\d{1,9})", re.IGNORECASE)
_DISAGREEMENT = 2  # as a ratio; equivalent rates count deratings too, and so run higher


def read_units(
    path: Path | str, case: Case, columns: Mapping[str, str], skip_unmatched: bool = False
) -> UnitRegister:
    """A unit with no figures never fails."""
    rows = read_rows(path, GENERATORS, columns, partial(_match, case.units), skip_unmatched)
    if rows.headers.keys().isdisjoint({"unavailability", "outages_per_year"}):
        raise GridmaintError(
            f"{path}: needs a column `unavailability`, or `outages_per_year` and `repair_hours`. Rename one, "
            f"or map it, as in `unit_columns: {{{rows.suggested or 'unavailability: Your Header'}}}`."
        )
    unavailability, disagreeing = np.full(len(case.units.bus), np.nan), []
    for number, (entry, *others) in rows.by_number().items():
        if others:
            raise others[0].fault(
                f"{entry.row_from(others[0])} already describes unit {number}. Keep one row."
            )
        stated, implied = entry.unavailability, _implied(entry)
        if stated and implied and max(stated / implied, implied / stated) > _DISAGREEMENT:
            disagreeing.append(f"row {entry.row} ({stated:.3g} against {implied:.3g})")
        unavailability[number - 1] = implied if stated is None else stated
    if disagreeing:
        text = (
            f"the unavailability is used, but is far from what the rate and the repair time give, in "
            f"{listing(disagreeing, 5)}. Check their units"
        )
        rows.notices.append(warning("unavailability_disagrees", text))
    if sound := int((np.isnan(unavailability) & case.units.in_service).sum()):
        text = f"has no figures for {counted(sound, 'unit')} in service, which never fail{'s' * (sound == 1)}"
        rows.notices.append(note("units_unlisted", text))
    return UnitRegister(np.nan_to_num(unavailability), **rows.reading())


def _implied(entry: Entry) -> float | None:
    """u = λr / (1 + λr)."""
    rate, hours = entry.outages_per_year, entry.repair_hours
    if rate is not None and (hours is not None or rate == 0):
        return (odds := rate * (hours or 0) / HOURS_PER_YEAR) / (1 + odds)
    if entry.unavailability is None and (rate is not None or hours):
        raise entry.fault(
            "gives only one of outages_per_year and repair_hours. Give both, or `unavailability`; "
            "`unit_columns` maps your own headers."
        )
    return None


def _match(units: UnitTable, entries: Sequence[Entry]) -> Matches:
    by_name: dict[str, list[int]] = defaultdict(list)
    for number, name in enumerate(units.name, start=1):
        if name:
            by_name[folded(name)].append(number)
    by_id = {mrid: [number] for number, mrid in enumerate(units.id, start=1) if mrid}

    def fitting(label: int | str | None) -> list[int]:
        if isinstance(label, str) and folded(label) not in by_name and (count := _COUNTED.fullmatch(label)):
            label = int(count[1])
        if isinstance(label, int) and 1 <= label <= len(units.bus):
            return [label]
        if fits := by_name.get(folded(text := str(label or ""))) or by_id.get(bare_id(text)):
            return fits
        rows = f"Give its row in the case file, from 1 to {len(units.bus)}."
        if not isinstance(label, str):
            raise UnmatchedError(
                "names no unit" if label is None else f"the case has no unit {label}", lambda: rows
            )
        names = list(filter(None, units.name))
        raise UnmatchedError(
            f"no unit is named {label!r}",
            lambda: suggest(label, names, "The case has") if names else f"The case names no units. {rows}",
        )

    def number_of(entry: Entry) -> int:
        label = entry.name if entry.unit is None else entry.unit
        fits = fitting(label)
        agreeing = [
            number
            for number in fits
            if number in by_name.get(folded(entry.name), fits)
            and (not isinstance(entry.bus, int) or units.bus[number - 1] == entry.bus)
        ]
        if not agreeing:
            name = f" ({units.name[fits[0] - 1]})" * bool(units.name[fits[0] - 1])
            raise entry.fault(
                f"unit {fits[0]}{name} is at bus {units.bus[fits[0] - 1]}, but the row gives another bus, or "
                "another unit's name. Correct it; a unit's number is its row in the case file, from 1."
            )
        if len(agreeing) > 1:
            raise entry.fault(f"{label!r} names units {listing(agreeing)}. Give its row in the case file.")
        return agreeing[0]

    return match_each(entries, number_of)
