"""The networks in tests/data/pypsa, and their flows, are PyPSA 1.4's: see scripts/check_pypsa_flows.py."""

import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import grid_of, load_case, load_grid
from gridmaint.grid.readers.pypsa.injections import merit_order
from gridmaint.grid.sources import case_hash
from tests.grid.cases import DATA, assert_same_grid, edited, notes, pypsa_error_mw, refusal

FOLDER = DATA / "pypsa"
SCIGRID = Path(__file__).parents[4] / "shared" / "data" / "scigrid-de"


@pytest.fixture
def town(tmp_path):
    return shutil.copytree(FOLDER / "merit_order", tmp_path / "town.v2")


def edit(path, old, new):
    path.write_text(edited(path.read_text(encoding="utf-8"), old, new), encoding="utf-8")


def codes(case):
    return {notice.code for notice in case.notices}


@pytest.mark.parametrize("ending", ["", ".nc"])
@pytest.mark.parametrize("name", ["merit_order", "coupled", "set_points"])
def test_flows_are_pypsas_at_every_snapshot(name, ending):
    assert pypsa_error_mw(FOLDER / f"{name}{ending}", FOLDER / f"{name}_flows.csv") < 1e-6


@pytest.mark.parametrize("ending", ["", ".nc"])
def test_names_places_limits_and_weights_are_kept(ending):
    case = load_case(FOLDER / f"merit_order{ending}")
    grid, series = grid_of(case), case.series
    assert dict(zip(grid.buses.name, grid.buses.number, strict=True))["7"] == 7
    assert grid.buses.substation == ("North", "7", "Süd", "Süd", "7")
    assert (grid.buses.area.labels[-2:], grid.buses.coordinates.y[0]) == (("DE", "DK"), 53)
    assert grid.branches.name == ("double", "plain", "west", "local", "bank", "shifter")
    assert grid.branches.file_rating_mw == approx([3400 * 0.7, 12000, 50, 300, 160, 400])
    assert (series.hours.tolist(), series.step_hours) == ([1000, 2000, 3000, 2760], 3)
    assert str(series.time[1]) == "2030-01-07T18:00"
    assert grid.buses.demand_mw.sum() == series.load_mw.sum(axis=1).max() == 620
    assert "merit_order" in codes(case)


def test_a_solved_network_keeps_its_ac_part_with_its_optimal_sizes():
    case = load_case(FOLDER / "coupled.nc")
    assert len(case.buses.number) == 5
    assert "2 of DC, 1 of heat and 1 of gas" in notes(case)
    assert "4 links (converter, HVDC, heat pump and CHP)" in notes(case)
    assert "1 storage unit (pumps)" in notes(case)
    assert "merit_order" not in codes(case)
    assert case.branches.rating_mw[2] == approx(304.0446)
    units = case.units
    limit_mw = dict(zip(np.array(units.name)[units.in_service], units.max_mw[units.in_service], strict=True))
    assert limit_mw["new"] == 40
    assert "Town shed" not in limit_mw


def test_units_of_one_cost_share_by_their_room():
    assert merit_order(130, np.array([100.0, 50, 150, 99]), np.array([1.0, 5, 5, 9])) == approx(
        [100, 7.5, 22.5, 0]
    )


def test_a_folder_that_went_through_a_german_spreadsheet_is_the_same_grid(town):
    for path in town.iterdir():
        text = re.sub(r"(?<=\d)\.(?=\d+(;|\n))", ",", path.read_text(encoding="utf-8").replace(",", ";"))
        text = text.replace("380,0", "380.0") if path.name == "lines.csv" else text
        path.write_bytes(text.replace("True", "TRUE").replace("\n", "\r\n").encode("cp1252"))
    assert_same_grid(load_grid(town), load_grid(FOLDER / "merit_order.nc"))
    assert load_grid(town).name == "town.v2"


def test_columns_in_another_order_keep_the_weights_and_a_mark_of_thousands_is_refused(town):
    path = town / "snapshots.csv"
    path.write_text("".join(";".join(row.split(",")[::-1]) + "\n" for row in path.read_text().splitlines()))
    assert load_case(town).series.hours.tolist() == [1000, 2000, 3000, 2760]
    edit(path, "2760", "2.760")
    with pytest.raises(GridmaintError, match="may mark thousands"):
        load_case(town)


def test_an_older_folder_labels_its_rows_by_time_in_any_order(town):
    times = [f"2030-01-0{day} 00:00:00" for day in (1, 2, 3, 4)]
    (town / "snapshots.csv").write_text("name,weightings\n" + "".join(f"{time},24\n" for time in times))
    for path in town.glob("*-*.csv"):
        header, *rows = path.read_text().splitlines()
        path.write_text("\n".join([f"name{header}", *(times[int(row[0])] + row[1:] for row in rows[::-1])]))
    series = load_case(town).series
    assert (series.load_mw.sum(axis=1).tolist(), series.hours[0], series.step_hours) == (
        [560, 620, 590, 530],
        24,
        24,
    )


