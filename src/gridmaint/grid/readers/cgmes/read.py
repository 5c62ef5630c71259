"""From a model's files to a Case.

pandapower's converter builds the net. Where it loses what a study needs (limits, the sign of a reactance,
which units can be turned up), that is taken from the model's own objects.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted
from gridmaint.grid.case import Case, Regions, positions
from gridmaint.grid.labels import bare_id
from gridmaint.grid.readers.cgmes.limits import rating_sets_mw, terminal_limits
from gridmaint.grid.readers.cgmes.objects import CimObjects, check_converted, check_whole, simplify
from gridmaint.grid.readers.cgmes.phase_shifters import take_phase_shifters
from gridmaint.grid.readers.cgmes.profiles import Profile, model_profiles
from gridmaint.grid.readers.pandapower.library import quietly, require
from gridmaint.grid.readers.pandapower.read import case_of_net
from gridmaint.grid.readers.pandapower.tables import ELEMENTS, Net, NetTable
from gridmaint.grid.readers.pandapower.taps import STEPS
from gridmaint.grid.readers.rating_sets import chosen_limits_mw

_BASE_MVA = 100.0
# The ends of each run of branches, in the order of their numbers.
_ENDS = (("line", "from to"), ("trafo", "hv lv"), ("trafo3w", "hv"), ("trafo3w", "mv"), ("trafo3w", "lv"),
         ("impedance", "from to"))  # fmt: skip
_WEATHER_DRIVEN = ("WP", "PV")
_NOT_IN_PANDAPOWERS_WORDS = ("star_points", "buses_merged")  # codes of the net's notices that are kept


def read_cgmes(own: Sequence[Path], beside: Sequence[Path], rating_set: str) -> Case:
    notices: list[Notice] = []
    require("a CGMES model", "pandapower", "lxml")
    profiles = model_profiles(own, beside, notices)
    with quietly("convert this model", "Check it with a CGMES validator, and export it again."):
        net, ends, limits = _converted(profiles, notices)
    case = case_of_net(_plain(net))
    notices += [each for each in case.notices if each.code in _NOT_IN_PANDAPOWERS_WORDS]
    notices.append(
        note(
            "numbering",
            "Buses and branches are numbered from 1 as they were read, so the numbers may change with the "
            "model. In an asset table, give the equipment's name or its id (mRID).",
        )
    )
    by_branch, table = ends.groupby("branch"), case.branches
    branches = replace(
        table,
        in_service=table.in_service & ~by_branch["is_open"].any().to_numpy(),
        reactance_pu=table.reactance_pu * by_branch["factor"].prod().to_numpy(),
        shift_deg=table.shift_deg + by_branch["shift_deg"].sum().to_numpy(),
        rating_mw=chosen_limits_mw(rating_sets_mw(limits, ends, len(by_branch)), rating_set, notices),
        id=tuple(map(bare_id, by_branch["id"].first())),
    )
    units = replace(case.units, id=tuple(map(bare_id, net["gen"]["origin_id"])))
    return _with_places(replace(case, branches=branches, units=units, notices=tuple(notices)), net["bus"])


def _converted(profiles: Sequence[Profile], notices: list[Notice]) -> tuple[Any, pd.DataFrame, pd.DataFrame]:
    """pandapower's net, a row for each end of each of its branches, and the terminals' limits."""
    from pandapower.converter.cim.cim2pp.from_cim import from_cim_dict

    parser = _parsed(profiles)
    objects = CimObjects(parser.cim)
    check_whole(objects, has_boundary=any(each.kind == "boundary" for each in profiles))
    limits, shifters = terminal_limits(objects), take_phase_shifters(objects)
    windings = objects.of("eq", "PowerTransformerEnd", columns="Terminal ratedS").set_index("Terminal")
    states = objects.of("ssh", columns="inService connected")
    switched_off = set(states.index[(states["inService"] == "false") | (states["connected"] == "false")])
    simplify(objects, notices)
    parser.prepare_cim_net().set_cim_data_types()
    net = from_cim_dict(parser, sn_mva=_BASE_MVA, create_tap_controller=False)
    check_converted(objects, {each for name in ELEMENTS for each in net[name].get("origin_id", ())})
    _restore(net, objects, switched_off, notices)
    ends = _ends(net)
    terminal = ends["Terminal"]
    ends = ends.assign(
        size_mva=terminal.map(windings["ratedS"].astype(float)),
        is_open=terminal.isin(switched_off),
        **{name: terminal.map(column) for name, column in shifters.items()},
    )
    return net, ends, limits


def _parsed(profiles: Sequence[Profile]) -> Any:
    """The parser takes only files, and would unpack an archive with no limit."""
    from pandapower.converter.cim.cim_classes import CimParser

    parser = CimParser(cgmes_version="3.0" if any(each.is_version_3 for each in profiles) else "2.4.15")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "profile.xml"
        for profile in profiles:
            path.write_bytes(profile.xml)
            parser.parse_files(str(path))
    return parser


def _restore(net: Any, objects: CimObjects, switched_off: set[str], notices: list[Notice]) -> None:
    line, bus = net["line"], net["bus"]
    line["x_ohm_per_km"] = line["origin_id"].map(objects.of("eq", "ACLineSegment", columns="x")["x"])
    line["length_km"], line[["r_ohm_per_km", "c_nf_per_km", "g_us_per_km"]] = 1.0, 0.0
    net["trafo3w"]["in_service"] = True  # an open winding leaves the other two at work
    net["shunt"]["step_dependency_table"] = False  # its power is already that of the present step
    net["shunt"]["p_mw"] = np.nan_to_num(net["shunt"]["p_mw"].astype(float), posinf=0, neginf=0)
    bus["id"] = np.arange(len(bus)) + 1
    names = objects.of("tp tp_bd", "TopologicalNode", columns="name")["name"].to_dict()
    bus["name"] = bus["cim_topnode"].map(names).fillna(bus["name"])

    # The converter sorts units by their voltage control, which says nothing of their real power.
    units = pd.concat([net[name] for name in ("gen", "sgen", "ext_grid")], ignore_index=True)
    plants = objects.of("eq", "SynchronousMachine", columns="GeneratingUnit")["GeneratingUnit"]
    units["max_p_mw"] /= units["origin_id"].map(plants.map(plants.value_counts())).fillna(1)
    units["slack"], units["controllable"] = False, ~units["type"].isin(_WEATHER_DRIVEN)
    units["max_p_mw"] = np.fmax(units["max_p_mw"].astype(float), units["p_mw"].astype(float))
    net["gen"], net["sgen"], net["ext_grid"] = units, units[:0], units[:0]
    if fixed := np.count_nonzero(~units["controllable"]):
        notices.append(note("unit_limits", f"{counted(fixed, 'wind or solar unit')} cannot be turned up."))
    for name in ELEMENTS:
        if "origin_id" in net[name] and name != "bus":
            state = "closed" if name == "switch" else "in_service"
            net[name][state] = net[name][state].astype(bool) & ~net[name]["origin_id"].isin(switched_off)


def _ends(net: Any) -> pd.DataFrame:
    parts, first = [], 0
    for name, sides in _ENDS:
        table = net[name]
        for side in sides.split():
            kv = table[f"{side}_bus"].map(net["bus"]["vn_kv"])
            columns = {"id": table["origin_id"], "Terminal": table[f"terminal_{side}"], "kv": kv}
            parts.append(pd.DataFrame(columns).assign(branch=first + np.arange(len(table))))
        first += len(table)
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def _plain(net: Any) -> Net:
    """In messages, equipment goes by its name and id."""
    tables = {}
    for name in (each for each in (*ELEMENTS, STEPS) if len(net.get(each, ()))):
        frame = net[name].astype(object).where(net[name].notna(), None)
        is_equipment = name not in ("bus", STEPS)
        index = map("{!r} ({})".format, frame["name"], frame["origin_id"]) if is_equipment else frame.index
        tables[name] = NetTable(name, list(index), frame.to_dict("list"))
    return Net(tables, (3, 3), _BASE_MVA, 50)


def _with_places(case: Case, nodes: pd.DataFrame) -> Case:
    """Substations and regions. Nodes that nothing uses, as most of a boundary set's, are out of service."""
    buses, branches, units = case.buses, case.branches, case.units
    nodes = nodes.set_index("id").reindex(buses.number)
    region = "GeographicalRegion" if nodes["GeographicalRegion_id"].nunique() > 1 else "SubGeographicalRegion"
    substation, area = (
        Regions(pd.factorize(nodes[key])[0], tuple(nodes[name].fillna("").astype(str)))
        for key, name in (("Substation_id", "zone"), (f"{region}_id", f"{region}_name"))
    )
    is_used = buses.demand_mw != 0
    closed = branches.in_service
    for ends in (branches.from_bus[closed], branches.to_bus[closed], units.bus[units.in_service]):
        is_used[positions(buses.number, ends)] = True
    area = replace(area, number=np.where(area.number < 0, area.number, area.number + 1))
    zone = Regions(np.full(len(nodes), -1), ("",) * len(nodes))
    placed = replace(
        buses, substation=substation, area=area, zone=zone, in_service=buses.in_service & is_used
    )
    return replace(case, buses=placed)
