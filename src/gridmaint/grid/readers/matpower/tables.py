"""MATPOWER's tables, whether they came from a `.m` file, a `.mat` file or PYPOWER."""

import importlib
import re
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import listing
from gridmaint.files.text import decode
from gridmaint.grid.case import (
    ISOLATED,
    BranchTable,
    BusTable,
    Case,
    Coordinates,
    DcLink,
    UnitTable,
    check_ratios,
    coordinates,
    regions,
    some_branches,
    upper_limits_mw,
)
from gridmaint.grid.readers.matpower.matlab.script import read_fields
from gridmaint.grid.readers.rating_sets import chosen_limits_mw
from gridmaint.settings.grid import RATING_SETS

LARGEST_VALUE = 1e15

# The columns that are read, counted from 1 as in MATPOWER's manual.
COLUMNS = {
    "bus": {"bus_i": 1, "type": 2, "Pd": 3, "Gs": 5, "area": 7, "baseKV": 10},
    "gen": {"bus": 1, "Pg": 2, "status": 8, "Pmax": 9},
    "branch": {"fbus": 1, "tbus": 2, "x": 4, "rateA": 6, "rateB": 7, "rateC": 8, "ratio": 9, "angle": 10,
               "status": 11},
    "dcline": {"fbus": 1, "tbus": 2, "status": 3, "Pf": 4, "loss0": 16, "loss1": 17},
}  # fmt: skip
_ZONE = 11  # a bus table may stop short of this column
# MATPOWER has no field for coordinates. These are in use; PowerModelsGMD's has the latitude first.
_COORDINATES = ("bus_coord", "bus_coords", "bus_gmd")
FIELDS = ("baseMVA", *COLUMNS, "bus_name", "gen_name", "branch_name", *_COORDINATES)
# Extensions that hold part of the network, and so cannot be ignored as other extra tables are.
_NOT_MODELLED = {
    "bus3p": "three-phase buses",
    "switch": "switches",
    "bus_?dc|dc_?bus": "DC buses",
    "(branch|line)_?dc|dc_?branch": "DC branches",
    "conv_?dc|dc_?conv|vsc|lcc|hvdc": "converters",
    "tcsc": "controlled series capacitors",
    "pst|sssc|upfc": "flow controllers",
}
# MATPOWER's branch table ends at 21 columns. FUBM's goes on, and puts set points where MATPOWER has results.
_R, _FUBM_SET_POINT, _LAST_PLAIN, _FUBM_CONVERTER, _FUBM_WIDTH = 3, 14, 21, 26, 32


def read_built_in(name: str, rating_set: str) -> Case:
    """PYPOWER's copy of an IEEE case."""
    function = name.replace("ieee", "case")
    fields = getattr(importlib.import_module(f"pypower.{function}"), function)()
    return case_from_tables({field: fields[field] for field in FIELDS if field in fields}, rating_set)


def read_m(data: bytes, rating_set: str) -> Case:
    return case_from_tables(read_fields(decode(data), wanted=("baseMVA", *COLUMNS)), rating_set)


class _CaseTable:
    """A table whose columns are checked as they are taken."""

    def __init__(self, fields: Mapping[str, Any], name: str) -> None:
        self.name = name
        width = max(COLUMNS[name].values())
        given = fields.get(name, [])
        values = np.atleast_2d(given.toarray() if hasattr(given, "toarray") else given)  # it may be sparse
        values = np.real_if_close(values)  # some exporters store every table as complex
        if values.dtype.kind not in "biuf" or values.ndim != 2:
            raise GridmaintError(f"`{name}` is not a table of real numbers. Save the case with `savecase`.")
        self.values = values.astype(float) if values.size else np.empty((0, width))
        if self.values.shape[1] < width:
            raise GridmaintError(
                f"the {name} table has {self.values.shape[1]} columns and needs at least {width}. "
                "Add the missing ones, in MATPOWER's order."
            )

    def unchecked(self, place: int) -> Floats:
        """A column that the flows do not depend on."""
        return (
            self.values[:, place - 1] if place <= self.values.shape[1] else np.full(len(self.values), np.nan)
        )

    def numbers(self, column: str, *, unlimited: bool = False) -> Floats:
        values = self.values[:, COLUMNS[self.name][column] - 1]
        usable = values > -LARGEST_VALUE if unlimited else np.abs(values) < LARGEST_VALUE
        self.require(column, usable, "a number of ordinary size")
        return values

    def bus_numbers(self, column: str) -> Ints:
        values = self.numbers(column)
        self.require(column, (values % 1 == 0) & (values >= 0), "a whole bus number")
        return values.astype(np.int64)

    def require(self, column: str, good: Bools, what: str) -> None:
        if not good.all():
            row, place = int(np.argmin(good)), COLUMNS[self.name][column]
            raise GridmaintError(
                f"{self.name} table, row {row + 1}, column {place} ({column}): "
                f"found {self.values[row, place - 1]:g}. Give {what}."
            )


