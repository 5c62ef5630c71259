import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridmaint.grid.build import build_grid
from gridmaint.grid.flow import Network
from gridmaint.grid.load import load_grid
from gridmaint.grid.readers.matpower.tables import case_from_tables
from tests.grid.cases import DATA, branch, bus, load, m_text, notes, refusal, unit

PAIR = [bus(1), bus(2, 90)]
SUPPLY = [unit(1, 90, 200)]


def test_six_bus_flows_match_the_reference():
    expected = json.loads((DATA / "expected.json").read_text())["six_bus"]["base_flow_mw"]
    assert load_grid(DATA / "six_bus.m").branches.base_flow_mw == approx(expected, abs=1e-6)


def test_a_shortfall_follows_headroom_and_a_surplus_follows_output(tmp_path):
    short = load(tmp_path, m_text(PAIR, [unit(1, 10, 100), unit(2, 40, 70)], [branch(1, 2)]))
    assert short.buses.generation_mw == approx([40, 50])
    assert short.buses.headroom_mw == approx([60, 20])
    over = load(tmp_path, m_text(PAIR, [unit(1, 130, 120), unit(2, 60, 70)], [branch(1, 2)]))
    assert over.buses.generation_mw == approx([60, 30])
    assert "10 MW of unit output above" in notes(over)


def test_a_unit_with_no_limit_shares_a_shortfall(tmp_path):
    grid = load(tmp_path, m_text(PAIR, [unit(1, 0, "Inf"), unit(2, 0, 45)], [branch(1, 2)]))
    assert grid.buses.generation_mw == approx([60, 30])
    assert grid.buses.headroom_mw[0] == 90


def test_negative_demand_generates_and_negative_output_consumes(tmp_path):
    buses = [bus(1), bus(5, -30), bus(9, 50, shunt=5)]
    units = [unit(1, 0, 100), unit(9, -20, 0), unit(9, 70, 70, status=0)]
    grid = load(tmp_path, m_text(buses, units, [branch(1, 5), branch(5, 9)]))
    assert grid.buses.demand_mw == approx([0, 0, 75])
    assert grid.buses.generation_mw == approx([45, 30, 0])
    assert grid.buses.headroom_mw == approx([55, 0, 0])


def test_demand_that_cannot_be_served_is_reported_and_removed(tmp_path):
    buses = [*PAIR, bus(3), bus(4, 50), bus(5, 7), bus(6, 11, kind=4)]
    branches = [branch(1, 2), branch(2, 5, status=0), branch(2, 6), branch(3, 4)]
    grid = load(tmp_path, m_text(buses, [*SUPPLY, unit(3, 10, 20), unit(6, 5, 5)], branches))
    assert grid.buses.demand_mw == approx([0, 90, 0, 20, 0])
    assert grid.branches.number.tolist() == [1, 4]
    for said in ("3 islands", "reach 7 MW of demand (bus 5)", "by 30 MW (bus 4)", "with 11 MW of demand"):
        assert said in notes(grid)


def test_a_dc_link_is_a_pair_of_injections_with_its_losses(tmp_path):
    link = [1, 3, 1, 50, 0, *[0] * 10, 1, 0.02]
    buses, branches = [bus(1), bus(2), bus(3), bus(4, 48)], [branch(2, 1), branch(3, 4)]
    grid = load(tmp_path, m_text(buses, [unit(2, 0, 99)], branches, dcline=[link, [1, 3, 0, *link[3:]]]))
    assert grid.branches.base_flow_mw == approx([50, 48])
    assert grid.buses.headroom_mw[2] == 0


def test_a_shift_with_tap_0_is_a_transformer_with_ratio_1(tmp_path):
    grid = load(tmp_path, m_text(PAIR, SUPPLY, [branch(1, 2), branch(2, 1, shift=2)]))
    loop_mw = 500 * np.radians(2)
    assert grid.branches.base_flow_mw == approx([45 - loop_mw, -45 - loop_mw])
    assert grid.branches.is_transformer.tolist() == [False, True]


def test_lines_stay_lines_where_every_branch_has_a_tap(tmp_path):
    branches = [
        branch(1, 2, tap=1),
        branch(1, 2, tap=1.05),
        branch(1, 2, tap=1, shift=1),
        branch(2, 3, tap=1),
    ]
    grid = load(tmp_path, m_text([*PAIR, bus(3, kv=63)], SUPPLY, branches))
    assert grid.branches.is_transformer.tolist() == [False, True, True, True]


def test_opening_a_branch_renames_no_other(tmp_path):
    branches = [branch(1, 2, tap=1, status=0), branch(2, 1), branch(1, 2, tap=1)]
    kept = load(tmp_path, m_text(PAIR, SUPPLY, branches)).branches
    assert (kept.number.tolist(), kept.circuit, kept.transformer_ordinal.tolist()) == (
        [2, 3],
        ("2", "3"),
        [0, 2],
    )


def test_zero_reactance_and_self_loops_are_handled_and_reported(tmp_path):
    grid = load(tmp_path, m_text(PAIR, SUPPLY, [branch(1, 2), branch(2, 2), branch(1, 2, x=0)]))
    assert grid.branches.base_flow_mw == approx([0, 90], abs=1e-3)
    assert "branch 2: from a bus to itself" in notes(grid)
    assert "1e-06 pu on branch 3" in notes(grid)


