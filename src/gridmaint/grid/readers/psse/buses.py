"""Buses, with all that draws power at them, and units."""

from collections import defaultdict

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.case import (
    ISOLATED,
    UNNUMBERED,
    BusTable,
    Regions,
    UnitTable,
    coordinates,
    regions,
    upper_limits_mw,
)
from gridmaint.grid.readers.psse.branches import Branch
from gridmaint.grid.readers.psse.records import RawRecord
from gridmaint.grid.readers.psse.sections import RawFile

_LOAD_BUS = 1
_DEFAULT_PT_MW = 9999.0


def bus_table(raw: RawFile, branches: list[Branch], notices: list[Notice]) -> BusTable:
    records = raw.sections["bus"]
    numbers = [bus.bus(0) for bus in records]
    if stars := sorted({branch.to_bus for branch in branches} - set(numbers)):
        notices.append(
            note(
                "star_points",
                "Each three-winding transformer is three branches, which meet at an added bus: "
                f"{listing(stars)}.",
            )
        )
    numbers += stars
    in_service = [_kind(bus) != ISOLATED for bus in records] + [True] * len(stars)
    live = {number for number, is_live in zip(numbers, in_service, strict=True) if is_live}
    demand_mw, shunt_mw = _demand_mw(raw, branches, live, notices)

    def region(section: str, field: int, name_field: int) -> Regions:
        names = {int(row.loose(0, UNNUMBERED)): row.text(name_field) for row in raw.sections[section]}
        return regions(np.array([bus.loose(field, 1) for bus in records] + [UNNUMBERED] * len(stars)), names)

    heads = {node.loose(2, 0): each.head for each in raw.substations for node in each.nodes}
    places = [heads.get(number, RawRecord(0, ())) for number in numbers]
    number, latitude, longitude = (
        np.array([head.loose(field, np.nan) for head in places]) for field in (0, 2, 3)
    )
    area_field = 6 if raw.revision < 31 else 4
    return BusTable(
        number=np.array(numbers, np.int64),
        name=tuple(bus.text(1) for bus in records) + ("",) * len(stars),
        kv=np.array([bus.number(2, "BASKV", 0.0) for bus in records] + [0.0] * len(stars)),
        in_service=np.array(in_service, bool),
        demand_mw=np.array([demand_mw[number] for number in numbers]),
        shunt_mw=np.array([shunt_mw[number] for number in numbers]),
        area=region("area", area_field, 4),
        zone=region("zone", area_field + 1, 1),
        substation=Regions(regions(number).number, tuple(head.text(1) for head in places)),
        coordinates=coordinates(longitude, latitude),
    )


def _kind(bus: RawRecord) -> int:
    """Some programs write -2 for a generator bus at its reactive limit."""
    return 2 if bus.text(3) == "-2" else bus.code(3, "IDE", range(1, 5))


def _demand_mw(
    raw: RawFile, branches: list[Branch], live: set[int], notices: list[Notice]
) -> tuple[dict[int, float], dict[int, float]]:
    """By bus, all demand and the shunts' part of it. All is taken at 1 pu, as the DC power flow assumes."""
    demand_mw: dict[int, float] = defaultdict(float)
    shunt_mw: dict[int, float] = defaultdict(float)

    def add_shunt(bus: int, power_mw: float) -> None:
        demand_mw[bus] += power_mw
        shunt_mw[bus] += power_mw

    if raw.revision < 31:  # a bus's record holds its shunt
        for bus in raw.sections["bus"]:
            add_shunt(bus.bus(0), bus.number(4, "GL", 0.0))
    for load in raw.sections["load"]:
        load_mw = load.number(5, "PL", 0.0) + load.number(7, "IP", 0.0) + load.number(9, "YP", 0.0)
        if raw.revision >= 34 and load.code(16, "DGENF", range(2), 0):
            load_mw -= load.number(14, "DGENP", 0.0)
        demand_mw[load.bus(0)] += load_mw * load.closed(2)
    for shunt in raw.sections["fixed shunt"]:
        add_shunt(shunt.bus(0), shunt.number(3, "GL", 0.0) * shunt.closed(2))

    on_branches = [
        (bus, power_mw)
        for branch in branches
        if branch.in_service and {branch.from_bus, branch.to_bus} <= live
        for bus, power_mw in zip((branch.from_bus, branch.to_bus), branch.shunts_mw, strict=True)
        if power_mw
    ]
    for number, power_mw in on_branches:
        add_shunt(number, power_mw)
    if on_branches:
        notices.append(
            note(
                "counted_as_demand",
                "The shunt conductance of lines (GI, GJ) and transformers (MAG1) counts as demand: "
                f"{megawatts(sum(power_mw for _, power_mw in on_branches))}.",
            )
        )

    if machines := [machine for machine in raw.induction_machines() if machine.closed(2)]:
        drawn_mw = [machine.number(13, "PSET") for machine in machines]  # negative for a generator
        for machine, power_mw in zip(machines, drawn_mw, strict=True):
            demand_mw[machine.bus(0)] += power_mw
        notices.append(
            note(
                "counted_as_demand",
                f"The scheduled power (PSET) of {counted(len(machines), 'induction machine')} counts as "
                f"demand, with no losses: {megawatts(sum(drawn_mw))}.",
            )
        )
    return demand_mw, shunt_mw


def unit_table(raw: RawFile, notices: list[Notice]) -> UnitTable:
    units = raw.sections["generator"]
    kinds = {bus.bus(0): _kind(bus) for bus in raw.sections["bus"]}
    status = 15 if raw.revision >= 35 else 14
    bus = np.array([unit.bus(0) for unit in units], np.int64)
    switched_on = np.array([unit.closed(status) for unit in units], bool)
    output_mw = np.array([unit.number(2, "PG", 0.0) for unit in units])
    max_mw = np.array([unit.number(status + 2, "PT", _DEFAULT_PT_MW) for unit in units])

    at_load_bus = switched_on & np.array([kinds[number] == _LOAD_BUS for number in bus.tolist()], bool)
    running = switched_on & ~at_load_bus
    if at_load_bus.any():
        which = (
            f"{counted(at_load_bus.sum(), 'unit')} with {megawatts(output_mw[at_load_bus].sum())} "
            f"at bus {listing(np.unique(bus[at_load_bus]))}"
        )
        if not running.any():
            raise GridmaintError(
                f"has units only at load buses (IDE is 1), where PSS/E runs none: {which}. Set IDE to 2."
            )
        notices.append(
            note(
                "out_of_service",
                f"As in PSS/E, no unit runs at a load bus (type 1): {which}. Set IDE to 2 to run them.",
            )
        )

    max_mw = upper_limits_mw(max_mw, running, "PT", notices)
    if (unstated := running & (max_mw == 0) & (output_mw > 0)).any():
        max_mw = np.where(unstated, output_mw, max_mw)
        notices.append(
            note(
                "unit_limits",
                f"With a PT of 0, the output is taken for the limit of {counted(unstated.sum(), 'unit')} "
                f"(bus {listing(np.unique(bus[unstated]))}).",
            )
        )
    if unlimited := np.count_nonzero(running & (max_mw == _DEFAULT_PT_MW)):
        notices.append(
            note(
                "unit_limits",
                f"PT is at PSS/E's default of 9999 MW for {counted(unlimited, 'unit')}: no real limit.",
            )
        )
    names = tuple(f"{unit.bus(0)}_{unit.text(1, '1')}" for unit in units)
    return UnitTable(bus, names, running, output_mw, max_mw)
