"""Which bus, area, zone or unit a column's header names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.wording import listing
from gridmaint.files.tables import header_key, split_unit
from gridmaint.grid.case import UNNUMBERED, Case, Regions

TOTAL_HEADERS = ("total", "sum", "system", "demand", "load", "totaldemand", "totalload", "systemload")

_PREFIXES = {
    "bus": "bus|node",
    "area": "area",
    "zone": "zone",
    "unit": "unit|gen|generator|g",
    "total": "total",
}


@dataclass(frozen=True)
class Directory:
    """The things of one kind that a header may name. Each is a set of rows of the case's buses or units."""

    kind: str
    members: list[Ints]
    labels: list[str]  # how a message names each
    by_number: dict[int, int]
    by_name: dict[str, list[int]]  # under both the name and its `header_key`

    @property
    def headers(self) -> list[str]:
        return [*map(str, self.by_number), *self.by_name]

    def find(self, header: str) -> list[int]:
        """All that the header could name. A number counts before a name, and a name before its likeness."""
        for text in dict.fromkeys((header.casefold(), split_unit(header)[0].casefold())):
            bare = re.sub(rf"^(?:{_PREFIXES[self.kind]})(?:[ _:#-]+|(?=\d))", "", text)
            number = _whole_number(bare)
            place = None if number is None else self.by_number.get(number)
            if text == bare and place is not None:
                return [place]
            if text in self.by_name:
                return self.by_name[text]
            if place is not None:
                return [place]
            for key in (_likeness(text), _likeness(bare)):
                if key in self.by_name:
                    return self.by_name[key]
        return []

    def advice(self) -> str:
        """What a header may be, for a message."""
        if self.kind == "total":
            return "call the column `total`"
        names = [label for label in self.labels if "(" in label][:1]
        how = "its row in the case, from 1" if self.kind == "unit" else "its number"
        known = listing(names or self.labels, 3) if self.labels else "the case has none"
        return f"head it with its {self.kind}: {how}{', or its name' if names else ''}, as in {known}"


def demand_directories(case: Case) -> list[Directory]:
    buses = case.buses
    each = list(np.arange(len(buses.number))[:, None])
    total = Directory(
        "total", [np.arange(len(buses.number))], ["total"], {}, {header: [0] for header in TOTAL_HEADERS}
    )
    return [
        _directory("bus", each, buses.number.tolist(), buses.name),
        _regions("area", buses.area),
        _regions("zone", buses.zone),
        total,
    ]


def unit_directory(case: Case) -> Directory:
    count = len(case.units.bus)
    return _directory("unit", list(np.arange(count)[:, None]), range(1, count + 1), case.units.name)


def _regions(kind: str, regions: Regions) -> Directory:
    rows: dict[tuple[int, str], list[int]] = defaultdict(list)
    for row, (number, name) in enumerate(zip(regions.number.tolist(), regions.name, strict=True)):
        if number != UNNUMBERED or name:
            rows[number, name].append(row)
    members = [np.array(each) for each in rows.values()]
    return _directory(kind, members, [number for number, _ in rows], [name for _, name in rows])


def _directory(kind: str, members: list[Ints], numbers: Iterable[int], names: Sequence[str]) -> Directory:
    labels, by_number, by_name = [], {}, defaultdict[str, list[int]](list)
    for place, (number, name) in enumerate(zip(numbers, names, strict=True)):
        if number == UNNUMBERED:
            labels.append(f"{kind} {name}")
        else:
            by_number[number] = place
            labels.append(f"{kind} {number}" + (f" ({name})" if name else ""))
        for key in {name.casefold(), _likeness(name)} - {""}:
            by_name[key].append(place)
    return Directory(kind, members, labels, by_number, dict(by_name))


def _whole_number(text: str) -> int | None:
    """A header may be formatted as a number, as in `6.00` or `6E+00`. `6.000` may be thousands."""
    if not re.fullmatch(r"\d{1,15}(\.00?|(\.\d+)?e\+\d\d)?", text):
        return None
    return int(float(text)) if float(text).is_integer() else None


def _likeness(name: str) -> str:
    """A name without case or punctuation, but `1_11` stays apart from `11_1`."""
    return "/".join(header_key(part) for part in re.split(r"(?<=\d)[\W_]+(?=\d)", name))
