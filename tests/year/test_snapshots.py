from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridmaint.files import archive
from gridmaint.grid.case import DcLink
from gridmaint.grid.load import grid_of, load_case
from gridmaint.settings.year import Year
from gridmaint.year.read import read_year
from gridmaint.year.snapshots import Snapshots
from scripts.check_plexos_flows import flow_differences_mw
from tests.year.years import every_row, named_case, year_of

RTS = Path(__file__).parents[3] / "shared" / "data" / "rts-gmlc"
needs_rts = pytest.mark.skipif(not RTS.exists(), reason="the RTS-GMLC data is not at hand")


def assert_same_buses(points, row, buses):
    for field in ("demand_mw", "generation_mw", "headroom_mw"):
        assert getattr(points, field)[row] == pytest.approx(getattr(buses, field), abs=1e-8)


@pytest.mark.parametrize("name", ["ieee14", "ieee300"])
def test_a_year_with_no_tables_is_the_cases_operating_point(name):
    case = load_case(name)
    year = read_year(Year(), case, grid_of(case))
    assert year.snapshots.timeline.hours.tolist() == [8760]
    assert_same_buses(every_row(year), 0, grid_of(case).buses)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-30, 150), min_size=5, max_size=5), st.integers(2, 90), st.booleans(), st.booleans()
)
def test_a_row_is_the_case_with_those_figures_written_into_it(
    tmp_path_factory, loads, wind, split, limitless
):
    case, shunt_mw = named_case(), np.array([0, 0, 2.0, 0, 0, 1])
    case = replace(
        case,
        buses=replace(case.buses, demand_mw=case.buses.demand_mw + shunt_mw, shunt_mw=shunt_mw),
        units=replace(case.units, max_mw=np.array([np.inf if limitless else 260, 120, 50])),
        branches=replace(case.branches, in_service=~(np.isin(np.arange(9), [4, 6, 7]) & split)),
        dc_links=(DcLink(1, 6, 10, 9),),
    )
    demand = "2,3,4,5,6\n40,70,90,60,35\n" + ",".join(map(str, loads))
    year = year_of(tmp_path_factory.mktemp("row"), case, demand=demand, available=f"Wind\n50\n{wind}")
    written = replace(
        case,
        buses=replace(case.buses, demand_mw=np.array([0, *loads]) + shunt_mw),
        units=replace(case.units, max_mw=np.array([*case.units.max_mw[:2], wind])),
    )
    assert_same_buses(every_row(year), 1, grid_of(written).buses)


def test_units_with_an_output_column_move_only_when_the_others_cannot(tmp_path):
    year = year_of(tmp_path, demand="total\n310\n420\n145\n12\n440", output="Wind\n20\n20\n20\n20\n20")
    points = every_row(year)
    expected_mw = [
        [170 + 40 * 90 / 130, 80 + 40 * 40 / 130, 20],
        [260, 120, 40],
        [85, 40, 20],
        [0, 0, 12],
        [260, 120, 50],
    ]
    assert points.generation_mw[:, [0, 1, 4]] == pytest.approx(np.array(expected_mw))
    assert points.unserved_mw == pytest.approx([0, 0, 0, 0, 10])
    assert "more than all units can give in 1 snapshot (snapshot 5), by up to 10 MW" in year.warnings[0]


def test_output_is_clipped_and_a_column_puts_its_unit_into_service(tmp_path):
    case = named_case()
    case = replace(case, units=replace(case.units, in_service=np.array([True, True, False])))
    year = year_of(tmp_path, case, output="3\n70\n-5\n40", available="3\n60\n60\n45")
    points = every_row(year)
    assert points.generation_mw[:, 4].tolist() == [60, 0, 40]
    assert points.headroom_mw[:, 4].tolist() == [0, 60, 5]
    assert ["was cut" in year.warnings[0], "counts as 0" in year.warnings[1]] == [True, True]
    assert "put 1 unit into service: 3" in year.notes[-1]


def test_a_stored_row_is_the_same_to_the_bit_whichever_rows_come_with_it(tmp_path):
    snapshots = year_of(tmp_path, demand="generic").snapshots
    archive.save(tmp_path / "year.npz", snapshots)
    stored = archive.load(tmp_path / "year.npz", Snapshots)
    for alone, among in zip(stored.at([4321]), snapshots.at(np.arange(8760)), strict=True):
        assert np.array_equal(alone[0], among[4321])
    assert stored.timeline.label(4321) == "2027-06-30 01:00"


@needs_rts
def test_the_tables_of_rts_gmlc_are_read_as_published():
    case = load_case(RTS / "RTS_GMLC.m")
    units = [str(RTS / f"DAY_AHEAD_{kind}.csv") for kind in ("wind", "pv", "rtpv", "hydro")]
    year = read_year(
        Year(demand=str(RTS / "DAY_AHEAD_regional_Load.csv"), output=units, available=units),
        case,
        grid_of(case),
    )
    timeline = year.snapshots.timeline
    by_area = np.loadtxt(RTS / "DAY_AHEAD_regional_Load.csv", delimiter=",", skiprows=1)[:, 4:]
    assert timeline.demand_mw == pytest.approx(by_area.sum(axis=1))
    assert (timeline.span, timeline.step_hours) == ("2020-01-01 00:00 to 2020-12-31 23:00", 1)
    assert [(table.directory.kind, len(table.headers)) for table in year.tables] == [("area", 3)] + [
        ("unit", count) for count in (4, 25, 31, 20)
    ]
    assert not year.warnings


@needs_rts
def test_flows_match_two_weeks_of_a_commercial_simulator():
    differences_mw = flow_differences_mw(RTS)
    assert differences_mw.shape == (336, 120)
    assert np.abs(differences_mw).max() < 1.25
