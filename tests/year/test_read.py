from dataclasses import replace

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.case import Series
from tests.year.years import every_row, named_case, timed, year_of

CASE_MW = np.array([0, 40, 70, 90, 60, 35])
BY_DAY = f"date,{','.join(map(str, range(1, 25)))}\n2020-07-13{',50' * 24}\n2020-07-14{',50' * 24}"
HOURS = [f"2021-06-06 {hour:02}:00" for hour in range(24)]


@pytest.mark.parametrize(
    ("table", "demand_by", "factors"),
    [
        ("3,4\n35,99", None, [1, 1, 0.5, 1.1, 1, 1]),
        ("Bus 3,bus_4 (MW)\n35,99", None, [1, 1, 0.5, 1.1, 1, 1]),
        ("KINGS CROSS,Süd,Total\n35,99,134", None, [1, 1, 0.5, 1.1, 1, 1]),
        ("3 (kW),4 [GW]\n35000,0.099", None, [1, 1, 0.5, 1.1, 1, 1]),
        ("1,2\n55,185", "area", [1, 0.5, 0.5, 1, 1, 1]),
        ("Area 1,Area 2\n55,185", None, [1, 0.5, 0.5, 1, 1, 1]),
        ("north\n55", None, [1, 0.5, 0.5, 1, 1, 1]),
        ("12,13\n80,95", None, [1, 1, 0.5, 0.5, 1, 1]),
        ("time,bus,MW\n2020-07-13 00:00,2,20", None, [1, 0.5, 1, 1, 1, 1]),
        ("total\n147.5", None, [0.5] * 6),
        ("Verbrauch\n147.5", "total", [0.5] * 6),
    ],
)
def test_a_column_replaces_or_scales_the_load_of_what_it_names(tmp_path, table, demand_by, factors):
    year = year_of(tmp_path, demand_by=demand_by, demand=table)
    assert every_row(year).demand_mw[0] == pytest.approx(CASE_MW * factors)
    assert not year.warnings


def test_energy_by_half_hour_is_converted(tmp_path):
    year = year_of(tmp_path, demand="time,total (MWh)\n2021-01-01 00:00,100\n2021-01-01 00:30,110")
    assert year.snapshots.timeline.demand_mw == pytest.approx([200, 220])


def test_a_header_may_have_its_columns_number_format(tmp_path):
    year = year_of(tmp_path, demand="hours,3.00,4E+00\n1,71,91")
    assert every_row(year).demand_mw[0].tolist() == [0, 40, 71, 91, 60, 35]


def test_a_column_that_matches_nothing_is_shown_and_warned_of(tmp_path):
    year = year_of(tmp_path, demand="hours,3,4,99\n1,70,90,5\n3,80,95,5")
    assert "demand.csv: left out 1 column matching no bus of the case: '99'" in year.warnings[0]
    assert year.tables[0].lines()[1:] == [
        "  2 rows, with no times",
        "  peak of 175.0 MW at snapshot 2",
        "  2 columns matched by bus: 3 and 4",
        "  unmatched: 99",
    ]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "1,2\n55,185"}, r"could be by bus or area. Set year.demand_by"),
        ({"demand": "hours,East,West\n1,55,185"}, r"no column names a bus .* 'East' and 'West'"),
        ({"demand": "3,King's Cross\n55,55"}, r"columns '3' and .* are both for bus 3"),
        ({"demand": "3,4\n70,90\n70,\n70,90"}, r"demand.csv, row 3: column '4' is empty"),
        ({"demand": "hours,3\n1,70\n-1,70"}, r"demand.csv, row 3: hours is -1"),
        ({"demand": "hours,total"}, r"demand.csv: "),
        ({"demand": "3,4\n70000,80000\n70000,90000"}, r"row 3: demand peaks at 160,000.0 MW.*kW"),
        ({"demand": "total\n0.2\n0.3"}, r"row 3: demand peaks at 0.3 MW.*GW.*per unit"),
        ({"demand": "total (p.u.)\n200"}, r"is not in MW"),
        ({"output": "Wind\n40000"}, r"^year.output: .*row 2: column 'Wind' peaks at 40,000.*kW"),
        ({"available": timed("time", HOURS, "Wind", 0.5)}, r"^year.available: .*shares of capacity"),
        (
            {"output": ["Wind\n40", "3\n40"]},
            r"output1.csv: column '3' is for unit 3 \(Wind\), which .* has too",
        ),
        ({"demand": "total\n200\n200", "output": "Wind\n40"}, r"output.csv: has 1 row.*demand.csv has 2"),
        (
            {"demand": timed("time", HOURS[:9]), "output": timed("time", HOURS[1:10], "Wind", 20)},
            r"output.csv, row 2: is for 2021-06-06 01:00, but row 2 of .*demand.csv is for 2021-06-06 00:00",
        ),
        (
            {"demand": "hours,total\n1,200\n2,200", "output": "hours,Wind\n1,40\n3,40"},
            r"output.csv, row 3: stands for 3 hours, but row 3 of .*demand.csv for 2",
        ),
        ({"demand": "North,South\n-110,-185"}, r"row 2: demand is negative or 0, here and in every row"),
        ({"demand": "bus,2020-07-13 00:00,2020-07-13 01:00\n2,40,41"}, r"times run across the header"),
        (
            {"demand": BY_DAY},
            r"columns 1 to 24 look like times of day",
        ),
        (
            {"demand": timed("date,Hours", [f"2021-06-06,{hour}" for hour in range(1, 25)])},
            r"row 3: .*No row has a time of day.*`hour`",
        ),
        ({"demand": "generic", "output": "Wind\n40"}, r"generic shape follows the time"),
    ],
)
def test_a_faulty_table_gets_a_message_that_names_the_place(tmp_path, tables, message):
    with pytest.raises(GridmaintError, match=message):
        year_of(tmp_path, **tables)


