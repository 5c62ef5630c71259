"""Files that trip a reader up, each held to the values in `expected.yaml` beside it."""

import pytest
import yaml
from pytest import approx

from gridmaint.grid.load import load_grid
from tests.grid.cases import DATA, notes, rundcpp_error_mw

FOLDER = DATA / "grids"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text())


@pytest.mark.parametrize("name", sorted({path.name for path in FOLDER.iterdir()} - {"expected.yaml"}))
def test_a_file_gives_its_expected_values(name):
    if name.endswith(".json"):
        pytest.importorskip("pandapower")
    grid, expected = load_grid(FOLDER / name), EXPECTED[name]
    assert grid.branches.base_flow_mw == approx(expected["flows_mw"], abs=2e-3)
    assert grid.buses.demand_mw.sum() == approx(expected["demand_mw"])
    if "headroom_mw" in expected:
        assert grid.buses.headroom_mw == approx(expected["headroom_mw"])
    if "bus_names" in expected:
        assert list(grid.buses.name) == expected["bus_names"]
    if "says" in expected:
        assert expected["says"] in notes(grid)


@pytest.mark.parametrize("path", sorted((DATA / "random_nets").iterdir()), ids=lambda path: path.name)
def test_a_net_from_an_older_pandapower_has_the_flows_that_it_was_saved_with(path):
    pytest.importorskip("pandapower")
    assert rundcpp_error_mw(path) < 1e-8
