"""From a network's tables to a Case: its AC part, at the snapshot with most demand, and all snapshots."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted, listing
from gridmaint.grid.case import (
    BusTable,
    Case,
    Series,
    UnitTable,
    check_size,
    coordinates,
    named_regions,
    positions,
)
from gridmaint.grid.flow import find_islands
from gridmaint.grid.readers.pypsa.branches import BASE_MVA, branch_table
from gridmaint.grid.readers.pypsa.components import ComponentTable, Frames, check_values, component_table
from gridmaint.grid.readers.pypsa.csv_folder import csv_frames
from gridmaint.grid.readers.pypsa.injections import operation
from gridmaint.grid.readers.pypsa.netcdf import netcdf_frames

MAX_FILE_MB = 1000  # a year's series are far larger than any grid


def read_netcdf(path: Path) -> Case:
    with netcdf_frames(path) as frames:
        return _case(frames)


def read_csv_folder(files: Sequence[Path]) -> Case:
    return _case(csv_frames(files, MAX_FILE_MB))


def _case(frames: Frames) -> Case:
    notices: list[Notice] = []
    labels, hours = _snapshots(frames)
    buses, lines, transformers = (
        component_table(frames, kind, len(hours)) for kind in ("buses", "lines", "transformers")
    )
    check_size(len(buses), len(lines) + len(transformers))
    check_values("buses", len(buses) * len(hours))
    if not len(buses):
        raise GridmaintError("has no buses. Check that this is the right network.")
    if not len(lines) + len(transformers):
        raise GridmaintError(
            "has no lines or transformers, and links alone carry no power flow. Give a network with AC lines."
        )
    number = _bus_numbers(buses.names, notices)
    is_electric = _electric(buses, (lines, transformers), notices)
    ac_lines = is_electric[lines.bus_rows("bus0", buses)] & is_electric[lines.bus_rows("bus1", buses)]
    if not ac_lines.all():
        lines = _without(lines, ~ac_lines)
    branches = branch_table(lines, transformers, buses, number, notices)
    ends = (positions(number, each[branches.in_service]) for each in (branches.from_bus, branches.to_bus))
    shunt_mw = _shunt_mw(buses)
    with np.errstate(invalid="ignore"):  # what is not finite is refused below
        load_mw, feeds = operation(buses, is_electric, find_islands(len(buses), *ends), shunt_mw, notices)
    load_mw, shunt_mw = load_mw[:, is_electric], shunt_mw[is_electric]
    if not all(np.isfinite(each).all() for each in (load_mw, shunt_mw, feeds.output_mw)):
        raise GridmaintError("has a load, a set point or an output that is infinite. Correct it.")
    if not is_electric.all() and not (load_mw.any() and feeds.in_service.any()):
        raise GridmaintError(
            "has its supply or its demand at buses of other carriers, and the links to them carry nothing. "
            "Solve the network and save it again."
        )
    peak = int(np.argmax(np.where(hours > 0, load_mw.sum(axis=1), -np.inf)))
    series = None
    if len(hours) > 1:
        running = np.flatnonzero(feeds.in_service)
        varying = running[(feeds.available_mw != feeds.available_mw[peak]).any(axis=0)[running]]
        series = Series(
            *_times(labels, notices), hours, load_mw,
            running, feeds.output_mw[:, running], varying, feeds.available_mw[:, varying],
        )  # fmt: skip
        sentence = (
            f"Of the network's {len(hours):,} snapshots, {labels[peak]} has most demand and is its operating "
            "point. A study with `year: {}` runs through them all."
        )
        notices.append(note("operating_point", sentence))
    units = UnitTable(
        number[feeds.bus_row],
        tuple(feeds.name),
        feeds.in_service,
        feeds.output_mw[peak],
        feeds.available_mw[peak],
    )
    table = _bus_table(buses, is_electric, number, load_mw[peak], shunt_mw)
    return Case(BASE_MVA, table, units, branches, notices=tuple(notices), series=series)


def _snapshots(frames: Frames) -> tuple[list[str], Floats]:
    """Their labels and hours. Of PyPSA's weightings, `generators` is the one that turns power into energy."""
    if (frame := frames("snapshots")) is None or not len(frame.index):
        return ["now"], np.ones(1)
    table = ComponentTable("snapshots", frame, frames, len(frame))
    if "period" in table:
        raise GridmaintError(
            "has investment periods, and a case is one grid. Save the network of one period, with plain "
            "snapshots."
        )
    weights = next((name for name in ("generators", "weightings") if name in table), "generators")
    hours = table.numbers(weights, 1)
    if (bad := ~np.isfinite(hours) | (hours < 0)).any() or not hours.any():
        raise table.fault(bad.argmax(), f"its weight `{weights}` is {hours[bad.argmax()]:g}. Give its hours.")
    return table.labels("snapshot") if "snapshot" in table else table.names, hours


