"""Which bus, area, zone or unit a column's header names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.files.cells import header_key
from gridmaint.files.measures import split_unit
from gridmaint.grid.case import UNNUMBERED, Case, Regions

TOTAL_HEADERS = ("total", "sum", "system", "demand", "load", "totaldemand", "totalload", "systemload")

_PREFIXES = {"bus": "bus|node", "unit": "unit|gen|generator|g"}
_UNIT = re.compile(r"\s*[(\[].*|(?<![^\W_])(?:in )?[kmg]wh?(?![^\W_])")
_LOAD_ID = re.compile(r"(.+?)(?:[ _,]*(?:#|\bid\b|(?<![a-z])load)[ _#]*'?(\w\w?)'?|(?<=\d)[ _]'?(\d\d?)'?)")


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

    def find(self, *names: str) -> list[int]:
        """All that a column could name. A number counts before a name, and a name before its likeness."""
        forms = [form.casefold() for name in names for form in (name, split_unit(name)[0], _bare(name))]
        of_loads = [
            load[1] for name in names if self.kind == "bus" and (load := _LOAD_ID.fullmatch(_bare(name)))
        ]
        for text in filter(None, dict.fromkeys(forms[:3] + of_loads + forms[3:])):
            bare = re.sub(rf"^(?:{_PREFIXES.get(self.kind, self.kind)})(?:[ _:#-]+|(?=\d))", "", text)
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
            return "name it as `value_column` in year.tables"
        names = [label for label in self.labels if "(" in label][:1]
        how = "its row in the case, from 1" if self.kind == "unit" else "its number"
        known = listing(names or self.labels, 3) if self.labels else "the case has none"
        how += ", or its name" * bool(names)
        return f"head it with its {self.kind} and any unit: {how}, as in {known}"


def match_places(
    source: str, names: Sequence[Sequence[str]], directories: Sequence[Directory], is_long: bool = False
) -> tuple[Directory, dict[int, int]]:
    """The kind that most columns name, and each such column's place. Only a bus's loads may share one."""
    found = [
        {at: places for at, own in enumerate(names) if (places := each.find(*own))} for each in directories
    ]
    scores = [(len({places[0] for places in matches.values()}), len(matches)) for matches in found]
    rivals = [
        (each, own)
        for each, own, score in zip(directories, found, scores, strict=True)
        if score == max(scores)
    ]
    (directory, matches), kinds = rivals[0], " or ".join(each.kind for each, _ in rivals)
    headers = [repr(names[at][0]) for at in matches or range(len(names)) if any(names[at])]
    if not matches:
        what = "row" if is_long else "column"
        problem = f"no {what} names a {kinds} of the case: it has {listing(headers, 5)}"
        total = ". If it is the whole grid's demand, set year.demand_by to `total`"
        fix = directory.advice() + total * (len(directories) > 1 and not is_long)
        fix = "give each place's rows its number or name in the case" if is_long else fix
        if not headers:
            problem = "has no header over a column of MW"
            fix = "add a header that names its place" + total * (len(directories) > 1)
        raise GridmaintError(f"{source}: {problem}. To use a {what}, {fix}.")
    meanings = [
        [(at, each.members[places[0]].tobytes()) for at, places in own.items()] for each, own in rivals
    ]
    if any(meaning != meanings[0] for meaning in meanings):
        raise GridmaintError(
            f"{source}: the demand under {listing(headers, 5)} could be by {kinds}. "
            "Set year.demand_by to say which."
        )
    loads = defaultdict[int, dict[str, int]](dict)
    for at, places in matches.items():
        if len(places) > 1:
            labels = listing((directory.labels[place] for place in places), 4)
            raise GridmaintError(
                f"{source}: column {names[at][0]!r} could be any of {labels}. Head it with the number."
            )
        load = _LOAD_ID.fullmatch(_bare(names[at][0])) if directory.kind == "bus" else None
        own = (load[2] or load[3]) if load and directory.find(load[1]) == places else ""
        if others := [first for other, first in loads[places[0]].items() if other in (own, "") or not own]:
            raise GridmaintError(
                f"{source}: columns {names[others[0]][0]!r} and {names[at][0]!r} are both for "
                f"{directory.labels[places[0]]}. Keep one, or if each is a part of it, add them up."
            )
        loads[places[0]][own] = at
    return directory, {at: places[0] for at, places in matches.items()}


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


def _bare(header: str) -> str:
    return _UNIT.sub("", header.casefold()).strip(" _,/")


def _whole_number(text: str) -> int | None:
    """A header may be formatted as a number, as in `6.00` or `6E+00`. `6.000` may be thousands."""
    if not re.fullmatch(r"\d{1,15}(\.00?|(\.\d+)?e\+\d\d)?", text):
        return None
    return int(float(text)) if float(text).is_integer() else None


def _likeness(name: str) -> str:
    """A name without case or punctuation, but `1_11` stays apart from `11_1`."""
    return "/".join(header_key(part) for part in re.split(r"(?<=\d)[\W_]+(?=\d)", name))
