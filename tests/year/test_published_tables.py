import re

import pytest
import yaml

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import grid_of, load_case
from gridmaint.settings.year import TABLE_SETTINGS, Year
from gridmaint.year.read import read_year
from tests.reference import DATA
from tests.year.years import every_row

FOLDER = DATA / "year_tables"
EXPECTED = yaml.safe_load(re.sub(r"\bD(?=[ ,]|T\d)", "2025-02-17", (FOLDER / "expected.yaml").read_text()))


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["year"].get("demand", "")[:40])
def test_a_table_gives_its_right_value(tmp_path, expected):
    settings = dict(expected["year"])
    for setting in settings.keys() & TABLE_SETTINGS:
        path = FOLDER / settings[setting]
        if " | " in settings[setting]:
            (path := tmp_path / f"{setting}.csv").write_text(settings[setting].replace(" | ", "\n"))
        settings[setting] = str(path)
    case = load_case(FOLDER / expected["case"] if "case" in expected else DATA / "tables" / "valley.m")
    if "refused" in expected:
        with pytest.raises(GridmaintError, match=expected["refused"]):
            read_year(Year(**settings), case, grid_of(case))
        return

    year = read_year(Year(**settings), case, grid_of(case))
    said = "\n".join([*year.tables[0].lines(), *year.notes, *year.warnings])
    assert [pattern for pattern in expected.get("says", []) if not re.search(pattern, said)] == [], said
    warned = {notice.code for notice in year.notices if notice.severity != "note"} - {"part_of_a_year"}
    assert warned == set(expected.get("warns", [])), said
    timeline = year.snapshots.timeline
    by_bus = dict(zip(case.buses.number.tolist(), every_row(year).demand_mw.T.round(9).tolist(), strict=True))
    found = {
        "starts": timeline.label(0),
        "mw": timeline.demand_mw.round(9).tolist(),
        "first_mw": timeline.demand_mw[0].round(9),
        "least_mw": timeline.demand_mw.min().round(9),
        "bus_mw": {bus: by_bus[bus] for bus in expected.get("bus_mw", ())},
        "bus_peak_mw": {bus: max(by_bus[bus]) for bus in expected.get("bus_peak_mw", ())},
    }
    figures = expected.keys() - {"case", "year", "says", "warns"}
    assert {key: found[key] for key in figures} == {key: expected[key] for key in figures}
