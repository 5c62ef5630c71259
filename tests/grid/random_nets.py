"""Random pandapower nets, each solved by `rundcpp`, with all the features of the installed release.

This runs under any release from 2.0 on, and so imports nothing of gridmaint. To save nets:

    python tests/grid/random_nets.py FOLDER COUNT
"""

import sys
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd

RELEASE = tuple(int(part) for part in pp.__version__.split(".")[:2])
POSITIONS = np.arange(-4, 5)
THREE_WINDING_VK = {"vk_hv_percent": 10.0, "vk_mv_percent": 11.0, "vk_lv_percent": 12.0}
THREE_WINDING_VKR = {"vkr_hv_percent": 0.3, "vkr_mv_percent": 0.31, "vkr_lv_percent": 0.32}


def random_net(seed):
    """Three voltage levels. A ring that stays closed spans each, so that nothing is cut off."""
    rng = np.random.RandomState(seed)
    net = pp.create_empty_network(sn_mva=float(rng.choice([1, 100, 250])))
    indices = iter(rng.permutation(40).tolist())
    levels = [[pp.create_bus(net, kv, index=next(indices)) for _ in range(3)] for kv in (220, 110, 20)]
    for buses in levels:
        _add_lines(net, rng, buses)
    _add_transformers(net, rng, levels)
    _add_injections(net, rng, [bus for buses in levels for bus in buses])
    for table in ("line", "trafo", "trafo3w", "load", "sgen", "shunt", "storage", "ward", "impedance"):
        net[table].loc[net[table].index[-1], "in_service"] = bool(rng.rand() < 0.7)
        if "tap_dependent_impedance" in net[table]:  # release 2.10 leaves gaps, and trips over them
            net[table]["tap_dependent_impedance"] = net[table].tap_dependent_impedance.eq(True)
    if RELEASE >= (2, 14):
        _add_second_taps(net, rng)
    pp.rundcpp(net)
    return net


def _add_lines(net, rng, buses):
    for start, end in ((0, 1), (1, 2), (2, 0), (0, 1)):
        length_km = rng.uniform(1, 30)
        line = pp.create_line_from_parameters(
            net, buses[start], buses[end], length_km, 0.1, 0.4, 10, 0.5, parallel=rng.randint(1, 3)
        )
    pp.create_switch(net, buses[rng.randint(2)], line, "l", closed=rng.rand() < 0.5)
    pp.create_impedance(net, buses[1], buses[2], 0.01, rng.uniform(0.1, 1), sn_mva=rng.uniform(20, 200))
    # A busbar's other section, which holds a load and a line of its own.
    section = pp.create_bus(net, net.bus.vn_kv[buses[0]], in_service=rng.rand() < 0.85)
    pp.create_line_from_parameters(net, section, buses[1], 5, 0.1, 0.4, 10, 0.5)
    pp.create_load(net, section, rng.uniform(1, 9))
    coupler = pp.create_switch(net, buses[2], section, "b", closed=rng.rand() < 0.8)
    net.switch.loc[coupler, "z_ohm"] = rng.choice([0, rng.uniform(0.5, 5)])


def _add_transformers(net, rng, levels):
    for place in range(5):
        high, low = (rng.choice(buses) for buses in levels[place % 2 :][:2])
        hv_kv, lv_kv = net.bus.vn_kv[[high, low]] * rng.uniform(0.97, 1.05, 2)
        row = pp.create_transformer_from_parameters(
            net, high, low, sn_mva=rng.uniform(40, 200), vn_hv_kv=hv_kv, vn_lv_kv=lv_kv, vk_percent=12.0,
            vkr_percent=0.4, pfe_kw=40, i0_percent=0.1, shift_degree=rng.uniform(-2, 2),
            parallel=rng.randint(1, 3),
        )  # fmt: skip
        _add_taps(net, rng, "trafo", row, {"vk_percent": 12.0, "vkr_percent": 0.4})
    pp.create_switch(net, low, row, "t", closed=rng.rand() < 0.5)
    for _ in range(2):
        ends = [rng.choice(buses) for buses in levels]
        row = pp.create_transformer3w_from_parameters(
            net, *ends, vn_hv_kv=225, vn_mv_kv=110, vn_lv_kv=21, sn_hv_mva=150, sn_mv_mva=100, sn_lv_mva=60,
            pfe_kw=30, i0_percent=0.1, shift_mv_degree=rng.uniform(-1, 1), shift_lv_degree=rng.uniform(-1, 1),
            tap_at_star_point=rng.rand() < 0.5, **THREE_WINDING_VK, **THREE_WINDING_VKR,
        )  # fmt: skip
        _add_taps(net, rng, "trafo3w", row, {**THREE_WINDING_VK, **THREE_WINDING_VKR})
    if RELEASE >= (2, 10):
        pp.create_switch(net, rng.choice(ends), row, "t3", closed=rng.rand() < 0.5)


