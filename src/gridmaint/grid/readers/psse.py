"""PSS/E RAW files, revisions 29 to 35. Field names in messages are those of the PSS/E manual."""

import math
from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing
from gridmaint.files.text import decode
from gridmaint.grid.case import BranchTable, BusTable, Case, DcLink, Regions, Remarks, UnitTable, regions
from gridmaint.grid.readers.rating_sets import chosen_limits_mw
from gridmaint.grid.readers.raw.records import RawFile, Record, split_raw, take
from gridmaint.settings.grid import RATING_SETS

ISOLATED = 4
_WINDING_OUT = {4: 0, 2: 1, 3: 2}  # a three-winding transformer's status, and the winding that it opens
_BUS_FIELDS = {"load": 1, "fixed shunt": 1, "generator": 1, "branch": 2, "switching device": 2}
_IGNORED = ("impedance correction", "GNE device", "induction machine", "substation")


class _Branch(NamedTuple):
    from_bus: int
    to_bus: int
    circuit: str
    name: str
    in_service: bool
    reactance_pu: float
    ratings: tuple[Record, int]  # where its ratings start
    shift_deg: float = 0.0
    is_transformer: bool = False


def read_raw(data: bytes, rating_set: str) -> Case:
    raw = split_raw(decode(data))
    _refuse_what_has_no_model(raw)
    base_kv = {record.bus(0): record.number(2, "BASKV", 0.0) for record in raw.sections["bus"]}
    for section, count in _BUS_FIELDS.items():
        for record in raw.sections[section]:
            _check_buses(record, count, base_kv)
    last_bus = max(base_kv, default=0)
    branches = [*_lines(raw), *_transformers(raw, base_kv)]
    stars = sorted({branch.to_bus for branch in branches if branch.to_bus > last_bus})

    remarks = Remarks()
    notes = remarks.notes
    if stars:
        notes.append(
            f"Each three-winding transformer is three branches, which meet at an added bus: {listing(stars)}."
        )
    if switches := raw.sections["switching device"]:
        notes.append(
            f"Read {counted(len(switches), 'switching device')} as lines, which can fail like any other."
        )
    if ignored := [name for name in _IGNORED if raw.sections[name]]:
        notes.append(f"Ignored the {listing(ignored)} data.")
    links = (*_two_terminal_links(raw), *_vsc_links(raw))
    tables = _buses(raw, stars), _units(raw), _branch_table(branches, rating_set, remarks)
    return Case(raw.base_mva, *tables, links, tuple(notes), tuple(remarks.warnings))


def _check_buses(record: Record, count: int, known: Container[int]) -> None:
    for index in range(count):
        if record.bus(index) not in known:
            raise record.fault(index, "bus", "a bus of the bus data")


def _buses(raw: RawFile, stars: list[int]) -> BusTable:
    records = raw.sections["bus"]
    # Up to revision 30, a bus's record holds its shunt.
    demand_mw = {bus.bus(0): bus.number(4, "GL", 0.0) if raw.revision < 31 else 0.0 for bus in records}
    shunt_mw = dict(demand_mw)
    for load in raw.sections["load"]:
        # The constant-current and constant-admittance parts are given at 1 pu, as the DC power flow assumes.
        load_mw = load.number(5, "PL", 0.0) + load.number(7, "IP", 0.0) + load.number(9, "YP", 0.0)
        if raw.revision >= 34 and load.code(16, "DGENF", range(2), 0):
            load_mw -= load.number(14, "DGENP", 0.0)
        demand_mw[load.bus(0)] += load_mw * load.closed(2)
    for shunt in raw.sections["fixed shunt"]:
        demand_mw[shunt.bus(0)] += shunt.number(3, "GL", 0.0) * shunt.closed(2)
        shunt_mw[shunt.bus(0)] += shunt.number(3, "GL", 0.0) * shunt.closed(2)
    numbers = [bus.bus(0) for bus in records] + stars
    in_service = [bus.code(3, "IDE", range(1, 5)) != ISOLATED for bus in records] + [True] * len(stars)

    def region(section: str, field: int, name_field: int) -> Regions:
        names = {int(row.loose(0, -1)): row.text(name_field) for row in raw.sections[section]}
        return regions(np.array([bus.loose(field, 1) for bus in records] + [-1] * len(stars)), names)

    return BusTable(
        name=tuple(bus.text(1) for bus in records) + ("",) * len(stars),
        kv=np.array([bus.number(2, "BASKV", 0.0) for bus in records] + [0.0] * len(stars)),
        shunt_mw=np.array([shunt_mw.get(number, 0.0) for number in numbers]),
        area=region("area", 6 if raw.revision < 31 else 4, 4),
        zone=region("zone", 7 if raw.revision < 31 else 5, 1),
        number=np.array(numbers, np.int64),
        in_service=np.array(in_service, bool),
        demand_mw=np.array([demand_mw.get(number, 0.0) for number in numbers]),
    )


