"""pandapower nets. pandapower gives the branches' per-unit values, and the rest is read here."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.files.text import decode
from gridmaint.grid.case import (
    BranchTable,
    BusTable,
    Case,
    DcLink,
    Regions,
    UnitTable,
    check_size,
    limit_or_infinity,
    regions,
)
from gridmaint.grid.flow import find_islands
from gridmaint.grid.readers.pandapower_net import load_net, pandapower_errors

_BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance")
_SIDES = ("hv", "mv", "lv")
_NOT_MODELLED = ("tcsc", "vsc", "b2b_vsc", "bi_vsc", "vsc_stacked", "vsc_bipolar", "asymmetric_load",
                 "asymmetric_sgen")  # fmt: skip
_X, _TAP, _SHIFT = 3, 8, 9  # columns of PYPOWER's branch table


def read_json(data: bytes, rating_set: str) -> Case:
    if rating_set != "A":
        raise GridmaintError(
            f"has no rating set {rating_set}: pandapower gives a branch one rating. Leave `ratings.set` out."
        )
    net = load_net(decode(data))
    with pandapower_errors():
        check_size(len(net.bus), sum(len(net[table]) for table in _BRANCH_TABLES))
        for table in _NOT_MODELLED:
            if table in net and net[table].in_service.any():
                raise GridmaintError(
                    f"the `{table}` table is not modelled. Put loads, generators or impedances in its place."
                )
        return _Reader(net).case()


class _Reader:
    """Buses go by their position in `net.bus` here; the star points of three-winding transformers follow."""

    def __init__(self, net: Any) -> None:
        self.net = net
        self.notes: list[str] = []
        numbers = self._bus_numbers()
        self.stars = len(numbers) + np.arange(len(net.trafo3w))
        self.number = np.concatenate([numbers, numbers.max() + 1 + np.arange(len(self.stars))])
        self.live = np.concatenate([self._in_service("bus"), self._in_service("trafo3w")])
        self.merged = self._merge_buses()

    def case(self) -> Case:
        ends = self._branch_ends()
        closed = self._branches_closed()
        demand_mw, shunt_mw = self._demand_mw()
        links = tuple(self._dc_links())
        conducts = closed & self.live[ends[0]] & self.live[ends[1]]
        island = find_islands(len(self.number), ends[0][conducts], ends[1][conducts])
        units = self._units(island, demand_mw, links)
        kept = self.merged == np.arange(len(self.number))
        return Case(
            base_mva=float(self.net.sn_mva),
            buses=BusTable(
                number=self.number[kept],
                name=self._bus_labels("name", kept),
                kv=np.append(self._values("bus", "vn_kv"), np.zeros(len(self.stars)))[kept],
                in_service=self.live[kept],
                demand_mw=demand_mw[kept],
                shunt_mw=shunt_mw[kept],
                area=self._regions("area", kept),
                zone=self._regions("zone", kept),
            ),
            units=units,
            branches=self._branches(ends, closed),
            dc_links=tuple(
                replace(link, from_bus=int(self.number[link.from_bus]), to_bus=int(self.number[link.to_bus]))
                for link in links
            ),
            notes=tuple(self.notes),
        )

    def _values(self, table: str, column: str, default: float | Floats | None = None) -> Floats:
        frame = self.net[table]
        values = (
            frame[column].to_numpy(float, na_value=np.nan) if column in frame else np.full(len(frame), np.nan)
        )
        if default is not None:
            return np.where(np.isnan(values), default, values)
        if len(bad := frame.index[~np.isfinite(values)]):
            raise GridmaintError(f"{table} {bad[0]}: `{column}` is empty or infinite. Give a number.")
        return values

    def _labels(self, table: str, column: str) -> list[str]:
        frame = self.net[table]
        cells = frame[column].astype(object).fillna("") if column in frame else [""] * len(frame)
        return [str(cell).strip() for cell in cells]

    def _bus_labels(self, column: str, kept: Bools) -> tuple[str, ...]:
        return tuple(compress(self._labels("bus", column) + [""] * len(self.stars), kept))

    def _regions(self, column: str, kept: Bools) -> Regions:
        """One column holds numbers and names alike."""
        labels = self._bus_labels(column, kept)
        numbers = [float(label) if label.removesuffix(".0").isdecimal() else np.nan for label in labels]
        names = (label if np.isnan(number) else "" for label, number in zip(labels, numbers, strict=True))
        return replace(regions(np.array(numbers)), name=tuple(names))

    def _in_service(self, table: str) -> Bools:
        return self._values(table, "in_service") != 0

    def _rows(self, table: str, column: str, chosen: Bools | slice = slice(None)) -> Ints:
        """The rows of `net.bus` that a column names."""
        named = self.net[table][column][chosen]
        rows = self.net.bus.index.get_indexer(named)
        if len(bad := named[rows < 0]):
            raise GridmaintError(
                f"{table} {bad.index[0]}: `{column}` is {bad.iloc[0]}, which is not in the bus table. "
                "Add the bus, or correct the number."
            )
        return rows

    def _at(self, table: str, column: str = "bus") -> Ints:
        return self.merged[self._rows(table, column)]

    def _bus_numbers(self) -> Ints:
        """A net that was converted from another format keeps its old bus numbers in a column."""
        buses = self.net.bus
        if not len(buses):
            raise GridmaintError("has no buses. Check that this is the right net.")
        for column in ("id", "name"):
            labels = [str(label).removesuffix(".0") for label in buses.get(column, [""])]
            if all(label.isdecimal() and len(label) < 16 for label in labels):
                numbers = np.array([int(label) for label in labels])
                if len(set(numbers)) == len(buses):
                    self.notes.append(f"Bus numbers are those in the bus table's `{column}` column.")
                    return numbers
        self.notes.append("Bus numbers are the bus table's index.")
        return buses.index.to_numpy(np.int64)

    def _merge_buses(self) -> Ints:
        """For each bus, the first of the buses that closed switches join it to."""
        joins = (self.net.switch.et == "b").to_numpy() & (self._values("switch", "closed") != 0)
        one, other = self._rows("switch", "bus", joins), self._rows("switch", "element", joins)
        live = self.live[one] & self.live[other]
        group = find_islands(len(self.number), one[live], other[live])
        merged = np.unique(group, return_index=True)[1][group]
        if len(gone := np.flatnonzero(merged != np.arange(len(merged)))):
            pairs = (f"{self.number[bus]} into {self.number[merged[bus]]}" for bus in gone)
            self.notes.append(f"Merged {counted(len(gone), 'bus')} across closed switches: {listing(pairs)}.")
        return merged

    def _branch_ends(self) -> tuple[Ints, Ints]:
        """In pandapower's order, where three-winding transformers run from hv through the star."""
        at, stars = self._at, self.stars
        starts = (at("line", "from_bus"), at("trafo", "hv_bus"), at("trafo3w", "hv_bus"), stars, stars)
        stops = (
            at("line", "to_bus"),
            at("trafo", "lv_bus"),
            stars,
            at("trafo3w", "mv_bus"),
            at("trafo3w", "lv_bus"),
        )
        return (
            np.concatenate([*starts, at("impedance", "from_bus")]),
            np.concatenate([*stops, at("impedance", "to_bus")]),
        )

    def _branches_closed(self) -> Bools:
        net = self.net
        opened = net.switch[self._values("switch", "closed") == 0]

        def closed(table: str, kind: str) -> Bools:
            return self._in_service(table) & ~net[table].index.isin(opened.element[opened.et == kind])

        cut = set(opened.loc[opened.et == "t3", ["element", "bus"]].itertuples(index=False, name=None))
        windings = [
            self._in_service("trafo3w")
            & np.array([end not in cut for end in net.trafo3w[f"{side}_bus"].items()], bool)
            for side in _SIDES
        ]
        return np.concatenate(
            [closed("line", "l"), closed("trafo", "t"), *windings, self._in_service("impedance")]
        )

    def _branches(self, ends: tuple[Ints, Ints], closed: Bools) -> BranchTable:
        net = self.net
        tables = ("line", "trafo", "trafo3w", "trafo3w", "trafo3w", "impedance")
        sources = [(table, index) for table in tables for index in net[table].index]
        kind = np.array([table for table, _ in sources])
        names = [name for table in tables for name in net[table].name.astype(object).fillna("")]
        kv = np.concatenate([self._values("bus", "vn_kv"), np.zeros(len(self.stars))])
        electrical = _per_unit_branches(net)
        reactance_pu = electrical[:, _X] * electrical[:, _TAP]
        if len(bad := np.flatnonzero(~np.isfinite(reactance_pu + electrical[:, _SHIFT]))):
            table, index = sources[bad[0]]
            raise GridmaintError(f"{table} {index}: has no finite reactance. Fill in its electrical data.")
        order = [f"{len(net[table]):,} of `{table}`" for table in _BRANCH_TABLES if len(net[table])]
        self.notes.append(f"Branches are numbered from 1 through the rows: {listing(order)}.")
        if len(self.stars):
            self.notes.append(
                "Each three-winding transformer is three branches, which meet at an added bus: "
                f"{listing(self.number[self.stars])}."
            )
        if bundles := sum(
            np.count_nonzero(self._values(table, "parallel", 1) > 1) for table in ("line", "trafo")
        ):
            self.notes.append(
                f"The parallel systems in each of {counted(bundles, 'row')} fail together, as one branch."
            )
        return BranchTable(
            from_bus=self.number[ends[0]],
            to_bus=self.number[ends[1]],
            in_service=closed,
            is_transformer=np.where(kind == "impedance", kv[ends[0]] != kv[ends[1]], kind != "line"),
            reactance_pu=reactance_pu,
            shift_deg=electrical[:, _SHIFT],
            rating_mw=self._ratings_mw(kv),
            name=tuple(str(name).strip() for name in names),
        )

    def _ratings_mw(self, kv: Floats) -> Floats:
        def usable(table: str, column: str) -> Floats:
            share = self._values(table, "df", 1) * self._values(table, "max_loading_percent", 100) / 100
            return self._values(table, column, 0) * self._values(table, "parallel", 1) * share

        lines_mw = np.sqrt(3) * kv[self._at("line", "from_bus")] * usable("line", "max_i_ka")
        windings_mw = [usable("trafo3w", f"sn_{side}_mva") for side in _SIDES]
        unrated = np.zeros(len(self.net.impedance))
        # Rounding undoes the trip through kA, which turns the "no limit" of 9900 MW into 9899.999.
        return limit_or_infinity(
            np.concatenate([lines_mw, usable("trafo", "sn_mva"), *windings_mw, unrated]).round(4)
        )

    def _demand_mw(self) -> tuple[Floats, Floats]:
        """All demand, and the shunts' part of it."""
        value = self._values
        bus_kv = value("bus", "vn_kv")[self._at("shunt")]
        shunt_mw = (
            value("shunt", "p_mw")
            * value("shunt", "step", 1)
            * (bus_kv / value("shunt", "vn_kv", bus_kv)) ** 2
        )
        motor_mw = (
            value("motor", "pn_mech_mw")
            * value("motor", "loading_percent")
            / value("motor", "efficiency_percent")
        )
        drawn_mw = {
            "load": value("load", "p_mw"),
            "storage": value("storage", "p_mw"),
            "motor": motor_mw,
            "shunt": shunt_mw,
            "ward": value("ward", "ps_mw") + value("ward", "pz_mw"),
            "xward": value("xward", "ps_mw") + value("xward", "pz_mw"),
        }
        demand_mw = np.zeros(len(self.number))
        for table, power_mw in drawn_mw.items():
            np.add.at(
                demand_mw, self._at(table), power_mw * value(table, "scaling", 1) * self._in_service(table)
            )
        return demand_mw, np.bincount(self._at("shunt"), shunt_mw * self._in_service("shunt"), len(demand_mw))

    def _dc_links(self) -> Iterator[DcLink]:
        """Links between positions, not yet bus numbers."""
        power_mw = self._values("dcline", "p_mw")
        kept = 1 - self._values("dcline", "loss_percent", 0) / 100
        received_mw = np.abs(power_mw) * kept - self._values("dcline", "loss_mw", 0)
        ends = np.column_stack([self._at("dcline", "from_bus"), self._at("dcline", "to_bus")])
        for row in np.flatnonzero(self._in_service("dcline") & self.live[ends].all(axis=1)):
            sender, receiver = ends[row] if power_mw[row] > 0 else ends[row, ::-1]
            yield DcLink(sender, receiver, abs(power_mw[row]), received_mw[row])

    def _units(self, island: Ints, demand_mw: Floats, links: tuple[DcLink, ...]) -> UnitTable:
        """A slack has no set point in pandapower. It takes up its island's mismatch, within its limits."""
        tables = ("gen", "sgen", "ext_grid")

        def column(name: str, default: float) -> Floats:
            return np.concatenate([self._values(table, name, default) for table in tables])

        bus = np.concatenate([self._at(table) for table in tables])
        running = (column("in_service", 1) != 0) & self.live[bus]
        external = np.ones(len(self.net.ext_grid))
        slack = np.concatenate([self._values("gen", "slack", 0), np.zeros(len(self.net.sgen)), external]) != 0
        set_mw = np.concatenate([self._values("gen", "p_mw"), self._values("sgen", "p_mw"), external])
        output_mw = np.where(slack, 0, set_mw * column("scaling", 1))
        max_mw = column("max_p_mw", np.nan)
        if unstated := np.count_nonzero(np.isnan(max_mw) & running & ~slack):
            self.notes.append(f"With no `max_p_mw`, {counted(unstated, 'unit')} cannot be turned up.")
        max_mw = np.where(np.isnan(max_mw), np.where(slack, np.inf, output_mw), max_mw)

        lacking_mw = np.bincount(island, demand_mw * self.live)
        np.subtract.at(lacking_mw, island[bus], output_mw * running)
        for link in links:
            lacking_mw[island[link.from_bus]] += link.sent_mw
            lacking_mw[island[link.to_bus]] -= link.received_mw
        slack &= running
        where = island[bus[slack]]
        share_mw = lacking_mw[where] / np.bincount(where)[where]
        output_mw[slack] = np.clip(share_mw, column("min_p_mw", -np.inf)[slack], max_mw[slack])
        if slack.any():
            self.notes.append(
                "External grids and slack units share their island's mismatch equally, within their limits: "
                f"{megawatts(output_mw[slack].sum())} at bus {listing(self.number[bus[slack]])}."
            )
        names = tuple(name for table in tables for name in self._labels(table, "name"))
        return UnitTable(self.number[bus], names, running, output_mw, max_mw)


def _per_unit_branches(net: Any) -> Floats:
    """PYPOWER's branch table for a copy of the net with every branch closed, so that none is dropped."""
    import pandapower
    from pandapower.converter.pypower import to_ppc

    bare = pandapower.create_empty_network(sn_mva=net.sn_mva, f_hz=net.f_hz)
    for table in ("bus", *_BRANCH_TABLES):
        bare[table] = net[table].assign(in_service=True)
    if "trafo_characteristic_table" in net:
        bare["trafo_characteristic_table"] = net.trafo_characteristic_table
    pandapower.create_ext_grid(bare, net.bus.index[0])
    case = to_ppc(bare, calculate_voltage_angles=True, check_connectivity=False, init="flat", mode="pf")
    return case["branch"].real
