"""From JSON to a net's tables, with nothing in the file run.

pandapower's own loader imports and calls whatever a file names under `_module` and `_class`, and its update
of old formats loses ideal phase shifters. So the tables are taken as plain data, as they were saved.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.pandapower.kilowatts import in_megawatts

SAVE_AGAIN = "Save the net with pandapower.to_json(net, 'grid.json')."
ELEMENTS = ("bus", "load", "sgen", "gen", "ext_grid", "storage", "motor", "shunt", "ward", "xward", "line",
            "trafo", "trafo3w", "impedance", "switch", "dcline", "asymmetric_load",
            "asymmetric_sgen")  # fmt: skip
_LATEST = (3, 3)  # stands in for a version that the file does not state


@dataclass(frozen=True)
class NetTable:
    """A table that the file lacks is empty, and a column that it lacks is all None."""

    name: str
    index: list[Any]
    columns: Mapping[str, list[Any]]

    def __len__(self) -> int:
        return len(self.index)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def cells(self, column: str) -> list[Any]:
        return self.columns.get(column, [None] * len(self))

    def labels(self, column: str) -> list[str]:
        return ["" if cell is None else str(cell).strip() for cell in self.cells(column)]

    def equals(self, column: str, label: str) -> Bools:
        return np.array([cell == label for cell in self.cells(column)], bool)

    def numbers(self, column: str, default: float | Floats | None = None) -> Floats:
        """With no default, every row in service needs a number, and an empty cell in another gives 0."""
        values = np.empty(len(self))
        for row, cell in enumerate(self.cells(column)):
            try:
                values[row] = np.nan if cell is None else float(cell)
            except (TypeError, ValueError, OverflowError):
                raise self.fault(row, f"`{column}` is {str(cell)[:30]!r}. Give a number.") from None
        if default is not None:
            return np.where(np.isnan(values), default, values)
        needed = self.flags("in_service", default=True) if column != "in_service" else True
        if len(bad := np.flatnonzero(~np.isfinite(values) & needed)):
            raise self.fault(bad[0], f"`{column}` is empty or infinite. Give a number.")
        return np.where(np.isfinite(values), values, 0)

    def flags(self, column: str, *, default: bool | None = None) -> Bools:
        return self.numbers(column, default) != 0

    @property
    def in_service(self) -> Bools:
        return self.flags("in_service")

    def fault(self, row: int | np.integer[Any], sentence: str) -> GridmaintError:
        return GridmaintError(f"{self.name} {self.index[row]}: {sentence}")


@dataclass(frozen=True)
class Net:
    tables: Mapping[str, NetTable]
    release: tuple[int, ...]  # of the pandapower that saved it, such as (2, 14)
    base_mva: float
    frequency_hz: float

    def __getitem__(self, name: str) -> NetTable:
        return self.tables.get(name, NetTable(name, [], {}))

    def bus_rows(self, name: str, column: str, chosen: Bools | None = None) -> Ints:
        """The rows of the bus table that a column names."""
        table, places = self[name], {bus: row for row, bus in enumerate(self["bus"].index)}
        cells = table.cells(column)
        rows = range(len(table)) if chosen is None else np.flatnonzero(chosen).tolist()
        for row in rows:
            if isinstance(cells[row], dict | list) or cells[row] not in places:
                raise table.fault(
                    row,
                    f"`{column}` is {cells[row]}, which is not in the bus table. "
                    "Add the bus, or correct the number.",
                )
        return np.array([places[cells[row]] for row in rows], np.int64)

    def step_row(self, table: NetTable, row: int | np.integer[Any], steps: str, column: str) -> int:
        """The row of a characteristic table that holds an element at its present step."""
        wanted = table.numbers("id_characteristic_table", np.nan)[row], table.numbers(column, np.nan)[row]
        ids, positions = (self[steps].numbers(key, np.nan) for key in ("id_characteristic", "step"))
        if not len(found := np.flatnonzero((ids == wanted[0]) & (positions == wanted[1]))):
            raise table.fault(
                row,
                f"`{steps}` has no row with id {wanted[0]:g} and step {wanted[1]:g}. "
                f"Add it, or correct `id_characteristic_table` or `{column}`.",
            )
        return int(found[-1])


def read_net(text: str) -> Net:
    try:
        content = json.loads(text)
        if isinstance(content, dict) and content.get("_class") == "pandapowerNet":
            content = content["_object"]
        content = json.loads(content) if isinstance(content, str) else content
        in_kilowatts = "sn_kva" in content
        tables = {
            name: _table(name, entry, in_kilowatts=in_kilowatts)
            for name, entry in content.items()
            if isinstance(entry, dict)
            and entry.get("_class") == "DataFrame"
            and entry.get("orient") == "split"
            if not name.startswith(("res_", "_")) and name != "line_geodata"
        }
        version = re.match(r"(\d+)\.(\d+)", str(plain(content.get("version"))))
        base_mva, frequency_hz = (float(plain(content.get(*key))) for key in (("sn_mva", 1), ("f_hz", 50)))
        if in_kilowatts:
            base_mva = plain(content["sn_kva"]) * 1e-3
    except json.JSONDecodeError as error:
        raise GridmaintError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON ({error.msg}). {SAVE_AGAIN}"
        ) from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        tables = {}
    if "bus" not in tables or any("p_kw" in table for table in tables.values() if table.name in ELEMENTS):
        raise GridmaintError(f"is JSON, but no net from pandapower 2 or later. {SAVE_AGAIN}")
    for name in ELEMENTS:
        if name in content and name not in tables:
            raise GridmaintError(f"the `{name}` table is not stored as a plain DataFrame. {SAVE_AGAIN}")
    return Net(tables, tuple(map(int, version.groups())) if version else _LATEST, base_mva, frequency_hz)


def plain(value: Any) -> Any:
    """What NumPy or Python wrapped is unwrapped, NaN is None, and any other object stays the file's dict."""
    if isinstance(value, dict) and value.get("_module") in ("numpy", "builtins"):
        kind, value = str(value.get("_class")), value.get("_object")
        if isinstance(value, str) and kind.startswith(("bool", "float")):
            value = value.lower() == "true" if kind.startswith("bool") else float(value)
    if isinstance(value, list):
        return [plain(item) for item in value]
    return None if value != value else value


def _table(name: str, entry: dict[str, Any], *, in_kilowatts: bool) -> NetTable:
    stored = json.loads(entry["_object"])
    names, index, rows = stored["columns"], stored["index"], stored["data"]
    if len(rows) != len(index) or any(len(row) != len(names) for row in rows):
        raise ValueError("the table is not a rectangle")
    if name == "bus" and not (len(set(index)) == len(index) and all(bus == int(bus) for bus in index)):
        raise GridmaintError("the bus table's index is not distinct whole numbers. Renumber the buses.")
    columns = {str(column): [plain(row[place]) for row in rows] for place, column in enumerate(names)}
    return NetTable(
        name, index, in_megawatts(name, columns) if in_kilowatts and name in ELEMENTS else columns
    )