def _times(labels: list[str], notices: list[Notice]) -> tuple[NDArray[np.datetime64] | None, float | None]:
    """The snapshots' starts and their step, if they are times in rising order."""
    if all(label.isdecimal() for label in labels):
        return None, None
    written = pd.Series(labels).str.replace(r"(:\d\d)(Z|[-+]\d\d:\d\d)$", r"\1", regex=True)
    time = pd.to_datetime(written, format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
    time = time.to_numpy("datetime64[m]")
    steps = np.diff(time).astype(float)
    if np.isnat(time).any() or np.any(steps <= 0):
        sentence = (
            "The snapshots are not times like 2030-01-31 18:00 in rising order, so the year has no dates."
        )
        notices.append(warning("undated_snapshots", f"{sentence} Their weights hold."))
        return None, None
    return time, None if np.ptp(steps) else steps[0] / 60


def _bus_numbers(names: list[str], notices: list[Notice]) -> Ints:
    """A bus named `7` must be bus 7, or a table that names it would mean another."""
    is_number = np.array([name.isascii() and name.isdecimal() and len(name) < 16 for name in names], bool)
    is_number &= [not plain or name == str(int(name)) for name, plain in zip(names, is_number, strict=True)]
    number = np.array(
        [int(name) if plain else 0 for name, plain in zip(names, is_number, strict=True)], np.int64
    )
    first = number.max(initial=0) + 1
    number[~is_number] = first + np.arange(np.count_nonzero(~is_number))
    if not is_number.all():
        notices.append(
            note("numbering", f"Buses whose names are no numbers are numbered in order from {first}.")
        )
    return number


def _electric(buses: ComponentTable, branches: Sequence[ComponentTable], notices: list[Notice]) -> Bools:
    """AC buses, and those of any carrier but DC that a line or a transformer meets."""
    carrier = np.array([label or "AC" for label in buses.labels("carrier")])
    lines, transformers = ([each.bus_rows(end, buses) for end in ("bus0", "bus1")] for each in branches)
    is_electric = carrier == "AC"
    is_electric[np.concatenate(lines)] = True
    is_electric &= carrier != "DC"
    is_electric[np.concatenate(transformers)] = True
    if not is_electric.all():
        counts = (f"{count:,} of {name}" for name, count in Counter(carrier[~is_electric]).most_common())
        sentence = (
            f"Only the AC grid is studied. Left out {counted(np.count_nonzero(~is_electric), 'bus')} of "
            f"other carriers, with all that stands at them: {listing(counts)}."
        )
        notices.append(warning("other_carriers", sentence))
    return is_electric


def _without(table: ComponentTable, gone: Bools) -> ComponentTable:
    def frames(name: str) -> pd.DataFrame | None:
        if (frame := table.frames(name)) is None or not name.startswith(f"{table.kind}-"):
            return frame
        return frame.drop(columns=table.frame.index[gone], errors="ignore")

    return replace(table, frame=table.frame[~gone], frames=frames)


def _shunt_mw(buses: ComponentTable) -> Floats:
    shunts = component_table(buses.frames, "shunt_impedances", 1)
    at, siemens = shunts.bus_rows("bus", buses), -shunts.numbers("g", 0) * shunts.numbers("sign", -1)
    return np.bincount(at, siemens * shunts.active, len(buses)) * buses.numbers("v_nom", 1) ** 2


def _bus_table(
    buses: ComponentTable, kept: Bools, number: Ints, load_mw: Floats, shunt_mw: Floats
) -> BusTable:
    area, zone = (
        named_regions(list(compress(buses.labels(column), kept)))
        for column in ("area" if "area" in buses else "country", "zone")
    )
    return BusTable(
        number=number[kept],
        name=tuple(compress(buses.names, kept)),
        kv=buses.numbers("v_nom", 0)[kept],
        in_service=np.ones(len(load_mw), bool),
        demand_mw=load_mw + shunt_mw,
        shunt_mw=shunt_mw,
        area=area,
        zone=zone,
        coordinates=coordinates(buses.numbers("x", 0)[kept], buses.numbers("y", 0)[kept]),
    )