def case_from_tables(
    fields: Mapping[str, Any], rating_set: str = "A", notices: list[Notice] | None = None
) -> Case:
    """The case in a MATPOWER struct's fields."""
    if missing := [f"`{name}`" for name in ("baseMVA", "bus", "gen", "branch") if name not in fields]:
        raise GridmaintError(
            f"lacks {listing(missing)}. A MATPOWER case sets mpc.baseMVA, mpc.bus, mpc.gen and mpc.branch; "
            "check that this is a case, and that the file is complete."
        )
    for (pattern, what), name in product(_NOT_MODELLED.items(), fields):
        if re.fullmatch(pattern, name, re.IGNORECASE) and np.size(fields[name]):
            raise GridmaintError(
                f"has {what} (`{name}`), which are not modelled. Use plain buses and branches."
            )
    base_mva = np.asarray(fields["baseMVA"])
    if base_mva.size != 1 or base_mva.dtype.kind not in "iuf":
        raise GridmaintError("baseMVA is not one number. Set it like this: mpc.baseMVA = 100;")
    bus, gen = _CaseTable(fields, "bus"), _CaseTable(fields, "gen")
    bus.require("type", np.isin(bus.numbers("type"), (1, 2, 3, ISOLATED)), "1, 2, 3 or 4")
    notices = notices or []
    buses = BusTable(
        number=bus.bus_numbers("bus_i"),
        name=_names(fields, bus, notices),
        kv=bus.numbers("baseKV"),
        in_service=bus.numbers("type") != ISOLATED,
        demand_mw=bus.numbers("Pd") + bus.numbers("Gs"),
        shunt_mw=bus.numbers("Gs"),
        area=regions(bus.unchecked(COLUMNS["bus"]["area"])),
        zone=regions(bus.unchecked(_ZONE)),
        coordinates=_coordinates(fields, bus.bus_numbers("bus_i"), notices),
    )
    running = gen.numbers("status") > 0
    units = UnitTable(
        bus=gen.bus_numbers("bus"),
        name=_names(fields, gen, notices),
        in_service=running,
        output_mw=gen.numbers("Pg"),
        max_mw=upper_limits_mw(gen.numbers("Pmax", unlimited=True), running, "Pmax", notices),
    )
    if ignored := sorted(set(fields) - {*FIELDS, "version"}):
        notices.append(
            note("case_data_ignored", f"Ignored these fields of the case: {listing(ignored, most=30)}.")
        )
    kv_by_bus = dict(zip(buses.number.tolist(), bus.numbers("baseKV").tolist(), strict=True))
    branches = _branches(fields, kv_by_bus, rating_set, notices)
    return Case(float(base_mva.item()), buses, units, branches, _dc_links(fields), tuple(notices))


def _branches(
    fields: Mapping[str, Any], kv_by_bus: dict[int, float], rating_set: str, notices: list[Notice]
) -> BranchTable:
    table = _CaseTable(fields, "branch")
    from_bus, to_bus = table.bus_numbers("fbus"), table.bus_numbers("tbus")
    tap, shift_deg, status = table.numbers("ratio"), table.numbers("angle"), table.numbers("status")
    rating = f"rate{rating_set}"
    sets_mw = {str(name): table.unchecked(COLUMNS["branch"][f"rate{name}"]) for name in RATING_SETS}
    table.require("ratio", tap >= 0, "a positive ratio, or 0 for a line")
    table.require(rating, table.numbers(rating, unlimited=True) >= 0, "a positive rating, or 0 for no limit")
    table.require("status", np.isin(status, (0, 1)), "1 for in service or 0 for out")
    _check_all_ac(table, status == 1, notices)
    if np.any(tap == 0):
        is_transformer = (tap != 0) | (shift_deg != 0)
    else:
        ends = zip(from_bus.tolist(), to_bus.tolist(), strict=True)
        steps_voltage = np.array([kv_by_bus.get(start) != kv_by_bus.get(end) for start, end in ends], bool)
        is_transformer = (tap != 1) | (shift_deg != 0) | steps_voltage
        notices.append(
            note(
                "transformers_guessed",
                "No branch has tap 0, so one with tap 1, no shift and one voltage level counts as a line.",
            )
        )
    ratio = np.where(tap == 0, 1, tap)
    check_ratios(ratio, status == 1, notices)
    return BranchTable(
        from_bus=from_bus,
        to_bus=to_bus,
        in_service=status == 1,
        is_transformer=is_transformer,
        reactance_pu=table.numbers("x") * ratio,
        shift_deg=shift_deg,
        rating_mw=chosen_limits_mw(sets_mw, rating_set, notices),
        name=_names(fields, table, notices),
    )