def test_a_limit_that_varies_is_held_at_its_least(town):
    (town / "lines-s_max_pu.csv").write_text(",local\n0,1.2\n1,0.9\n2,0\n3,1\n")
    case = load_case(town)
    assert case.branches.rating_mw[[0, 4]] == approx([2380, 270])
    assert "series_held" in codes(case)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("lines.csv", "plain,7,", "plain,8,", "lines, 'plain': `bus0` is '8', which is none of the buses"),
        ("lines.csv", "25.0", "25 ohm", "lines, 'plain': `x` is '25 ohm'"),
        ("lines.csv", "25.0", "0", "lines, 'plain': has no reactance"),
        ("lines.csv", "ours", "theirs", "type 'theirs' is no standard type"),
        ("lines.csv", "plain", "double", "'double': is there twice"),
        ("loads-p_set.csv", "homes", "house", "column 'house' is none of the loads"),
        ("loads-p_set.csv", "150.0", "", "column 'homes': snapshot 1 is empty"),
        ("loads-p_set.csv", "3,60.0\n", "", "its 3 rows are not labelled as the 4 of snapshots.csv"),
        ("snapshots.csv", ",snapshot,", ",period,", "has investment periods"),
        ("snapshots.csv", "2760\n", "-1\n", "its weight `generators` is -1"),
        ("buses.csv", "name,", "Our grid,,,,\nname,", "buses.csv: is not one header"),
        ("buses.csv", "name,", "scenario,", "has scenarios"),
    ],
)
def test_a_fault_is_refused_by_its_place(town, file, old, new, said):
    edit(town / file, old, new)
    with pytest.raises(GridmaintError, match=re.escape(said)):
        load_grid(town)


def test_an_unsolved_network_whose_demand_is_behind_links_is_refused(tmp_path):
    folder = shutil.copytree(FOLDER / "coupled", tmp_path / "heat")
    for name in ("generators-p.csv", "loads-p_set.csv"):
        (folder / name).unlink()
    (folder / "loads.csv").write_text("name,bus,p_set\nradiators,heat,90\n")
    edit(folder / "links.csv", "30.0", "")
    with pytest.raises(GridmaintError, match="at buses of other carriers"):
        load_grid(folder)


@pytest.mark.parametrize("content", [b"", b"CDF\x01", (FOLDER / "set_points.nc").read_bytes()[:9000]])
def test_a_file_that_is_no_netcdf_is_refused(tmp_path, content):
    assert "is damaged, or is no netCDF-4 file" in refusal(tmp_path, content, "network.nc")


def test_a_small_file_with_a_huge_table_is_refused_unread(tmp_path):
    with h5py.File(tmp_path / "big.nc", "w") as file:
        file.create_dataset("buses_i", (10**10,), float, compression="gzip")
    with pytest.raises(GridmaintError, match="the limit is 50,000,000"):
        load_grid(tmp_path / "big.nc")


def test_a_folders_hash_follows_its_tables_and_nothing_else(town):
    before = case_hash(town)
    (town / "assets.csv").write_text("branch\n1\n")
    assert case_hash(town) == before == case_hash(FOLDER / "merit_order")
    edit(town / "loads-p_set.csv", "150", "151")
    assert case_hash(town) != before


def test_a_folder_with_no_grid_and_a_table_alone_are_met_with_advice(tmp_path):
    with pytest.raises(GridmaintError, match="is a folder with no grid in it"):
        load_grid(tmp_path)
    assert "give its folder" in refusal(tmp_path, "name\na\n", "buses.csv")


@pytest.mark.skipif(not SCIGRID.exists(), reason="needs ../shared/data/scigrid-de")
@pytest.mark.parametrize("name", ["csv", "scigrid-de.nc"])
def test_scigrid_has_the_figures_that_pypsa_gives(name):
    case = load_case(SCIGRID / name)
    branches, demand_mw = grid_of(case).branches, case.series.load_mw.sum(axis=1)
    assert (len(case.buses.number), len(case.units.bus)) == (585, 1423)
    assert np.bincount(branches.is_transformer).tolist() == [852, 96]
    assert (demand_mw.min(), demand_mw.max()) == approx((41_500.48, 58_424.80))
    assert np.bincount(branches.is_transformer, branches.susceptance_mw) == approx(
        [165_696_432.36, 1_920_000]
    )