def test_values_that_are_merely_odd_get_a_warning(tmp_path):
    assert "in 1 column ('6')" in year_of(tmp_path, demand="3,4,6\n70,90,0.035").warnings[0]
    assert "peaks at 30 MW, where the case has 295.0 MW" in year_of(tmp_path, demand="total\n30").warnings[0]
    missing = year_of(tmp_path, demand="North,South\n110,185\n0,0\n110,-999")
    assert "demand sums to 0 or less in 2 rows (3 and 4)" in missing.warnings[0]
    assert "left out 1 column" in year_of(tmp_path, demand="hours,3,\n1,70,90\n1,70,90").warnings[0]
    assert "column '3' falls to -999" in " ".join(year_of(tmp_path, demand="3,4\n70,90\n-999,90").warnings)
    assert "`hours` if it weights" in year_of(tmp_path, demand="duration,total\n9,200\n1,250").warnings[0]
    counting = timed("hours", range(1, 25))
    assert "call the column `hour`" in year_of(tmp_path, demand=counting).warnings[0]


def test_demand_is_never_lost_at_a_bus_out_of_service(tmp_path):
    case = named_case()
    case = replace(case, buses=replace(case.buses, in_service=np.arange(6) < 5))
    assert every_row(year_of(tmp_path, case, demand="South\n75")).demand_mw[0] == pytest.approx(
        [0, 40, 70, 45, 30]
    )
    with pytest.raises(GridmaintError, match=r"bus 6 \(Farm\) is out of service"):
        year_of(tmp_path, case, demand="5,6\n60,35")


def test_the_generic_shape_peaks_at_the_cases_demand_and_is_flagged(tmp_path):
    year = year_of(tmp_path, demand="generic")
    timeline = year.snapshots.timeline
    peak = int(timeline.demand_mw.argmax())
    assert (len(timeline), timeline.step_hours, timeline.label(peak)) == (8760, 1, "2027-01-15 18:00")
    assert every_row(year).demand_mw[peak] == pytest.approx(CASE_MW)
    assert "generic shape" in year.warnings[0]
    beside_wind = year_of(
        tmp_path, demand="generic", output="time,Wind\n2027-01-15 18:00,20\n2027-01-15 19:00,20"
    )
    assert beside_wind.snapshots.timeline.demand_mw == pytest.approx(timeline.demand_mw[peak : peak + 2])


def test_the_facts_change_with_a_table_or_its_meaning(tmp_path):
    facts = [
        year_of(tmp_path, demand_by=by, demand=table).facts
        for by, table in [("bus", "2\n90"), ("bus", "2\n90"), ("area", "2\n90"), ("bus", "2\n91")]
    ]
    assert [each == facts[0] for each in facts] == [True, True, False, False]


def test_a_cases_own_snapshots_are_the_year_until_a_table_is_given(tmp_path):
    time = np.array(["2021-06-06T00:00", "2021-06-06T01:00"], dtype="datetime64[m]")
    wind, load_mw = np.array([2]), np.outer([0.5, 1], CASE_MW)
    series = Series(
        time, 1.0, np.array([1.0, 3]), load_mw, wind, np.array([[5.0], [9]]), wind, np.array([[7.0], [9]])
    )
    case = replace(named_case(), series=series)
    snapshots = year_of(tmp_path, case).snapshots
    assert (snapshots.timeline.hours.tolist(), snapshots.timeline.label(1)) == (
        [2190, 6570],
        "2021-06-06 01:00",
    )
    assert snapshots.at(np.arange(2)).demand_mw == pytest.approx(load_mw)
    assert [each.ravel().tolist() for each in snapshots.units.at(np.arange(2))] == [[5, 9], [7, 9]]
    replaced = year_of(tmp_path, case, demand="total\n200")
    assert len(replaced.snapshots) == 1 and "own snapshots are not used" in " ".join(replaced.notes)
