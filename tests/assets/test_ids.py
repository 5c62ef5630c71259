from dataclasses import replace

from gridmaint.assets import read_assets, read_groups, read_units
from gridmaint.grid.load import load_case
from gridmaint.settings.assets import Ageing


def test_equipment_is_found_by_its_id(save, valley):
    grid = replace(valley, branches=replace(valley.branches, id=tuple(f"ab-{n}f" for n in range(1, 13))))
    assert list(read_assets(save("mRID,cost / _AB-4F,5"), grid, {}, Ageing()).assets) == [4]
    groups = save("name,branches,outages_per_year,repair_hours / A,#_ab-4f urn:uuid:ab-5f,1,2")
    assert [each.branches for each in read_groups(groups, grid, {}, Ageing()).assets.values()] == [(4, 5)]
    case = load_case("ieee14")
    case = replace(case, units=replace(case.units, id=("a1", "a2", "a3", "a4", "a5")))
    assert read_units(save("unit,unavailability / _A2,0.1"), case, {}).unavailability[1] == 0.1
