"""Lines, switching devices and transformers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted
from gridmaint.grid.case import BranchTable, check_ratios, some_branches
from gridmaint.grid.readers.psse.corrections import Corrections
from gridmaint.grid.readers.psse.records import RawRecord
from gridmaint.grid.readers.psse.sections import RawFile
from gridmaint.grid.readers.rating_sets import chosen_limits_mw
from gridmaint.settings.grid import RATING_SETS

_WINDING_OUT = {4: 0, 2: 1, 3: 2}  # a three-winding transformer's status, and the winding that it opens
_POWER_CONTROL = (3, 5)  # values of COD

_CORRECTED = "Scaled the impedance of {} by the impedance correction tables."
_UNCORRECTED = "Ignored the impedance correction of {}: the table is missing, or is between buses (ZCOD 1)."
_HELD = "The phase shift of {} stays at the file's angle, and does not control the flow (COD 3 or 5)."


class Branch(NamedTuple):
    from_bus: int
    to_bus: int
    circuit: str
    name: str
    in_service: bool
    reactance_pu: float
    ratings: tuple[RawRecord, int]  # where its ratings start
    shunts_mw: tuple[float, float] = (0.0, 0.0)  # conductance at each end
    shift_deg: float = 0.0
    is_transformer: bool = False
    is_switch: bool = False
    ratio: float = 1.0  # of its windings together
    remarks: tuple[str, ...] = ()  # sentences, each with a place for all the branches that it is true of


def read_branches(raw: RawFile, base_kv: dict[int, float]) -> list[Branch]:
    """The star points of three-winding transformers are numbered on from the last bus."""
    return [*_lines(raw), *_transformers(raw, base_kv)]


def branch_table(raw: RawFile, branches: list[Branch], rating_set: str, notices: list[Notice]) -> BranchTable:
    if switches := raw.sections["switching device"]:
        notices.append(
            note(
                "switches_as_lines",
                f"Read {counted(len(switches), 'switching device')} as lines, which can fail like any other.",
            )
        )
    if groups := raw.sections["multi-section line"]:
        notices.append(
            note(
                "line_sections",
                f"The sections of {counted(len(groups), 'multi-section line')} fail one by one.",
            )
        )
    for sentence in (_CORRECTED, _UNCORRECTED, _HELD):
        if (
            chosen := np.array([branch.in_service and sentence in branch.remarks for branch in branches])
        ).any():
            notices.append(note("transformer_settings", sentence.format(some_branches(chosen))))
    in_service = np.array([branch.in_service for branch in branches], bool)
    check_ratios(np.array([branch.ratio for branch in branches]), in_service, notices)
    return BranchTable(
        from_bus=np.array([branch.from_bus for branch in branches], np.int64),
        to_bus=np.array([branch.to_bus for branch in branches], np.int64),
        in_service=in_service,
        is_transformer=np.array([branch.is_transformer for branch in branches], bool),
        reactance_pu=np.array([branch.reactance_pu for branch in branches]),
        shift_deg=np.array([branch.shift_deg for branch in branches]),
        rating_mw=_limits_mw(branches, rating_set, notices),
        circuit=tuple(branch.circuit for branch in branches),
        name=tuple(branch.name for branch in branches),
        is_switch=np.array([branch.is_switch for branch in branches], bool),
    )


def _lines(raw: RawFile) -> Iterator[Branch]:
    named = raw.revision >= 34  # and with twelve ratings in place of three
    gi = 19 if named else 9
    for line in raw.sections["branch"]:
        yield Branch(
            from_bus=line.bus(0),
            to_bus=line.bus(1),
            circuit=line.text(2, "1"),
            name=line.text(6) if named else "",
            in_service=line.closed(gi + 4),
            reactance_pu=line.number(4, "X"),
            ratings=(line, 7 if named else 6),
            shunts_mw=(
                line.number(gi, "GI", 0.0) * raw.base_mva,
                line.number(gi + 2, "GJ", 0.0) * raw.base_mva,
            ),
        )
    for switch in raw.sections["switching device"]:
        yield Branch(
            from_bus=switch.bus(0),
            to_bus=switch.bus(1),
            circuit=switch.text(2, "1"),
            name=switch.text(20),
            in_service=switch.code(16, "STAT", range(3)) != 0,  # 2 is stuck closed
            reactance_pu=switch.number(3, "X", 0.0001),
            ratings=(switch, 4),
            is_switch=True,
        )


def _transformers(raw: RawFile, base_kv: dict[int, float]) -> Iterator[Branch]:
    """PSS/E puts the impedance between two ideal ratios, so the DC reactance is x times both."""
    star = max(base_kv, default=0)
    corrections = Corrections(raw)
    cod, tab = (6, 13) if raw.revision < 34 else (15, 22) if raw.revision == 34 else (15, 23)
    for head, impedances, windings in raw.transformers():
        buses = [head.bus(index) for index in range(len(windings))]
        ratios = [_ratio(head, winding, base_kv[bus]) for winding, bus in zip(windings, buses, strict=True)]
        if len(buses) == 2:
            far_end, closed = buses[1], [head.closed(11)]
            impedances_pu = [_impedance_pu(head, impedances, 0, raw.base_mva) * ratios[1]]
        else:
            far_end = star = star + 1
            status = head.code(11, "STAT", range(5))
            closed = [status != 0 and _WINDING_OUT.get(status) != index for index in range(3)]
            z12, z23, z31 = (_impedance_pu(head, impedances, pair, raw.base_mva) for pair in range(3))
            impedances_pu = [(z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2]
        between_buses = len(buses) == 3 and raw.revision >= 34 and head.loose(21, 0) == 1
        for index, impedance_pu in enumerate(impedances_pu):
            winding = windings[index]
            shift_deg, table = winding.number(2, "ANG", 0.0), winding.loose(tab, 0)
            said = [_HELD] if winding.loose(cod, 0) in _POWER_CONTROL else []
            factor: complex = 1
            if table and table in corrections and not between_buses:
                factor = corrections.factor(table, ratios[index], shift_deg)
                said.append(_CORRECTED)
            elif table:
                said.append(_UNCORRECTED)
            core_mw = 0.0 if index else _core_loss_mw(head, winding, base_kv[buses[0]], raw.base_mva)
            yield Branch(
                from_bus=buses[index],
                to_bus=far_end,
                circuit=head.text(3, "1"),
                name=head.text(10),
                in_service=closed[index],
                reactance_pu=(impedance_pu * factor).imag * ratios[index],
                ratings=(winding, 3),
                shunts_mw=(core_mw, 0.0),
                shift_deg=shift_deg,
                is_transformer=True,
                ratio=ratios[index] * (ratios[1] if len(buses) == 2 else 1),
                remarks=tuple(said),
            )


def _core_loss_mw(head: RawRecord, winding: RawRecord, bus_kv: float, base_mva: float) -> float:
    """By CM, MAG1 is a conductance in per unit, or the no-load loss in watts at the winding's voltage."""
    if not (given := head.number(7, "MAG1", 0.0)):
        return 0.0
    if head.code(6, "CM", range(1, 3)) == 1:
        return given * base_mva
    nominal_kv = winding.number(1, "NOMV", 0.0)
    return given / 1e6 * ((bus_kv / nominal_kv) ** 2 if bus_kv and nominal_kv else 1)


