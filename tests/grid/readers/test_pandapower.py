import copy
import json
import sys

import numpy as np
import pytest
from pytest import approx

from tests.grid.cases import assert_same_grid, load, notes, refusal, rundcpp_error_mw

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture(scope="module")
def shared_net():
    """An invented net with one of everything that is read, and gaps in its indices."""
    net = pp.create_empty_network(sn_mva=50)
    for index, kv in {10: 110, 11: 110, 12: 110, 13: 110, 20: 20, 30: 10, 31: 10}.items():
        pp.create_bus(net, kv, index=index, in_service=index != 31)
    for start, end, parallel in ((10, 11, 1), (11, 12, 2), (10, 13, 1), (10, 12, 1), (11, 13, 1)):
        pp.create_line_from_parameters(
            net, start, end, end, 0.1, 0.4, 10, 0.5, parallel=parallel, name=f"L{start}"
        )
    net.line.loc[4, "in_service"] = False
    pp.create_switch(net, 12, 13, "b")
    pp.create_switch(net, 10, 3, "l", closed=False)
    pp.create_transformer(net, 11, 20, "40 MVA 110/20 kV", tap_pos=3)
    net.trafo["shift_degree"] = 2.0
    pp.create_transformer3w(net, 13, 20, 30, "63/25/38 MVA 110/20/10 kV", tap_pos=-2)
    pp.create_impedance(net, 10, 11, 0.01, 0.2, sn_mva=100)
    pp.create_ext_grid(net, 10)
    pp.create_gen(net, 12, 15, max_p_mw=40)
    pp.create_sgen(net, 20, 8, scaling=0.5)
    for at, power_mw in ((13, 30), (20, 25), (30, 12), (31, 99)):
        pp.create_load(net, at, power_mw, scaling=0.9)
    pp.create_load(net, 11, 500, in_service=False)
    pp.create_storage(net, 30, 2, 10)
    pp.create_motor(net, 20, 1.5, 0.9, efficiency_percent=90, loading_percent=80)
    pp.create_shunt(net, 20, 1, p_mw=0.3, vn_kv=21, step=2, max_step=2)
    pp.create_ward(net, 11, 3, 0, 1, 0)
    pp.create_dcline(net, 10, 30, 5, 2, 0.1, 1, 1)
    return net


@pytest.fixture
def net(shared_net):
    return copy.deepcopy(shared_net)


def read(folder, net):
    return load(folder, pp.to_json(net), "net.json")


@pytest.mark.parametrize("open_winding", [False, True])
def test_flows_match_pandapowers_own(tmp_path, net, open_winding):
    pp.create_switch(net, 20, 0, "t3", closed=not open_winding)
    grid = read(tmp_path, net)
    pp.rundcpp(net)
    three = net.res_trafo3w
    results = (net.res_line.p_from_mw, net.res_trafo.p_hv_mw, three.p_hv_mw, -three.p_mv_mw, -three.p_lv_mw)
    expected_mw = np.concatenate([*results, net.res_impedance.p_from_mw])
    assert grid.branches.number.tolist() == [1, 2, 3, 6, 7, *([] if open_winding else [8]), 9, 10]
    assert grid.branches.base_flow_mw == approx(expected_mw[grid.branches.number - 1], abs=1e-8)


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:pandapower")
@pytest.mark.parametrize("seed", range(6))
def test_a_random_net_has_the_flows_of_rundcpp(tmp_path, seed):
    from tests.grid.random_nets import random_net

    pp.to_json(random_net(seed), str(tmp_path / "net.json"))
    assert rundcpp_error_mw(tmp_path / "net.json") < 1e-8


def test_a_unit_can_be_turned_up_only_if_it_is_controllable(tmp_path, net):
    def headroom_mw(bus):
        buses = read(tmp_path, net).buses
        return buses.headroom_mw[buses.number == bus].item()

    net.sgen["max_p_mw"] = 10.0
    assert (headroom_mw(12), headroom_mw(20)) == approx((25, 0))  # pandapower's defaults
    net.gen["controllable"], net.sgen["controllable"] = False, True
    assert (headroom_mw(12), headroom_mw(20)) == approx((0, 6))


def test_buses_ratings_and_names_are_the_nets(tmp_path, net):
    grid = read(tmp_path, net)
    line_mw = np.sqrt(3) * 110 * 0.5
    assert grid.buses.number.tolist() == [10, 11, 12, 20, 30, 32]
    assert grid.branches.file_rating_mw == approx([line_mw, 2 * line_mw, line_mw, 40, 63, 25, 38, np.inf])
    assert grid.branches.is_transformer.tolist() == [False] * 3 + [True] * 4 + [False]
    assert grid.branches.name[:4] == ("L10", "L11", "L10", "")
    assert "13 into 12" in notes(grid)


def test_objects_that_a_file_names_are_not_loaded(tmp_path, net, monkeypatch):
    (tmp_path / "my_controller.py").write_text("def Controller(*arguments, **options): pass")
    monkeypatch.syspath_prepend(tmp_path)
    custom = {"_module": "my_controller", "_class": "Controller", "_object": "{}"}
    content = json.loads(pp.to_json(net))
    loads = json.loads(content["_object"]["load"]["_object"])
    loads["data"][0][loads["columns"].index("name")] = custom
    content["_object"]["load"]["_object"] = json.dumps(loads)
    content["_object"]["extra"] = custom
    assert_same_grid(load(tmp_path, json.dumps(content), "net.json"), read(tmp_path, net))
    assert "my_controller" not in sys.modules


@pytest.mark.parametrize(
    ("table", "column", "value", "said"),
    [
        ("load", "p_mw", np.nan, "load 0: `p_mw` is empty"),
        ("line", "to_bus", 77, "line 0: `to_bus` is 77"),
        ("line", "length_km", np.nan, "line 0: has no finite reactance"),
    ],
)
def test_a_fault_is_refused_by_its_element(tmp_path, net, table, column, value, said):
    net[table].loc[0, column] = value
    assert said in refusal(tmp_path, pp.to_json(net), "net.json")


def test_an_element_with_no_model_is_refused(tmp_path, net):
    pp.create_tcsc(net, 10, 11, 1, -10, 5, 140)
    assert "`tcsc` table is not modelled" in refusal(tmp_path, pp.to_json(net), "net.json")


def test_a_table_in_another_layout_is_not_taken_for_empty(tmp_path, net):
    content = json.loads(pp.to_json(net))
    content["_object"]["load"] |= {"orient": "columns", "_object": net.load.to_json()}
    assert "`load` table is not stored as a plain" in refusal(tmp_path, json.dumps(content), "net.json")


def test_a_missing_pandapower_gives_the_install_command(tmp_path, net, monkeypatch):
    text = pp.to_json(net)
    monkeypatch.setitem(sys.modules, "pandapower", None)
    assert "pip install" in refusal(tmp_path, text, "net.json")
