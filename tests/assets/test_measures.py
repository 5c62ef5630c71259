"""A unit of measure is converted wherever it stands, or refused by name, in each of the three tables."""

from pathlib import Path

import pytest

from gridmaint.assets import read_assets, read_groups, read_units
from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_case, load_grid
from gridmaint.settings.assets import Ageing

TABLES = Path(__file__).parents[1] / "data" / "tables"
MW_PER_AMPERE = 3**0.5 * 0.110  # on branch 8, at 110 kV


@pytest.mark.parametrize(
    ("file", "columns", "column", "expected"),
    [
        ("01_rating_in_amps.csv", {"rating_mw": "Imax (A)"}, "rating_mw", [49.54, 49.54, 60.02, 44.77]),
        ("06_days_inside_header.csv", {"outage_hours": "Days out of service"}, "outage_hours", [120, 288]),
        ("07_rate_per_100_units.csv", {"outages_per_year": "Faults per 100 units per year"},
         "outages_per_year", [0.015, 0.008]),
        ("15_two_header_rows.xlsx", {"from_bus": "End A", "to_bus": "End B", "rating_mw": "Summer MW"},
         "rating_mw", [45, 48]),
    ],
)  # fmt: skip
def test_a_publishers_table_gives_its_right_values(valley, file, columns, column, expected):
    register = read_assets(TABLES / file, valley, columns, Ageing())
    assert [row[column] for row in register.rows] == pytest.approx(expected, rel=2e-4)
    assert not register.warnings


@pytest.mark.parametrize(
    ("column", "header", "cell", "expected"),
    [
        ("rating_mw", "Thermal limit kA", "0.26", 260 * MW_PER_AMPERE),
        ("rating_mw", "Amps, summer", "260", 260 * MW_PER_AMPERE),
        ("rating_mw", "Limit", "260 A", 260 * MW_PER_AMPERE),
        ("rating_mw", "kVA rating", "45000", 45),
        ("repair_hours", "Weeks to repair", "2", 336),
        ("repair_hours", "Minutes off supply", "90", 1.5),
        ("outage_hours", "Outage [d] planned", "2", 48),
        ("age_years", "Months in service", "18", 1.5),
        ("lasts_years", "Effect (months)", "48", 4),
        ("outages_per_year", "Faults per month", "0.1", 1.2),
        ("outages_per_year", "Faults in 10 years", "3", 0.3),
        ("outages_per_year", "Faults per 100 km per year", "2", 0.02 * 16.09344),
        ("cost", "Cost per km", "100", 1609.344),
        ("stuck", "Percent stuck", "0.5", 0.005),
        ("false_trip", "False trips per 1000", "5", 0.005),
    ],
)
def test_a_unit_is_converted_wherever_it_stands(save, valley, column, header, cell, expected):
    register = read_assets(
        save(f"branch;Length (miles);{header} / 8;10;{cell}"), valley, {column: header}, Ageing()
    )
    assert register.rows[0][column] == pytest.approx(expected)
    assert not register.warnings


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("rating_mw", "branch,X (A) / 8,260 / 4,260", r"row 3: X \(A\) is in A, which needs .* one voltage"),
        ("rating_mw", "branch,X (kV) / 8,110", "is in kV"),
        ("rating_mw", "branch,X (pu) / 8,1.2", "is in pu"),
        ("crew_hours", "branch,X (days) / 8,2", "is in days"),
        ("outage_hours", "branch,X (working days) / 8,2", "working days"),
        ("outages_per_year", "branch,X (per km) / 8,2", "row 2: .* needs the row's length"),
        ("outages_per_year", "branch,X (per km),length / 8,2,10", "row 2: .* needs the row's length"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_by_name(save, valley, column, text, message):
    with pytest.raises(GridmaintError, match=message):
        read_assets(save(text), valley, {column: "X"}, Ageing())


def test_amperes_are_refused_where_the_case_has_no_voltages(save):
    with pytest.raises(GridmaintError, match="one voltage"):
        read_assets(save("branch,rating_mw (A) / 1,260"), load_grid("ieee14"), {}, Ageing())


def test_an_unknown_unit_is_never_passed_over(save, valley):
    register = read_assets(save("branch,X (hp) / 8,50"), valley, {"rating_mw": "X"}, Ageing())
    assert [each.code for each in register.notices if each.severity == "warning"] == ["unknown_unit"]


@pytest.mark.parametrize(
    "text",
    [
        "name,branches,Faults per 100 years,Days to repair / A,4 5,5,2",
        "name,branches,Faults per 100 years,Days to repair / ,,,[d] / A,4 5,5,2",
        "name,branches,outages_per_year,repair_hours / ,,%,days / A,4 5,5,2",
    ],
)
def test_the_units_of_a_groups_table_are_read(save, valley, text):
    columns = dict(
        zip(["outages_per_year", "repair_hours"], text.split(" / ")[0].split(",")[2:], strict=True)
    )
    (group,) = read_groups(save(text), valley, columns, Ageing()).assets.values()
    assert (group.outages_per_year, group.repair_hours) == pytest.approx((0.05, 48))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("unit,% of time out / 1,4", {"unavailability": "% of time out"}),
        ("unit,unavailability / ,% / 1,4", {}),
        ("unit,Trips per month,MTTR (days) / 1,1,1.267361111", {"outages_per_year": "Trips per month"}),
    ],
)
def test_the_units_of_a_generators_table_are_read(save, text, columns):
    assert read_units(save(text), load_case("ieee14"), columns).unavailability[0] == pytest.approx(0.04)
