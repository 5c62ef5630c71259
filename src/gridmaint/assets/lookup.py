"""The branches of a grid, by each thing that a row of an asset table may say of one."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import product

from gridmaint.assets.columns import ORDINAL
from gridmaint.assets.entries import Entry, folded
from gridmaint.base.wording import listing
from gridmaint.files.cells import header_key
from gridmaint.grid.labels import bare_id, branch_label
from gridmaint.grid.model import Grid

BusPair = tuple[int, int]

PROTECTION_OF = re.compile(r"p(?:rot(?:ection)?\b(?: of\b)?)?[-:_ ]*(.+)", re.IGNORECASE | re.DOTALL)
_WITH_CIRCUIT = re.compile(r"(\d+)[-–_ ]+(\d+)(?:[-–_ ,(#]|ckt|circuit)+(\w{1,2})\)?", re.IGNORECASE)
_BETWEEN = re.compile(r" to |[-–—/]")


class UnmatchedError(Exception):
    """A row means something that the grid lacks. Advice takes a search, so it waits until it is shown."""

    def __init__(self, problem: str, advice: Callable[[], str]) -> None:
        super().__init__(problem)
        self.advice = advice


class Lookup:
    """Gives positions in `grid.branches`."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        branches, buses = grid.branches, grid.buses
        ends = zip(
            buses.number[branches.from_index].tolist(), buses.number[branches.to_index].tolist(), strict=True
        )
        self.buses: list[BusPair] = [(min(pair), max(pair)) for pair in ends]
        self.by_number = {number: index for index, number in enumerate(branches.number.tolist())}
        self.by_ordinal = {n: index for index, n in enumerate(branches.transformer_ordinal.tolist()) if n}
        self.by_buses: dict[BusPair, list[int]] = defaultdict(list)
        self.by_name: dict[str, set[int]] = defaultdict(set)
        for index, name in enumerate(branches.name):
            self.by_buses[self.buses[index]].append(index)
            if name:
                self.by_name[folded(name)].add(index)
        self._by_id: dict[str, list[int]] = defaultdict(list)
        for index, mrid in enumerate(branches.id):
            self._by_id[mrid].append(index)

        # The buses of a substation often share its name, and differ in voltage.
        self._bus_names: tuple[dict[str, set[int]], ...] = tuple(defaultdict(set) for _ in range(4))
        exact, loose, with_voltage, without_voltage = self._bus_names
        for index, (number, name) in enumerate(zip(buses.number.tolist(), buses.name, strict=False)):
            if name:
                exact[folded(name)].add(number)
                loose[_bus_key(name)].add(number)
                if buses.kv is not None:
                    kv = _bus_key(f"{buses.kv[index]:g}")
                    with_voltage[f"{_bus_key(name)} {kv}"].add(number)
                    without_voltage[_bus_key(name).removesuffix(f" {kv}")].add(number)

    def labels(self, indices: Iterable[int]) -> str:
        return listing((branch_label(self.grid, index) for index in sorted(indices)), 5)

    def ordinal(self, text: str | None) -> list[int]:
        """The transformer that a text such as `T7` counts to, if there is one."""
        count = ORDINAL.fullmatch(folded(text))
        return [self.by_ordinal[int(count[1])]] if count and int(count[1]) in self.by_ordinal else []

    def fitting(self, entry: Entry) -> list[int]:
        """The branches that agree with all that a row says: one, or several in parallel."""
        namesakes = self.by_name.get(folded(entry.name), set())
        if entry.branch is not None:
            fits = self.at_buses(entry, entry.branch, self.labelled(entry.branch))
        elif entry.from_bus is None or entry.to_bus is None:
            raise UnmatchedError("gives only one of from_bus and to_bus", lambda: "Give both.")
        elif namesakes and not self.grid.buses.name and str in (type(entry.from_bus), type(entry.to_bus)):
            fits = sorted(namesakes)
        else:
            fits = self._between(entry.from_bus, entry.to_bus)
        fits = self.on_circuit(entry, fits)
        if namesakes and namesakes.isdisjoint(fits):
            raise entry.fault(
                f"{entry.name!r} is the case's name for branch {self.labels(namesakes)}, but the rest "
                f"of the row means branch {self.labels(fits)}. Correct one of them."
            )
        return [index for index in fits if index in namesakes] or fits

    def called(self, text: str) -> list[int]:
        """The branches so named; else the transformer `T7`, or what joins the buses `7-29` or `4-18-2`."""
        if fits := sorted(self.by_name.get(folded(text), ())) or self.ordinal(text):
            return fits
        if bare_id(text) and bare_id(text) in self._by_id:
            return list(self._by_id[bare_id(text)])
        for cut in _BETWEEN.finditer(text):
            ends = (text[: cut.start()].strip(), text[cut.end() :].strip())
            fits += self._joining(*(self._buses(int(end) if end.isdecimal() else end) for end in ends))
        if not fits and (parts := _WITH_CIRCUIT.fullmatch(text)):
            parallel = self._joining({int(parts[1])}, {int(parts[2])})
            fits = [index for index in parallel if code(self.grid.branches.circuit[index]) == code(parts[3])]
        if fits:
            return sorted(set(fits))

        def advice() -> str:
            if ORDINAL.fullmatch(folded(text)):
                return f"The case has {len(self.by_ordinal)} transformers in service, counted from T1."
            names = [name for name in self.grid.branches.name if name]
            fix = suggest(text, names, "The case has") if names else "The case file holds no names."
            return f"{fix} A branch number or two buses also do."

        raise UnmatchedError(f"no branch is named {text!r}", advice)

    def on_circuit(self, entry: Entry, fits: list[int]) -> list[int]:
        if not entry.circuit:
            return fits
        if kept := [
            index for index in fits if code(self.grid.branches.circuit[index]) == code(entry.circuit)
        ]:
            return kept
        problem = f"there is no circuit {entry.circuit!r} here, only branch {self.labels(fits)}"
        if isinstance(entry.branch, int):
            raise entry.fault(f"{problem}. Correct it.")
        raise UnmatchedError(problem, lambda: "Correct it.")

    def labelled(self, label: int | str) -> list[int]:
        if isinstance(label, str):
            return self.called(label)
        if label in self.by_number:
            return [self.by_number[label]]
        first, last = min(self.by_number), max(self.by_number)
        if 1 <= label <= last:
            raise UnmatchedError(
                f"branch {label} of {self.grid.name} is out of service",
                lambda: "Leave it out, or close it in the case file.",
            )
        raise UnmatchedError(
            f"{self.grid.name} has no branch {label} in service",
            lambda: f"Use a number from {first} to {last}: the branch's row in the case file.",
        )

    def at_buses(self, entry: Entry, label: int | str, fits: list[int]) -> list[int]:
        """Those that end at the row's buses. A case without bus names can say nothing against a name."""
        given = [bus for bus in (entry.from_bus, entry.to_bus) if bus is not None]
        ends = [self._buses(bus) for bus in given if isinstance(bus, int) or self.grid.buses.name]
        kept = [
            index
            for index in fits
            for pair in (self.buses[index], self.buses[index][::-1])
            if all(bus in end for bus, end in zip(pair, ends, strict=False))
        ]
        if not kept:
            joined = self._pair_named(self.buses[fits[0]])
            raise entry.fault(
                f"branch {label} joins buses {joined}, not {pair_text(given)}. "
                "Correct one of them; a branch's number is its row in the case file, from 1."
            )
        return list(dict.fromkeys(kept))

    def _between(self, one: int | str, other: int | str) -> list[int]:
        ends = self._buses(one), self._buses(other)
        if fits := self._joining(*ends):
            return fits
        for bus in (one, other):
            self._check_named(bus)

        def advice() -> str:
            near = [self._pair_named(pair) for pair in self.by_buses if (ends[0] | ends[1]) & set(pair)]
            return (
                f"At those buses there are {listing(near, 8)}."
                if near
                else "The case has neither in service."
            )

        raise UnmatchedError(f"no branch in service joins buses {one!r} and {other!r}", advice)

    def at_bus(self, entry: Entry, bus: int | str) -> list[int]:
        """Every branch at one bus."""
        self._check_named(bus)
        if len(buses := self._buses(bus)) > 1:
            raise entry.fault(f"{bus!r} names buses {listing(sorted(buses))}. Give the number of one.")
        if fits := [index for index, pair in enumerate(self.buses) if buses.intersection(pair)]:
            return fits
        raise UnmatchedError(
            f"no branch in service ends at bus {bus}", lambda: "Give the bus's number in the case file."
        )

    def _check_named(self, bus: int | str) -> None:
        if not self._buses(bus):
            names = [name for name in self.grid.buses.name if name]
            fix = "The case file names no buses, so give their numbers, or add the names to it."
            raise UnmatchedError(
                f"no bus in service is named {bus!r}",
                lambda: suggest(str(bus), names, "The case has") if names else fix,
            )

    def _buses(self, bus: int | str) -> set[int]:
        if isinstance(bus, int):
            return {bus}
        keys = (folded(bus), *[_bus_key(bus)] * 3)
        for names, key in zip(self._bus_names, keys, strict=True):
            if key in names:
                return names[key]
        # Where buses have names, `Bus 2` may be a misspelt one.
        numbered = not self.grid.buses.name and re.fullmatch(r"(?:bus|node) (\d+)", keys[1])
        return {int(numbered[1])} if numbered else set()

    def _joining(self, ones: set[int], others: set[int]) -> list[int]:
        pairs = {(min(pair), max(pair)) for pair in product(ones, others)}
        return sorted(index for pair in pairs for index in self.by_buses.get(pair, ()))

    def _pair_named(self, pair: BusPair) -> str:
        name_of = dict(zip(self.grid.buses.number.tolist(), self.grid.buses.name, strict=False))
        return pair_text(f"{bus} ({name_of[bus]})" if name_of.get(bus) else bus for bus in pair)


def code(text: str) -> str:
    """An identifier as it is compared: spreadsheets turn 01 into 1 and scripts turn 1 into 1.0."""
    text = folded(text.strip("'"))
    whole = text.removesuffix(".0").removesuffix(",0")
    return whole.lstrip("0") or "0" if whole.isdecimal() else text


def pair_text(buses: Iterable[int | str]) -> str:
    return "-".join(map(str, buses))


def suggest(name: str, names: Sequence[str], lead: str) -> str:
    close = difflib.get_close_matches(name, names, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"{lead} {listing(map(repr, names), 5)}."


def _bus_key(name: str) -> str:
    """`DAM_220` and `Dam 220 kV` are one. Numbers stay apart, so that `Dam 1 10` is not `Dam 110`."""
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(\.0+)? ?kv\b", "", folded(name)))
    return " ".join(map(header_key, words))