def _units(raw: RawFile) -> UnitTable:
    units = raw.sections["generator"]
    status = 15 if raw.revision >= 35 else 14
    return UnitTable(
        name=tuple(f"{unit.bus(0)}_{unit.text(1, '1')}" for unit in units),
        bus=np.array([unit.bus(0) for unit in units], np.int64),
        in_service=np.array([unit.closed(status) for unit in units], bool),
        output_mw=np.array([unit.number(2, "PG", 0.0) for unit in units]),
        max_mw=np.array([unit.number(status + 2, "PT", 9999.0) for unit in units]),
    )


def _lines(raw: RawFile) -> Iterator[_Branch]:
    named = raw.revision >= 34  # and with twelve ratings in place of three
    for line in raw.sections["branch"]:
        yield _Branch(
            from_bus=line.bus(0),
            to_bus=line.bus(1),
            circuit=line.text(2, "1"),
            name=line.text(6) if named else "",
            in_service=line.closed(23 if named else 13),
            reactance_pu=line.number(4, "X"),
            ratings=(line, 7 if named else 6),
        )
    for switch in raw.sections["switching device"]:
        yield _Branch(
            from_bus=switch.bus(0),
            to_bus=switch.bus(1),
            circuit=switch.text(2, "1"),
            name=switch.text(20),
            in_service=switch.code(16, "STAT", range(3)) != 0,  # 2 is stuck closed
            reactance_pu=switch.number(3, "X", 0.0001),
            ratings=(switch, 4),
        )


def _transformers(raw: RawFile, base_kv: dict[int, float]) -> Iterator[_Branch]:
    """PSS/E puts the impedance between two ideal ratios, so the DC reactance is x times both."""
    star = max(base_kv, default=0)
    records = iter(raw.sections["transformer"])
    for head in records:
        buses = [head.bus(0), head.bus(1)] + ([head.bus(2)] if head.bus(2, 0) else [])
        _check_buses(head, len(buses), base_kv)
        impedances, *windings = take(records, 1 + len(buses), head)
        ratios = [_ratio(head, winding, base_kv[bus]) for winding, bus in zip(windings, buses, strict=True)]
        if len(buses) == 2:
            far_end, closed = buses[1], [head.closed(11)]
            reactances_pu = [_reactance_pu(head, impedances, 0, raw.base_mva) * ratios[1]]
        else:
            far_end = star = star + 1
            status = head.code(11, "STAT", range(5))
            closed = [status != 0 and _WINDING_OUT.get(status) != index for index in range(3)]
            x12, x23, x31 = (_reactance_pu(head, impedances, pair, raw.base_mva) for pair in range(3))
            reactances_pu = [(x12 + x31 - x23) / 2, (x12 + x23 - x31) / 2, (x23 + x31 - x12) / 2]
        for index, reactance_pu in enumerate(reactances_pu):
            yield _Branch(
                from_bus=buses[index],
                to_bus=far_end,
                circuit=head.text(3, "1"),
                name=head.text(10),
                in_service=closed[index],
                reactance_pu=reactance_pu * ratios[index],
                ratings=(windings[index], 3),
                shift_deg=windings[index].number(2, "ANG", 0.0),
                is_transformer=True,
            )


def _ratio(head: Record, winding: Record, bus_kv: float) -> float:
    """A winding's voltage in per unit of its bus's. CW says in which unit the file gives it."""
    unit = head.code(4, "CW", range(1, 4))
    nominal_kv = winding.number(1, "NOMV", 0.0)
    if unit == 1 and winding.number(0, "WINDV", 1.0) == 0:
        return 1.0  # MATPOWER exports a pure shifter with its own tap of 0
    if unit == 1 or (unit == 3 and not nominal_kv):
        return winding.positive(0, "WINDV", 1.0)
    if bus_kv <= 0:
        raise GridmaintError(
            f"line {winding.line}: this winding is in kV, and its bus has no BASKV. Give one."
        )
    if unit == 2:
        return winding.positive(0, "WINDV", bus_kv) / bus_kv
    return winding.positive(0, "WINDV", 1.0) * nominal_kv / bus_kv


