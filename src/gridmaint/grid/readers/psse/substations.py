"""Node-breaker data: a bus that open breakers part becomes several buses."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing
from gridmaint.grid.case import ISOLATED
from gridmaint.grid.flow import find_islands
from gridmaint.grid.readers.psse.records import RawRecord
from gridmaint.grid.readers.psse.sections import RawFile, Substation
from gridmaint.grid.readers.psse.terminals import TerminalKey, terminals

_OTHER_BUSES = {"B": 1, "2": 1, "3": 2}
_NO_REAL_POWER = ("S", "A", "N")  # switched shunts, and devices that are refused if they carry any


class _Part(NamedTuple):
    """The nodes of one bus that closed breakers join."""

    in_service: bool
    terminals: list[RawRecord]


def split_buses(raw: RawFile, notices: list[Notice]) -> RawFile:
    """The same file in plain buses and branches. A bus's part with most terminals keeps its number."""
    if not raw.substations:
        return raw
    buses = {record.bus(0): record for record in raw.sections["bus"]}
    added: list[RawRecord] = []
    equipment = defaultdict(list)
    for terminal in terminals(raw):
        equipment[terminal.key].append(terminal)
    edits: dict[int, dict[int, str]] = defaultdict(dict)  # by line, then by field
    changes = []
    number = max(buses, default=0)
    substations = []
    for substation in raw.substations:
        nodes = list(substation.nodes)
        substations.append(substation._replace(nodes=nodes))
        for bus, parts in _parts(substation, buses).items():
            parts.sort(key=lambda part: (not part.in_service, -len(part.terminals)))
            for part in parts[parts[0].in_service :]:
                number += 1
                kind = buses[bus].text(3) if part.in_service else str(ISOLATED)
                added.append(_edited(buses[bus], {0: str(number), 3: kind}))
                nodes.append(_edited(nodes[0], {2: str(number)}))  # the added bus is in this substation
                for record in part.terminals:
                    if (key := _key(record)) not in equipment:
                        raise GridmaintError(
                            f"line {record.line}: an open breaker or a node out of service parts this "
                            f"terminal from bus {bus}, but no equipment has its type, buses and id. "
                            "Correct it."
                        )
                    for terminal in equipment[key]:
                        edits[terminal.record.line][terminal.field] = str(number)
                changes.append(f"{number} from {bus} ({_cause(substation, part)})")
    if not changes:
        notices.append(
            note(
                "buses_split",
                f"No bus is split by the breakers of {counted(len(raw.substations), 'substation')}.",
            )
        )
        return raw
    notices.append(
        note(
            "buses_split",
            f"Substation data split off {counted(len(changes), 'added bus')}: {listing(changes)}.",
        )
    )
    sections = {
        name: [_edited(record, edits[record.line]) if record.line in edits else record for record in records]
        for name, records in raw.sections.items()
    }
    return replace(raw, sections=sections | {"bus": sections["bus"] + added}, substations=substations)


def _parts(substation: Substation, buses: dict[int, RawRecord]) -> dict[int, list[_Part]]:
    """By bus, its parts that hold equipment."""
    nodes = substation.nodes
    places = {node.number(0, "NI"): place for place, node in enumerate(nodes)}

    def place(record: RawRecord, field: int) -> int:
        if (node := record.number(field, "node")) not in places:
            raise record.fault(field, "node", "a node of this substation")
        return places[node]

    joined = []
    for breaker in substation.breakers:
        one, other = place(breaker, 0), place(breaker, 1)
        if _is_closed(breaker) and nodes[one].closed(3) and nodes[other].closed(3):
            if nodes[one].bus(2) != nodes[other].bus(2):
                raise GridmaintError(
                    f"line {breaker.line}: the closed breaker {breaker.text(3)!r} joins buses "
                    f"{nodes[one].bus(2)} and {nodes[other].bus(2)}. Open it, or make them one bus."
                )
            joined.append((one, other))
    group = find_islands(len(nodes), *np.array(joined, np.int64).reshape(-1, 2).T)
    parts: dict[int, dict[int, _Part]] = defaultdict(dict)
    for terminal in substation.terminals:
        if terminal.text(2).upper() not in _NO_REAL_POWER:
            if terminal.bus(0) not in buses:
                raise terminal.fault(0, "bus", "a bus of the bus data")
            node = place(terminal, 1)
            part = parts[terminal.bus(0)].setdefault(group[node], _Part(nodes[node].closed(3), []))
            part.terminals.append(terminal)
    return {bus: list(found.values()) for bus, found in parts.items()}


def _is_closed(breaker: RawRecord) -> bool:
    return breaker.code(5, "STATUS", range(3)) != 0  # 2 is stuck closed


def _cause(substation: Substation, part: _Part) -> str:
    if not part.in_service:
        return f"node {part.terminals[0].text(1)} is out of service"
    opened = [breaker for breaker in substation.breakers if not _is_closed(breaker)]
    names = (repr(breaker.text(3)) if breaker.text(3) else f"line {breaker.line}" for breaker in opened)
    return f"open: {listing(names, most=3)}" if opened else "no breaker joins them"


def _key(terminal: RawRecord) -> TerminalKey:
    kind = terminal.text(2).upper()
    count = _OTHER_BUSES.get(kind, 0)
    others = tuple(sorted(terminal.bus(3 + place) for place in range(count)))
    return TerminalKey(kind, terminal.bus(0), others, terminal.text(3 + count, "1").upper())


def _edited(record: RawRecord, values: dict[int, str]) -> RawRecord:
    width = max(len(record.fields), max(values) + 1)
    return RawRecord(record.line, tuple(values.get(field, record.text(field)) for field in range(width)))