def _add_taps(net, rng, table, row, short_circuit):
    kinds = ["none", "ratio", "cross", "by step"] + ["ideal degree", "ideal percent"] * (table == "trafo")
    kind = rng.choice(kinds)
    if kind == "none":
        return
    values = {
        "tap_side": rng.choice(["hv", "lv"] + ["mv"] * (table == "trafo3w")).item(),
        "tap_pos": int(rng.choice(POSITIONS)),
        "tap_neutral": rng.randint(-1, 2),
        "tap_min": -4,
        "tap_max": 4,
        "tap_step_percent": np.nan if kind == "ideal degree" else rng.uniform(0.5, 2),
        "tap_step_degree": {"cross": 60.0, "ideal degree": 0.7}.get(kind, rng.choice([0, np.nan])),
    }
    if RELEASE >= (3, 0):
        values["tap_changer_type"] = "Ideal" if "ideal" in kind else "Ratio"
    elif table == "trafo":
        values["tap_phase_shifter"] = "ideal" in kind
    _set(net[table], row, values)
    if kind == "by step":
        slope = rng.uniform(0.01, 0.03)
        curves = {name: at_0 * (1 + slope * (POSITIONS + 0.5)) for name, at_0 in short_circuit.items()}
        _add_steps(net, table, row, curves)


def _add_second_taps(net, rng):
    ideal = rng.rand(len(net.trafo)) < 0.5
    net.trafo["tap2_side"] = rng.choice(["hv", "lv"], len(ideal)).tolist()
    net.trafo["tap2_pos"] = rng.choice(POSITIONS, len(ideal))
    net.trafo["tap2_neutral"] = 0
    net.trafo["tap2_step_percent"] = 0.5
    net.trafo["tap2_step_degree"] = np.where(ideal, 0.0, 90.0)
    if RELEASE >= (3, 0):
        net.trafo["tap2_changer_type"] = np.where(ideal, "Ideal", "Symmetrical").tolist()
    else:
        net.trafo["tap2_phase_shifter"] = ideal


def _add_steps(net, table, row, curves):
    """Data that change with the tap: a table in pandapower 3, and splines from 2.8."""
    if RELEASE >= (3, 0):
        steps = {"step": POSITIONS, "voltage_ratio": 1 + POSITIONS / 90, "angle_deg": POSITIONS / 5, **curves}
        earlier = net.get("trafo_characteristic_table", pd.DataFrame())
        steps = pd.DataFrame(steps).assign(id_characteristic=len(earlier))
        net["trafo_characteristic_table"] = pd.concat([earlier, steps], ignore_index=True)
        _set(net[table], row, {"tap_dependency_table": True, "id_characteristic_table": len(earlier)})
    elif RELEASE >= (2, 8):
        from pandapower.control import create_trafo_characteristics

        for name, curve in curves.items():
            points = (POSITIONS[::2].tolist(), curve[::2].tolist())
            create_trafo_characteristics(net, table, row, name, *points)


def _add_injections(net, rng, buses):
    def anywhere():
        return rng.choice(buses)

    pp.create_ext_grid(net, buses[0])
    pp.create_gen(net, buses[1], rng.uniform(5, 30), scaling=rng.uniform(0.5, 1.5))
    for _ in range(2):
        pp.create_load(net, anywhere(), rng.uniform(-5, 60), scaling=rng.uniform(0.5, 1.5))
        pp.create_sgen(net, anywhere(), rng.uniform(-3, 15), scaling=rng.uniform(0.5, 1.5))
    pp.create_storage(net, anywhere(), rng.uniform(-5, 5), 10, scaling=rng.uniform(0.5, 1.5))
    pp.create_ward(net, anywhere(), rng.uniform(-5, 5), 0, rng.uniform(0, 3), 0)
    pp.create_xward(net, buses[2], rng.uniform(-5, 5), 0, rng.uniform(0, 3), 0, 1, 10, 1.0)
    pp.create_dcline(net, buses[3], buses[7], rng.uniform(-9, 9), 2, 0.1, 1, 1)
    for _ in range(2):
        bus = anywhere()
        rated_kv = net.bus.vn_kv[bus] * rng.uniform(0.9, 1.1)
        shunt = pp.create_shunt(net, bus, 1, p_mw=0.8, vn_kv=rated_kv, step=rng.randint(1, 4), max_step=3)
    if RELEASE >= (2, 4):
        pp.create_motor(net, anywhere(), 1.5, 0.9, efficiency_percent=90, loading_percent=80, scaling=1.2)
    if (2, 7) <= RELEASE <= (3, 3):  # 3.5 leaves these out of `rundcpp`, though not of `runpp`
        pp.create_asymmetric_load(net, anywhere(), *rng.uniform(0, 2, 3), scaling=0.8)
        pp.create_asymmetric_sgen(net, anywhere(), *rng.uniform(0, 1, 3), scaling=0.7)
    if RELEASE >= (3, 0) and rng.rand() < 0.5:
        steps = {"id_characteristic": 0, "step": [1, 2, 3], "q_mvar": 1.0, "p_mw": rng.uniform(0, 5, 3)}
        net["shunt_characteristic_table"] = pd.DataFrame(steps)
        _set(net.shunt, shunt, {"step_dependency_table": True, "id_characteristic_table": 0})


def _set(frame, row, values):
    for column, value in values.items():
        frame.loc[row, column] = value


if __name__ == "__main__":
    for seed in range(int(sys.argv[2])):
        pp.to_json(random_net(seed), str(Path(sys.argv[1]) / f"pp_{pp.__version__}_seed_{seed}.json"))