def _check_all_ac(table: _CaseTable, in_service: Bools, notices: list[Notice]) -> None:
    """Some extensions keep converters and DC lines in the branch table, where they pass for AC lines."""
    fix = "Put a row of mpc.dcline, or a load and a generator, in the place of each DC link."
    if (converters := in_service & np.isin(table.unchecked(_FUBM_CONVERTER), (1, 2, 3, 4))).any():
        raise GridmaintError(
            f"has AC/DC converters, which are not modelled: {some_branches(converters)}, by column "
            f"{_FUBM_CONVERTER} of MATPOWER-FUBM. {fix}"
        )
    if (resistive := in_service & (table.numbers("x") == 0) & (table.unchecked(_R) > 0)).any():
        sentence = (
            f"With resistance and no reactance, {some_branches(resistive)} may be DC, but is read as AC."
        )
        notices.append(warning("dc_branch_suspected", f"{sentence} If so, the flows are wrong. {fix}"))
    if table.values[:, _LAST_PLAIN:].any():
        sentence = f"Ignored the branch table's columns after {_LAST_PLAIN}, which are not MATPOWER's."
        notices.append(note("case_data_ignored", sentence))
        held = in_service & (table.unchecked(_FUBM_SET_POINT) != 0)
        if table.values.shape[1] >= _FUBM_WIDTH and held.any():
            sentence = f"If column {_FUBM_SET_POINT} holds set points, as in MATPOWER-FUBM, they are not met"
            notices.append(
                warning("flow_control_ignored", f"{sentence}: {some_branches(held)} keeps its shift.")
            )


def _names(fields: Mapping[str, Any], table: _CaseTable, notices: list[Notice]) -> tuple[str, ...]:
    """A name for each row. Where a row has several cells, such as a unit's name, type and fuel, the first."""
    field, count = f"{table.name}_name", len(table.values)
    if field in fields:
        cells = np.atleast_2d(np.asarray(fields[field], dtype=object))
        column = cells[:, 0] if len(cells) == count and cells.size else cells.ravel()
        names = [name if np.size(name) else "" for name in column]  # SciPy reads '' as an empty array
        if len(names) == count and all(isinstance(name, str) for name in names):
            return tuple(name.strip() for name in names)
        notices.append(
            note(
                "case_data_ignored",
                f"Ignored {field}, which does not hold one name for each row of the {table.name} table.",
            )
        )
    return ("",) * count


def _coordinates(fields: Mapping[str, Any], number: Ints, notices: list[Notice]) -> Coordinates | None:
    """A row holds x and y, with its bus's number in front unless there is one for each bus."""
    for field in (field for field in _COORDINATES if field in fields):
        values = np.atleast_2d(fields[field])
        if values.dtype.kind in "iuf" and values.shape[1:] == (3,) and np.isin(values[:, 0], number).all():
            by_bus = {row[0]: row[1:] for row in values.tolist()}
            values = np.array([by_bus.get(bus, (np.nan, np.nan)) for bus in number.tolist()])
        if values.dtype.kind in "iuf" and values.shape == (len(number), 2):
            return coordinates(*values.T[:: -1 if field == "bus_gmd" else 1].astype(float))
        notices.append(
            note("case_data_ignored", f"Ignored {field}, which does not hold two coordinates for each bus.")
        )
    return None


def _dc_links(fields: Mapping[str, Any]) -> tuple[DcLink, ...]:
    table = _CaseTable(fields, "dcline")
    sent_mw = table.numbers("Pf")
    # As in MATPOWER, the column Pt is a result, and the losses decide what arrives.
    received_mw = sent_mw - table.numbers("loss0") - table.numbers("loss1") * sent_mw
    columns = (table.bus_numbers("fbus"), table.bus_numbers("tbus"), sent_mw, received_mw)
    closed = table.numbers("status") > 0
    return tuple(DcLink(*row) for row in zip(*(column[closed].tolist() for column in columns), strict=True))
