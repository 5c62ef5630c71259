"""Which buses a net has once switches are closed, and what is drawn at each."""

import json
from itertools import compress
from typing import Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing
from gridmaint.grid.case import BusTable, Coordinates, coordinates, named_regions
from gridmaint.grid.flow import find_islands
from gridmaint.grid.readers.pandapower.tables import Net

_SHUNT_STEPS = "shunt_characteristic_table"


class Nodes:
    """The rows of the bus table, and after them the star points of three-winding transformers."""

    def __init__(self, net: Net, notices: list[Notice]) -> None:
        self._net = net
        numbers = _bus_numbers(net, notices)
        self.stars = len(numbers) + np.arange(len(net["trafo3w"]))
        self.number = np.concatenate([numbers, numbers.max() + 1 + np.arange(len(self.stars))])
        self.live = np.concatenate([net["bus"].in_service, net["trafo3w"].in_service])
        self.kv = np.concatenate([net["bus"].numbers("vn_kv"), np.zeros(len(self.stars))])
        self._merged = self._merge(notices)

    def __len__(self) -> int:
        return len(self.number)

    def at(self, table: str, column: str = "bus", chosen: Bools | None = None) -> Ints:
        """The nodes that a column names, each taken to the first of those that it is merged with."""
        return self._merged[self._net.bus_rows(table, column, chosen)]

    def demand_mw(self) -> tuple[Floats, Floats]:
        """All demand, and the part of it that constant impedances draw."""
        net = self._net
        motor, ward, xward = net["motor"], net["ward"], net["xward"]
        motor_mw = (
            motor.numbers("pn_mech_mw")
            * motor.numbers("loading_percent")
            / motor.numbers("efficiency_percent", 100)
        )
        shunts_mw = {
            "shunt": self._shunts_mw(),
            "ward": ward.numbers("pz_mw"),
            "xward": xward.numbers("pz_mw"),
        }
        drawn_mw = {
            "load": net["load"].numbers("p_mw") * net["load"].numbers("scaling", 1),
            "storage": net["storage"].numbers("p_mw") * net["storage"].numbers("scaling", 1),
            "motor": motor_mw * motor.numbers("scaling", 1),
            "shunt": shunts_mw["shunt"],
            "ward": ward.numbers("ps_mw") + shunts_mw["ward"],
            "xward": xward.numbers("ps_mw") + shunts_mw["xward"],
        }
        for name, sign in (("asymmetric_load", 1), ("asymmetric_sgen", -1)):
            phases_mw = np.sum([net[name].numbers(f"p_{phase}_mw") for phase in "abc"], axis=0)
            drawn_mw[name] = sign * phases_mw * net[name].numbers("scaling", 1)
        return self._by_node(drawn_mw), self._by_node(shunts_mw)

    def table(self, demand_mw: Floats, shunt_mw: Floats) -> BusTable:
        kept = self._merged == np.arange(len(self))
        return BusTable(
            number=self.number[kept],
            name=self._labels("name", kept),
            kv=self.kv[kept],
            in_service=self.live[kept],
            demand_mw=demand_mw[kept],
            shunt_mw=shunt_mw[kept],
            area=named_regions(self._labels("area", kept)),
            zone=named_regions(self._labels("zone", kept)),
            substation=named_regions(self._labels("substation", kept)),
            coordinates=self._coordinates(kept),
        )

    def _coordinates(self, kept: Bools) -> Coordinates | None:
        """pandapower 3 has GeoJSON in the bus table, where 2 had a table of its own."""
        buses, old = self._net["bus"], self._net["bus_geodata"]
        by_bus = dict(zip(old.index, zip(old.cells("x"), old.cells("y"), strict=True), strict=True))
        points = [
            _point(cell or {"coordinates": by_bus.get(bus)})
            for bus, cell in zip(buses.index, buses.cells("geo"), strict=True)
        ]
        return coordinates(*np.array(points + [(np.nan, np.nan)] * len(self.stars))[kept].T)

    def _merge(self, notices: list[Notice]) -> Ints:
        switch = self._net["switch"]
        joins = switch.equals("et", "b") & switch.flags("closed") & ~has_impedance(self._net)
        one, other = (self._net.bus_rows("switch", column, joins) for column in ("bus", "element"))
        live = self.live[one] & self.live[other]
        group = find_islands(len(self), one[live], other[live])
        merged = np.unique(group, return_index=True)[1][group]
        if len(gone := np.flatnonzero(merged != np.arange(len(merged)))):
            pairs = (f"{self.number[bus]} into {self.number[merged[bus]]}" for bus in gone)
            notices.append(
                note(
                    "buses_merged",
                    f"Merged {counted(len(gone), 'bus')} across closed switches: {listing(pairs)}.",
                )
            )
        return merged

    def _shunts_mw(self) -> Floats:
        net, shunt = self._net, self._net["shunt"]
        tabled = shunt.flags("step_dependency_table", default=False)
        rated_mw = shunt.numbers("p_mw") * shunt.numbers("step", 1)
        for row in np.flatnonzero(tabled & shunt.in_service):
            rated_mw[row] = net[_SHUNT_STEPS].numbers("p_mw", 0)[
                net.step_row(shunt, row, _SHUNT_STEPS, "step")
            ]
        bus_kv = self.kv[self.at("shunt")]
        return rated_mw * (bus_kv / shunt.numbers("vn_kv", bus_kv)) ** 2

    def _by_node(self, powers_mw: dict[str, Floats]) -> Floats:
        total_mw = np.zeros(len(self))
        for name, power_mw in powers_mw.items():
            table = self._net[name]
            power_mw = np.where(table.in_service, power_mw, 0)
            if len(bad := np.flatnonzero(~np.isfinite(power_mw))):
                raise table.fault(bad[0], "draws no finite power. Check its data.")
            np.add.at(total_mw, self.at(name), power_mw)
        return total_mw

    def _labels(self, column: str, kept: Bools) -> tuple[str, ...]:
        return tuple(compress(self._net["bus"].labels(column) + [""] * len(self.stars), kept))


def _point(geo: Any) -> tuple[float, float]:
    """No flow depends on it, so what is not understood is no cause to refuse a net."""
    try:
        place = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"]
        x, y = np.array(place, float).reshape(-1, 2).mean(axis=0)  # a busbar may be drawn as a line
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan
    return x, y


def has_impedance(net: Net) -> Bools:
    """The switches between two buses that are branches, and so merge nothing."""
    return net["switch"].equals("et", "b") & (net["switch"].numbers("z_ohm", 0) > 0)


def _bus_numbers(net: Net, notices: list[Notice]) -> Ints:
    """A net that was converted from another format keeps its old bus numbers in a column."""
    buses = net["bus"]
    if not len(buses):
        raise GridmaintError("has no buses. Check that this is the right net.")
    for column in ("id", "name"):
        labels = [str(label).removesuffix(".0") for label in buses.cells(column)]
        if all(label.isdecimal() and len(label) < 16 for label in labels):
            numbers = np.array([int(label) for label in labels])
            if len(set(numbers)) == len(buses):
                notices.append(
                    note("numbering", f"Bus numbers are those in the bus table's `{column}` column.")
                )
                return numbers
    notices.append(note("numbering", "Bus numbers are the bus table's index."))
    return np.array(buses.index, np.int64)
