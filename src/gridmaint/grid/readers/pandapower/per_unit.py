"""Reactances and phase shifts, which pandapower works out from the nameplate data."""

from typing import Any

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.notices import Notice
from gridmaint.grid.readers.pandapower.library import quietly, require
from gridmaint.grid.readers.pandapower.tables import Net, NetTable
from gridmaint.grid.readers.pandapower.taps import STEPS, impedances_at_taps, step_rows, tap_columns

SIDES = ("hv", "mv", "lv")
_X, _TAP, _SHIFT = 3, 8, 9  # columns of PYPOWER's branch table


def _needed(names: str) -> dict[str, float]:
    return dict.fromkeys(names.split(), np.nan)


# What pandapower is given of each table, and the value of an empty cell or a missing column.
_NUMBERS = {
    "line": _needed("length_km x_ohm_per_km")
    | {"r_ohm_per_km": 0, "c_nf_per_km": 0, "g_us_per_km": 0, "parallel": 1},
    "trafo": _needed("sn_mva vn_hv_kv vn_lv_kv")
    | {"pfe_kw": 0, "i0_percent": 0, "shift_degree": 0, "parallel": 1}
    | {"leakage_resistance_ratio_hv": 0.5, "leakage_reactance_ratio_hv": 0.5},
    "trafo3w": _needed("sn_hv_mva sn_mv_mva sn_lv_mva vn_hv_kv vn_mv_kv vn_lv_kv")
    | {"pfe_kw": 0, "i0_percent": 0, "shift_mv_degree": 0, "shift_lv_degree": 0},
    "impedance": _needed("xft_pu sn_mva")
    | dict.fromkeys(("rft_pu", "rtf_pu", "xtf_pu", "gf_pu", "bf_pu", "gt_pu", "bt_pu"), 0),
}
_ENDS = {"line": ("from", "to"), "trafo": ("hv", "lv"), "trafo3w": SIDES, "impedance": ("from", "to")}
_SHORT_CIRCUIT = {
    "trafo": ["vk_percent", "vkr_percent"],
    "trafo3w": [f"{kind}_{side}_percent" for kind in ("vk", "vkr") for side in SIDES],
}


def reactances_and_shifts(net: Net, notices: list[Notice]) -> tuple[Floats, Floats]:
    """Of every line, trafo, trafo3w winding and impedance, open or closed: x times the ratio, and degrees."""
    tables = {name: _columns(net, net[name], notices) for name in _NUMBERS}
    steps = net[STEPS]
    # Each step gets an id of its own, since pandapower mixes up transformers that share one.
    step_columns = {
        "id_characteristic": np.arange(len(steps), dtype=float),
        "step": steps.numbers("step", np.nan),
    }
    for name in ("voltage_ratio", "angle_deg", *_SHORT_CIRCUIT["trafo"], *_SHORT_CIRCUIT["trafo3w"]):
        step_columns[name] = steps.numbers(name, np.nan)
    require("a pandapower net", "pandapower")
    with quietly("use this net", "Check that pandapower.rundcpp works on it, and save it again."):
        import pandapower
        import pandas as pd
        from pandapower.converter.pypower import to_ppc

        bare = pandapower.create_empty_network(sn_mva=net.base_mva, f_hz=net.frequency_hz, add_stdtypes=False)
        pandapower.create_buses(bare, len(net["bus"]), net["bus"].numbers("vn_kv", np.nan))
        pandapower.create_ext_grid(bare, 0)
        for name, columns in tables.items():
            if len(net[name]):
                bare[name] = pd.DataFrame(columns)
        bare[STEPS] = pd.DataFrame(step_columns)
        case = to_ppc(bare, calculate_voltage_angles=True, check_connectivity=False, init="flat", mode="pf")
    branches = case["branch"].real
    return branches[:, _X] * branches[:, _TAP], branches[:, _SHIFT]


def _columns(net: Net, table: NetTable, notices: list[Notice]) -> dict[str, Any]:
    """Buses go by their rows, and all is in service, so that pandapower drops no branch."""
    columns: dict[str, Any] = {
        name: table.numbers(name, default) for name, default in _NUMBERS[table.name].items()
    }
    columns |= {f"{end}_bus": net.bus_rows(table.name, f"{end}_bus") for end in _ENDS[table.name]}
    columns |= {"in_service": True, "df": 1.0}
    if table.name in _SHORT_CIRCUIT:
        rows = step_rows(net, table)
        columns |= tap_columns(net, table) | impedances_at_taps(
            net, table, _SHORT_CIRCUIT[table.name], notices
        )
        columns |= {"tap_dependency_table": ~np.isnan(rows), "id_characteristic_table": rows}
    if table.name == "trafo3w":
        columns |= {"tap_at_star_point": table.flags("tap_at_star_point", default=False)}
        columns |= {"tap_min": np.nan, "tap_max": np.nan}
        if "loss_side" in table:
            columns["loss_side"] = np.array(table.labels("loss_side"), object)
    return columns
