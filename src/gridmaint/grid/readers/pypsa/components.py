"""A network's components, whichever way they were saved. PyPSA leaves out whatever has its default."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError

MAX_VALUES = 50_000_000  # in one table of snapshots

# A table by its name in a CSV folder, such as `lines` or `loads-p_set`; None if it was not saved.
# Components' tables are indexed by name, and a series has a row for each snapshot, in order.
Frames = Callable[[str], pd.DataFrame | None]

_FLAGS = {"true": "1", "false": "0"}


@dataclass(frozen=True)
class ComponentTable:
    kind: str
    frame: pd.DataFrame
    frames: Frames
    snapshots: int

    def __len__(self) -> int:
        return len(self.frame)

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    @property
    def names(self) -> list[str]:
        return list(self.frame.index)

    @property
    def active(self) -> Bools:
        return self.numbers("active", 1) != 0

    def labels(self, column: str) -> list[str]:
        return list(self.frame[column].fillna("").astype(str)) if column in self else [""] * len(self)

    def numbers(self, column: str, default: float) -> Floats:
        if column not in self:
            return np.full(len(self), float(default))
        values = as_numbers(self.frame[column], lambda row: f"{self.place(row)}: `{column}`")
        return np.where(np.isnan(values), default, values)

    def varies(self, column: str) -> bool:
        return self.frames(f"{self.kind}-{column}") is not None

    def series(self, column: str, default: float) -> Floats:
        """A row for each snapshot. A component with no series keeps its static value."""
        check_values(self.kind, self.snapshots * len(self))
        values = np.tile(self.numbers(column, default), (self.snapshots, 1))
        source = f"{self.kind}-{column}"
        if (frame := self.frames(source)) is None:
            return values
        for name, place in zip(frame, self.frame.index.get_indexer(frame.columns), strict=True):
            if place < 0:
                raise GridmaintError(
                    f"{source}: column {name!r} is none of the {self.kind}. Correct it, or delete it."
                )
            given = as_numbers(frame[name], f"{source}, column {name!r}: snapshot {{}}".format)
            if column in ("p_set", "p_max_pu") and not np.isnan(default) and np.isnan(given).any():
                raise GridmaintError(
                    f"{source}, column {name!r}: snapshot {np.isnan(given).argmax()} is empty. Fill it in."
                )
            values[:, place] = np.where(np.isnan(given), values[:, place], given)
        return values

    def capacity(self, column: str) -> Floats:
        """`p_nom` or `s_nom`; of what is extendable, the optimum if it has been found."""
        given = self.numbers(column, 0)
        least = np.maximum(given, self.numbers(f"{column}_min", 0))
        chosen = self.numbers(f"{column}_opt", 0) if f"{column}_opt" in self else least
        return np.where(self.numbers(f"{column}_extendable", 0) != 0, chosen, given)

    def bus_rows(self, column: str, buses: "ComponentTable", *, optional: bool = False) -> Ints:
        """The rows of the bus table that a column names; -1 where an optional one is empty."""
        labels = self.labels(column)
        rows = buses.frame.index.get_indexer(labels)
        for row in np.flatnonzero(rows < 0):
            if labels[row] or not optional:
                problem = f"is {labels[row]!r}, which is none of the buses" if labels[row] else "is missing"
                raise self.fault(row, f"`{column}` {problem}. Give the name of a bus.")
        return rows.astype(np.int64)

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{self.kind}, {self.frame.index[row]!r}"

    def fault(self, row: int | np.integer[Any], sentence: str) -> GridmaintError:
        return GridmaintError(f"{self.place(row)}: {sentence}")


def component_table(frames: Frames, kind: str, snapshots: int) -> ComponentTable:
    frame = frames(kind)
    table = ComponentTable(kind, pd.DataFrame() if frame is None else frame, frames, snapshots)
    if (twice := table.frame.index.duplicated()).any():
        raise table.fault(twice.argmax(), "is there twice. Give each its own name.")
    return table


def as_numbers(cells: pd.Series, place: Callable[[int], str]) -> Floats:
    """NaN for an empty cell."""
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(float)
    text = cells.fillna("").astype(str).str.strip().str.lower().replace(_FLAGS)
    values = pd.to_numeric(text, errors="coerce").to_numpy(float)
    if len(bad := np.flatnonzero(np.isnan(values) & ~text.isin(("", "nan")).to_numpy())):
        raise GridmaintError(f"{place(int(bad[0]))} is {str(cells.iloc[bad[0]])[:30]!r}. Give a number.")
    return values


def check_values(name: str, count: int) -> None:
    if count > MAX_VALUES:
        raise GridmaintError(
            f"{name} has {count:,} values, and the limit is {MAX_VALUES:,}. Keep fewer snapshots, with "
            "weights."
        )


def refuse_scenarios() -> GridmaintError:
    return GridmaintError("has scenarios, and a case is one grid. Save one of them: n.get_scenario(name).")
