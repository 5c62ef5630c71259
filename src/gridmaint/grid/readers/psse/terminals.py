"""Where each piece of equipment meets a bus."""

from collections.abc import Iterator
from typing import NamedTuple

from gridmaint.grid.readers.psse.records import RawRecord
from gridmaint.grid.readers.psse.sections import RawFile


class TerminalKey(NamedTuple):
    """A terminal as substation data name it."""

    kind: str  # PSS/E's letter or digit for the type of equipment
    bus: int
    other_buses: tuple[int, ...]  # in rising order
    id: str


class Terminal(NamedTuple):
    key: TerminalKey
    record: RawRecord
    field: int  # the one that holds the bus


def terminals(raw: RawFile) -> Iterator[Terminal]:
    """Those of all equipment that is read."""
    sections = raw.sections
    transformers = [head for head, _, _ in raw.transformers()]
    for kind, records, bus_count, id_field in (
        ("L", sections["load"], 1, 1),
        ("F", sections["fixed shunt"], 1, 1),
        ("M", sections["generator"], 1, 1),
        ("I", raw.induction_machines(), 1, 1),
        ("B", sections["branch"] + sections["switching device"], 2, 2),
        ("2", [head for head in transformers if not head.bus(2, 0)], 2, 3),
        ("3", [head for head in transformers if head.bus(2, 0)], 3, 3),
    ):
        for record in records:
            buses = [record.bus(field) for field in range(bus_count)]
            for field, bus in enumerate(buses):
                others = tuple(sorted(buses[:field] + buses[field + 1 :]))
                yield Terminal(
                    TerminalKey(kind, bus, others, record.text(id_field, "1").upper()), record, field
                )
    for kind, section in (("D", "two-terminal DC"), ("V", "VSC DC")):
        for head, converters in raw.dc_lines(section):
            for converter in converters:
                key = TerminalKey(kind, int(converter.loose(0, 0)), (), head.text(0).upper())
                yield Terminal(key, converter, 0)
