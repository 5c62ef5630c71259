import csv
from dataclasses import replace
from pathlib import Path

import pytest

from gridmaint.assets import read_units, unit_lines
from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_case

DATA = Path(__file__).parents[3] / "shared" / "data"


@pytest.fixture(scope="module")
def case():
    """IEEE 14, whose units are at buses 1, 2, 3, 6 and 8."""
    case = load_case("ieee14")
    return replace(case, units=replace(case.units, name=("Coal", "Gas", "Twin", "Twin", "")))


@pytest.mark.parametrize(
    "text",
    [
        "unit,unavailability / 2,0.04", "unit,unavailability / gas,4%", "Name;Unavailability (%) / Gas;4",
        "unit,bus,Forced outage rate / G2,2,0.04", "unit,outages_per_year,repair_hours / 2,5,73",
        "unit,unavailability / 1, / 2,0.04 / 3,0 / Average,0.02",
    ],
)  # fmt: skip
def test_a_row_gives_its_unit_an_unavailability(save, case, text):
    assert read_units(save(text), case, {}).unavailability == pytest.approx([0, 0.04, 0, 0, 0])


def test_a_bus_tells_namesakes_apart_and_the_description_counts_them(save, case):
    units = read_units(save("unit,bus,unavailability / Twin,6,0.1"), case, {})
    assert units.unavailability.tolist() == [0, 0, 0, 0.1, 0]
    assert unit_lines(units, case)[0].startswith("  1 of the 5 units in service can fail, with 10 MW")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,unavailability / 6,0.1", "row 2: the case has no unit 6.* from 1 to 5"),
        ("unit,unavailability / 0,0.1", "row 2: the case has no unit 0"),
        ("unit,unavailability / 1,0.1 / Gaz,0.1", r"row 3: no unit is named 'Gaz'. Did you mean 'Gas'\?"),
        ("unit,unavailability / 1,0.1 / Peak 2,0.1", "row 3: no unit is named 'Peak 2'"),
        ("unit,unavailability / Twin,0.1", "row 2: 'Twin' names units 3 and 4"),
        ("unit,unavailability / 1,0.5 / 2,4", "row 3: unavailability is '4', .* per cent.* write 0.04"),
        ("unit,FOR / 1,1", "row 2: FOR is '1', .* per cent"),
        ("unit,bus,unavailability / 2,3,0.1", r"row 2: unit 2 \(Gas\) is at bus 2"),
        ("unit,name,unavailability / 2,Coal,0.1", "row 2: .* another unit's name"),
        ("unit,unavailability / 2,0.1 / Gas,0.1", "row 3: row 2 already describes unit 2"),
        ("unit,outages_per_year / 2,3", "row 2: gives only one"),
        ("unit,Failures per year,MTTR / 2,3,4", 'unit_columns: {outages_per_year: "Failures per year"}'),
    ],
)
def test_a_wrong_table_is_refused(save, case, text, message):
    with pytest.raises(GridmaintError, match=message):
        read_units(save(text), case, {})


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("unit,unavailability / 1,0.8", "odd_value"),
        ("unit,unavailability,outages_per_year,repair_hours / 1,0.2,1,10", "unavailability_disagrees"),
    ],
)
def test_a_figure_that_is_hardly_meant_gets_a_warning(save, case, text, code):
    assert [each.code for each in read_units(save(text), case, {}).notices if each.severity != "note"] == [
        code
    ]


@pytest.mark.skipif(not DATA.exists(), reason="the published grids are not beside the repository")
@pytest.mark.parametrize(
    ("grid", "table", "columns", "header"),
    [
        ("rts-gmlc/RTS_GMLC.m", "rts-gmlc/gen.csv", {"unit": "GEN UID", "unavailability": "FOR"}, "FOR"),
        ("rbts/rbts.m", "rbts/units.csv", {}, "forced_outage_rate"),
    ],
)
def test_a_published_table_works_unedited(grid, table, columns, header):
    case = load_case(DATA / grid)
    units = read_units(DATA / table, case, columns)
    with (DATA / table).open() as file:
        given = {next(iter(row.values())): float(row[header]) for row in csv.DictReader(file)}
    labels = case.units.name if columns else map(str, range(1, len(given) + 1))
    assert units.unavailability.tolist() == [given[label] for label in labels]
    assert not units.warnings