def _ratio(head: RawRecord, winding: RawRecord, bus_kv: float) -> float:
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


def _impedance_pu(head: RawRecord, impedances: RawRecord, pair: int, base_mva: float) -> complex:
    """The impedance between a pair of windings, on the system's base. CZ says how the file gives it."""
    unit = head.code(5, "CZ", range(1, 4))
    resistance_pu, reactance_pu = impedances.loose(3 * pair, 0.0), impedances.number(3 * pair + 1, "X")
    if unit == 1:
        return complex(resistance_pu, reactance_pu)
    own_mva = impedances.positive(3 * pair + 2, "SBASE", base_mva)
    if unit == 3:  # load losses in watts, and the magnitude of the impedance
        resistance_pu = impedances.number(3 * pair, "R", 0.0) / 1e6 / own_mva
        if abs(resistance_pu) > reactance_pu:
            raise impedances.fault(
                3 * pair + 1, "X", "an impedance above the resistance that the losses imply"
            )
        reactance_pu = math.sqrt(reactance_pu**2 - resistance_pu**2)
    return complex(resistance_pu, reactance_pu) * base_mva / own_mva


def _limits_mw(branches: list[Branch], chosen: str, notices: list[Notice]) -> Floats:
    sets_mw: dict[str, list[float]] = {name: [] for name in RATING_SETS}
    for record, first in (branch.ratings for branch in branches):
        for index, name in enumerate(RATING_SETS, first):
            if name == chosen and record.number(index, f"RATE{name}", 0.0) < 0:
                raise record.fault(index, f"RATE{name}", "a positive rating, or 0 for no limit")
            sets_mw[name].append(record.loose(index, 0.0))
    return chosen_limits_mw({name: np.array(values) for name, values in sets_mw.items()}, chosen, notices)