def _reactance_pu(head: Record, impedances: Record, pair: int, base_mva: float) -> float:
    """The reactance between a pair of windings, on the system's base. CZ says how the file gives it."""
    unit = head.code(5, "CZ", range(1, 4))
    reactance_pu = impedances.number(3 * pair + 1, "X")
    if unit == 1:
        return reactance_pu
    own_mva = impedances.positive(3 * pair + 2, "SBASE", base_mva)
    if unit == 3:  # load losses in watts, and the magnitude of the impedance
        resistance_pu = impedances.number(3 * pair, "R", 0.0) / 1e6 / own_mva
        if abs(resistance_pu) > reactance_pu:
            raise impedances.fault(
                3 * pair + 1, "X", "an impedance above the resistance that the losses imply"
            )
        reactance_pu = math.sqrt(reactance_pu**2 - resistance_pu**2)
    return reactance_pu * base_mva / own_mva


def _limits_mw(branches: list[_Branch], chosen: str, remarks: Remarks) -> Floats:
    sets_mw: dict[str, list[float]] = {name: [] for name in RATING_SETS}
    for record, first in (branch.ratings for branch in branches):
        for index, name in enumerate(RATING_SETS, first):
            if name == chosen and record.number(index, f"RATE{name}", 0.0) < 0:
                raise record.fault(index, f"RATE{name}", "a positive rating, or 0 for no limit")
            sets_mw[name].append(record.loose(index, 0.0))
    return chosen_limits_mw({name: np.array(values) for name, values in sets_mw.items()}, chosen, remarks)


def _branch_table(branches: list[_Branch], rating_set: str, remarks: Remarks) -> BranchTable:
    return BranchTable(
        from_bus=np.array([branch.from_bus for branch in branches], np.int64),
        to_bus=np.array([branch.to_bus for branch in branches], np.int64),
        in_service=np.array([branch.in_service for branch in branches], bool),
        is_transformer=np.array([branch.is_transformer for branch in branches], bool),
        reactance_pu=np.array([branch.reactance_pu for branch in branches]),
        shift_deg=np.array([branch.shift_deg for branch in branches]),
        rating_mw=_limits_mw(branches, rating_set, remarks),
        circuit=tuple(branch.circuit for branch in branches),
        name=tuple(branch.name for branch in branches),
    )


def _two_terminal_links(raw: RawFile) -> Iterator[DcLink]:
    records = iter(raw.sections["two-terminal DC"])
    for head in records:
        rectifier, inverter = take(records, 2, head)
        if mode := head.code(1, "MDC", range(3), 0):
            setting = abs(head.number(3, "SETVL"))
            power_mw = setting if mode == 1 else setting * head.number(4, "VSCHD") / 1000  # amperes times kV
            yield DcLink(rectifier.bus(0), inverter.bus(0), power_mw, power_mw)


def _vsc_links(raw: RawFile) -> Iterator[DcLink]:
    records = iter(raw.sections["VSC DC"])
    for head in records:
        ends = {end.code(1, "TYPE", range(3)): end for end in take(records, 2, head)}
        if not head.closed(1) or 0 in ends:
            continue
        if len(ends) == 1:
            raise GridmaintError(
                f"line {head.line}: both converters have the same TYPE. Let one hold the voltage (1) and "
                "the other the power (2)."
            )
        fed_mw = ends[2].number(3, "DCSET")  # into the AC grid
        yield DcLink(ends[1].bus(0), ends[2].bus(0), fed_mw, fed_mw)


def _refuse_what_has_no_model(raw: RawFile) -> None:
    """These devices move real power, so leaving them out would change the flows."""
    fix = "Put loads and generators at its ends in its place, or switch it off."
    records = iter(raw.sections["multi-terminal DC"])
    for head in records:
        if head.code(4, "MDC", range(3), 0):
            raise GridmaintError(f"line {head.line}: a multi-terminal DC line is not modelled. {fix}")
        take(records, sum(head.code(index, "count", range(100), 0) for index in (1, 2, 3)), head)
    for device in raw.sections["FACTS"]:
        if device.bus(2, 0) and device.number(3, "MODE", 1):
            raise GridmaintError(f"line {device.line}: a series FACTS device is not modelled. {fix}")
