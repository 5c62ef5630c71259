import json

import numpy as np
import pytest

from gridmaint.grid.case import coordinates
from tests.grid.cases import DATA, branch, bus, edited, load, m_text, notes, unit

BUSES = [bus(1, kv=20), bus(2, kv=400), bus(3, 50, kv=400), bus(4, kv=400), bus(5, kind=4)]
TABLES = BUSES, [unit(1, 50, 99)], [branch(1, 2, tap=1), branch(2, 3), branch(3, 4, x=0)]


def test_transformers_and_couplers_join_buses_into_a_substation_named_after_its_highest_voltage(tmp_path):
    buses = load(tmp_path, m_text(*TABLES)).buses
    assert buses.substation == ("bus 2", "bus 2", "bus 3", "bus 3")
    assert buses.kv.tolist() == [20, 400, 400, 400]
    assert buses.area.labels == ("1",) * 4
    assert buses.coordinates is None


def test_two_substations_never_share_a_name(tmp_path):
    text = m_text(*TABLES) + "mpc.bus_name = {'G'; 'Mill'; 'Mill'; 'X'; 'Y'};"
    assert load(tmp_path, text).buses.substation == ("Mill (bus 2)",) * 2 + ("Mill (bus 3)",) * 2


@pytest.mark.parametrize(
    "field",
    [
        {"bus_coord": [[0, 0], [8, 50], [9, 51], [9, 51], [7, 49]]},
        {"bus_coords": [[3, 9, 51], [2, 8, 50]]},
        {"bus_gmd": [[50, 8], [50, 8], [51, 9], [51, 9], [49, 7]]},
    ],
)
def test_matpower_coordinates_are_read_and_shared_within_a_substation(tmp_path, field):
    found = load(tmp_path, m_text(*TABLES, **field)).buses.coordinates
    assert (found.x.tolist(), found.y.tolist(), found.in_degrees) == ([8, 8, 9, 9], [50, 50, 51, 51], True)


def test_coordinates_that_fit_no_buses_are_named_and_ignored(tmp_path):
    grid = load(tmp_path, m_text(*TABLES, bus_coord=[[8, 50]]))
    assert grid.buses.coordinates is None
    assert "Ignored bus_coord" in notes(grid)


def test_a_drawing_is_not_taken_for_degrees_and_a_latitude_in_front_is_turned_round():
    drawing = coordinates(np.array([0.0, 1, 2]), np.array([0.0, 1, -1]))
    assert (drawing.x.tolist(), drawing.in_degrees) == ([0, 1, 2], False)
    arizona = coordinates(np.array([33.4, 34]), np.array([-113.8, -114]))
    assert (arizona.x.tolist(), arizona.in_degrees) == ([-113.8, -114], True)


def test_a_raw_substation_names_and_places_every_part_of_its_bus(tmp_path):
    text = (DATA / "grids" / "raw_substation_open_breaker.raw").read_text()
    buses = load(tmp_path, edited(text, "YARD',0,0", "YARD',45.5,-122.6"), "case.raw").buses
    assert buses.substation == ("NORTH", "EAST", "SOUTH YARD", "SOUTH YARD")
    np.testing.assert_array_equal(buses.coordinates.x, [np.nan, np.nan, -122.6, -122.6])


def test_pandapower_geodata_are_read(tmp_path):
    pytest.importorskip("pandapower")
    net = json.loads((DATA / "grids" / "pp3_uncontrollable_pv.json").read_text())
    table = json.loads(net["_object"]["bus"]["_object"])
    for place, row in enumerate(table["data"]):
        row[table["columns"].index("geo")] = json.dumps({"coordinates": [8 + place, 50], "type": "Point"})
    net["_object"]["bus"]["_object"] = json.dumps(table)
    buses = load(tmp_path, json.dumps(net), "net.json").buses
    assert (buses.coordinates.x[0], buses.coordinates.y[0], buses.coordinates.in_degrees) == (8, 50, True)
    assert buses.coordinates.x[1] == 8 + table["index"].index(buses.number[1])