@pytest.mark.parametrize(
    ("buses", "units", "branches", "said"),
    [
        (PAIR, SUPPLY, [branch(1, 2), branch(1, 2, x=-0.1)], "negative reactance of branch 2"),
        (PAIR, SUPPLY, [branch(1, 2), branch(1, 7)], "branch 2 is at bus 7"),
        (PAIR, [unit(3, 1, 1)], [branch(1, 2)], "unit 1 is at bus 3"),
        ([*PAIR, bus(1)], SUPPLY, [branch(1, 2)], "bus 1 is in rows 1 and 3"),
        (PAIR, SUPPLY, [branch(1, 2, status=0)], "no branch in service"),
        ([bus(1), bus(2, "NaN")], SUPPLY, [branch(1, 2)], "bus table, row 2, column 3 (Pd)"),
        ([bus(1), bus(2, 1e300)], SUPPLY, [branch(1, 2)], "bus table, row 2, column 3 (Pd)"),
        ([bus(1), bus(2.5)], SUPPLY, [branch(1, 2)], "row 2, column 1 (bus_i): found 2.5"),
        (PAIR, SUPPLY, [branch(1, 2, rating=-5)], "row 1, column 6 (rateA)"),
        (PAIR, SUPPLY, [branch(1, 2, status=360)], "row 1, column 11 (status)"),
        (PAIR, SUPPLY, [branch(1, 2)[:9]], "has 9 columns and needs at least 11"),
        (PAIR, [], [branch(1, 2)], "no unit in service"),
    ],
)
def test_a_faulty_table_is_refused_by_its_place(tmp_path, buses, units, branches, said):
    assert said in refusal(tmp_path, m_text(buses, units, branches))


def test_a_grid_past_the_size_limit_is_refused(tmp_path):
    text = m_text(PAIR, SUPPLY, [branch(1, 2)]) + "mpc.bus = ones(100001, 13);"
    assert "has 100,001 buses and 1 branch; the limits are 100,000" in refusal(tmp_path, text)


powers = st.integers(-100, 200)
some_bus = st.integers(1, 6)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    demands=st.lists(powers, min_size=6, max_size=6),
    units=st.lists(st.tuples(some_bus, powers, powers | st.just(np.inf)), max_size=5),
    ends=st.lists(st.tuples(some_bus, some_bus), max_size=6),
)
def test_power_is_conserved_at_every_bus_whatever_the_file_asks(demands, units, ends):
    tables = {
        "baseMVA": 100,
        "bus": [bus(number, demand) for number, demand in enumerate(demands, 1)],
        "gen": [unit(*row) for row in [(1, 0, 1), *units]],
        "branch": [branch(*pair) for pair in [(1, 2), *ends]],
    }
    grid = build_grid("random", case_from_tables(tables))
    buses, branches = grid.buses, grid.branches
    leaving_mw = np.bincount(branches.from_index, branches.base_flow_mw, 6)
    arriving_mw = np.bincount(branches.to_index, branches.base_flow_mw, 6)
    assert buses.generation_mw - buses.demand_mw == approx(leaving_mw - arriving_mw, abs=1e-9)
    for values in (buses.demand_mw, buses.generation_mw, buses.headroom_mw):
        assert np.all(np.isfinite(values) & (values >= 0))


def test_rows_of_injections_give_the_flows_of_each_row():
    grid = load_grid(DATA / "six_bus.m")
    branches, injection_mw = grid.branches, grid.buses.generation_mw - grid.buses.demand_mw
    network = Network(len(grid.buses), branches.from_index, branches.to_index, branches.susceptance_mw)
    rows_mw, shift_rad = np.array([injection_mw, injection_mw[::-1]]), np.linspace(0, 0.1, len(branches))
    one_by_one = np.array([network.flows_mw(row_mw, shift_rad) for row_mw in rows_mw])
    assert network.flows_mw(rows_mw, shift_rad) == approx(one_by_one)


@pytest.mark.parametrize(
    ("demand_mw", "line", "said"),
    [
        (90, branch(1, 2, rating=100), None),
        (0, branch(1, 2, rating=100), "serves no demand"),
        (900, branch(1, 2), "can serve only 200"),
        (90, branch(1, 2, x=10), "angle above 90 degrees"),
        (90, branch(1, 2, rating=1), "overloads 1 of the 1"),
        (0.9, branch(1, 2, rating=100), "No branch carries 2%"),
        (90, branch(1, 2, x=0.001, tap=105), "far from 1, such as 105"),
    ],
)
def test_what_is_legal_but_hardly_meant_gets_one_warning(tmp_path, demand_mw, line, said):
    grid = load(tmp_path, m_text([bus(1), bus(2, demand_mw)], SUPPLY, [line]))
    found = [
        each.text for each in grid.notices if each.severity == "warning" and each.code != "demand_left_out"
    ]
    assert [said in text for text in found] == ([True] if said else [])


def test_limits_that_are_all_zero_were_not_filled_in(tmp_path):
    grid = load(tmp_path, m_text(PAIR, [unit(1, 90, 0)], [branch(1, 2)]))
    assert grid.branches.base_flow_mw == approx([90])
    assert "Pmax is 0 for every unit" in notes(grid)


def test_demand_that_is_left_out_is_a_warning_and_an_empty_bus_only_a_note(tmp_path):
    def codes(*more):
        grid = load(tmp_path, m_text([bus(1), bus(2, 900), *more], [unit(1, 900, 999)], [branch(1, 2)]))
        return [each.code for each in grid.notices if each.severity == "warning"]

    assert codes(bus(3, 0, kind=4)) == []
    assert codes(bus(3, 5, kind=4)) == codes(bus(3, 5)) == ["demand_left_out"]
