from dataclasses import replace

import numpy as np
import pytest

from gridmaint.assets import Action, asset_lines, read_assets
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.errors import GridmaintError
from gridmaint.settings.assets import Ageing


@pytest.fixture
def read(save, named_valley):
    return lambda text, grid=named_valley: read_assets(save(text), grid, {}, Ageing())


@pytest.mark.parametrize(
    "text",
    [
        "branch,cost / P6,5", "branch,cost / p 6,5", "branch,cost / PT3,5", "branch,cost / P2-12,5",
        "branch,cost / Protection of Mill 220 - Mill 110,5", "name,cost / P6,5",
        "branch,kind,cost / 6,protection,5", "from_bus,to_bus,kind,cost / 12,2,Relay,5",
        "branch,name,cost / 6,Mill bank, / PMill bank,,5", "branch,name,cost / 6,Mill bank, / P6,Mill bank,5",
        "branch,name,kind,cost / 6,Mill bank,, / ,Mill bank,protection,5",
    ],
)  # fmt: skip
def test_protection_is_named_by_its_branch_in_any_way(read, text):
    register = read(text)
    protection = register.assets[PROTECTION + 6]
    assert (protection.name, protection.actions) == ("", (Action(cost=5),))
    assert list(register.assets)[-1] == PROTECTION + 6
    assert register.rows[-1]["branch"] == "P6"


def test_protection_has_a_name_an_age_and_actions_of_its_own(read):
    register = read(
        "branch,name,age_years,action,cost,maintain / P6,Mill relay,30,test,5,must / ,Mill relay,,renew,9, / "
        "6,Mill bank,10,,7,"
    )
    branch, protection = register.assets.values()
    assert (branch.name, branch.maintain, protection.name, protection.maintain) == (
        "Mill bank", None, "Mill relay", "must",
    )  # fmt: skip
    assert (protection.age_years, protection.hazard_per_year) == (30, None)
    assert protection.actions == (Action("test", 5), Action("renew", 9))
    assert asset_lines(register)[0] == "  2 assets, of which protection 1"


def test_parallel_circuits_and_their_protection_are_each_taken_in_order(read):
    register = read("from_bus,to_bus,kind,cost / 1,11,,1 / 1,11,protection,2 / 1,11,,3 / 1,11,protection,4")
    costs = {number: asset.actions[0].cost for number, asset in register.assets.items()}
    assert costs == {4: 1, 5: 3, PROTECTION + 4: 2, PROTECTION + 5: 4}


def test_a_branch_whose_name_starts_with_p_keeps_it(read, valley):
    names = ("P6", *valley.branches.name[1:])
    assert list(
        read("branch / P6", replace(valley, branches=replace(valley.branches, name=names))).assets
    ) == [1]


def test_chances_stand_on_either_row(read):
    register = read("branch,stuck,False trip (%) / 4,0.01, / P4,,2 / P5,0.5%, / 6,0,0")
    np.testing.assert_equal(register.chances("stuck", np.arange(4, 8)), [0.01, 0.005, 0, np.nan])
    np.testing.assert_equal(register.chances("false_trip", np.arange(4, 8)), [0.02, np.nan, 0, np.nan])


def test_a_figure_that_protection_lacks_is_left_out_aloud(read):
    register = read("branch,rating_mw,outages_per_year / P6,50,0.1")
    protection = register.assets[PROTECTION + 6]
    assert (protection.rating_mw, protection.outages_per_year) == (None, None)
    assert [notice.code for notice in register.notices].count("not_of_protection") == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("branch,cost / P99,5", "row 2: .* no branch 99"),
        ("branch,cost / Pine,5", "row 2: no branch is named 'Pine'"),
        ("branch,from_bus,to_bus / P6,3,13", "row 2: branch 6 joins buses"),
        ("branch,stuck / 6,0.01 / P6,0.02", "row 3: stuck of P6 is 0.02 here and 0.01 in row 2"),
        ("branch,stuck / 6,2", "row 2: stuck is '2', .* For 2%, write 0.02"),
        ("branch,cost / P6,5 / PT3,6", "row 3: row 2 already describes P6"),
    ],
)
def test_a_wrong_row_is_refused(read, text, message):
    with pytest.raises(GridmaintError, match=message):
        read(text)
