from dataclasses import replace

import pytest

from gridmaint.assets import Action, group_lines, read_assets, read_groups, with_groups
from gridmaint.base.asset_numbers import GROUP
from gridmaint.base.errors import GridmaintError
from gridmaint.settings.assets import Ageing

FIGURES = "outages_per_year,repair_hours"


@pytest.fixture
def read(save, named_valley):
    names = ("North line", "North line 2", "Ash and Elm", *named_valley.branches.name[3:])
    grid = replace(named_valley, branches=replace(named_valley.branches, name=names))
    return lambda text, register=None, **columns: read_groups(save(text), grid, columns, Ageing(), register)


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ("4 5", (4, 5)), ('"5,4"', (5, 4)), ('"4, 5 and 6"', (4, 5, 6)), ("4+5", (4, 5)), ("T1 T3", (4, 6)),
        ("4.0 5.0", (4, 5)), ('"[4, 5]"', (4, 5)),
        ("1 11 2", (1, 11, 2)), ("1-11", (4, 5)), ("1-11-2 2 - 12", (5, 6)), ("11-1 (1) 7", (4, 7)),
        ("North line 2 North line", (2, 1)), ('"Ash and Elm, 4"', (3, 4)), ("Mill 220 - Mill 110 7", (6, 7)),
    ],
)  # fmt: skip
def test_members_are_named_in_any_way(read, members, expected):
    groups = read(f"name,branches,{FIGURES} / Towers,{members},0.1,30")
    ((number, group),) = groups.assets.items()
    assert (number, group.name, group.branches) == (GROUP + 1, "Towers", expected)
    assert (group.outages_per_year, group.repair_hours, groups.notices) == (0.1, 30, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"group,branch,{FIGURES} / A,4,0.1,30 / B,6,1,2 / a,5,, / B,7,1,2", {"A": (4, 5), "B": (6, 7)}),
        (f"name,from_bus,to_bus,circuit,{FIGURES} / A,1,11,2,0.1,30 / A,12,2,,,", {"A": (5, 6)}),
        (f"branch_a,branch_b,{FIGURES} / 1,6,0.15,16 / 2,7,0.5,16", {"1+6": (1, 6), "2+7": (2, 7)}),
        (f"name,branches,bus,{FIGURES} / A,4 5,-,1,2 / B,-,Dam 220,1,2", {"A": (4, 5), "B": (1, 2, 4, 5)}),
        (f"bus,{FIGURES} / 1,1,2", {"Bus 1": (1, 2, 4, 5)}),
        (f"name,branches,{FIGURES} / A,4 5,1,2 / Empty,6 7,, / Total,,1,", {"A": (4, 5)}),
        (f"name,branches,{FIGURES}", {}),
    ],
)
def test_a_table_may_have_any_of_its_shapes(read, text, expected):
    assert {group.name: group.branches for group in read(text).assets.values()} == expected


def test_a_group_that_is_left_out_leaves_no_gap_in_the_numbers(read):
    assert list(read(f"name,branches,{FIGURES} / Empty,6 7,, / A,4 5,1,2").assets) == [GROUP + 1]


def test_a_group_has_an_age_and_actions_and_joins_the_register(read, save, valley):
    register = read_assets(save("branch,Cost (EUR) / 4,5"), valley, {}, Ageing())
    text = (
        "name,branches,age_years,MTTR (days),action,cost,outage_hours / A,4 5,60,2,paint,€7,0 / A,,,,new,€9,8"
    )
    groups = read(text)
    merged = with_groups(register, groups)
    group = merged.assets[GROUP + 1]
    assert list(merged.assets) == [4, GROUP + 1]
    assert (group.hazard_per_year, group.repair_hours) == (pytest.approx(3.5 / 60), 48)
    assert group.actions == (Action("paint", 7, outage_hours=0), Action("new", 9, outage_hours=8))
    assert group_lines(groups)[-1].split() == ["A", "4", "and", "5", "60", "48"]
    with pytest.raises(GridmaintError, match="Use one currency"):
        with_groups(register, read(text.replace("€", "£")))


@pytest.mark.parametrize(
    "name", ["4", "99", "T1", "P4", "pT2", "north LINE", "PNorth line", "groups", "Relay"]
)
def test_a_name_that_means_another_asset_is_refused(read, save, valley, name):
    register = read_assets(save("branch,name / P4,Relay"), valley, {}, Ageing())
    with pytest.raises(GridmaintError, match=f"row 2: the name '{name}' could be taken for"):
        read(f"name,branches,{FIGURES} / {name},4 5,1,2", register)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,4 99,,1,2", "row 2: .* no branch 99 in service, in '4 99'"),
        ("A,4 5,,1,2 / Peak towers,6 Nowhere,,1,2", "row 3: no branch is named 'Nowhere'"),
        ("A,4 P5,,1,2", "row 2: no branch is named 'P5'"),
        ("A,,99,1,2", "row 2: no branch in service ends at bus 99"),
        ("A,,Town,1,2", "row 2: 'Town' names buses 3 and 13"),
        ("A,4 5,1,1,2", "row 2: gives both"),
        ("A,,,1,2", "row 2: gives no members"),
        ("A,4 5,,,2", "row 2: the group 'A' has no outages_per_year"),
        ("A,4 5,,1,", "row 2: the group 'A' has no repair_hours"),
        ("A,4,,1,2 / A,5,,3,2", "row 3: outages_per_year of the group 'A' is 3.0 here"),
        ("A,4 5,,1,2 / A,6 7,,1,2", "row 3: row 2 lists other branches"),
        ("A,4,,1,2 / ,5,,,", "row 3: has no name"),
    ],
)
def test_a_wrong_table_is_refused_by_row(read, rows, message):
    with pytest.raises(GridmaintError, match=message):
        read(f"name,branches,bus,{FIGURES} / {rows}")


def test_headers_are_mapped_by_the_groups_own_setting(read):
    text = "Tower,Shared by,Rate,Hours / A,4 5,1,2"
    columns = {"name": "Tower", "branches": "Shared by", "outages_per_year": "Rate", "repair_hours": "Hours"}
    assert read(text, **columns).assets[GROUP + 1].branches == (4, 5)
    with pytest.raises(GridmaintError, match="group_columns"):
        read(text)
