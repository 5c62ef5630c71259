from dataclasses import astuple, replace

import numpy as np
import pytest

from gridmaint.assets import Action, read_assets, read_groups, read_units, with_assets
from gridmaint.assets.template import write_template
from gridmaint.base.errors import GridmaintError
from gridmaint.cli.template import template
from gridmaint.grid.load import load_case, load_grid
from gridmaint.settings.assets import Ageing


@pytest.mark.parametrize("name", ["assets.csv", "assets.xlsx"])
def test_an_unedited_template_changes_nothing(tmp_path, name):
    grid = load_grid("ieee57")
    names = ("=1+1", 'Süd, "old"', "007", "NA", "twin", "twin", *[""] * 74)
    grid = replace(grid, branches=replace(grid.branches, name=names))
    write_template(grid, tmp_path / name)

    register = read_assets(tmp_path / name, grid, {}, Ageing())
    assert register.notes == ()
    assert tuple(asset.name for asset in register.assets.values()) == names
    given = {(a.rating_mw, a.outages_per_year, a.maintain, a.actions) for a in register.assets.values()}
    assert given == {(None, None, None, (Action(),))}
    np.testing.assert_equal(astuple(with_assets(grid, register).branches), astuple(grid.branches))


@pytest.mark.parametrize(("name", "message"), [("mine.csv", "already exists"), ("mine.xls", ".csv or .xlsx")])
def test_a_template_never_replaces_a_file(tmp_path, name, message):
    (tmp_path / name).write_text("a week's work")
    with pytest.raises(GridmaintError, match=message):
        write_template(load_grid("ieee14"), tmp_path / name)
    assert (tmp_path / name).read_text() == "a week's work"


@pytest.mark.parametrize(
    ("name", "units", "groups"),
    [("assets.csv", "units.csv", "groups.csv"), ("mine.xlsx", "mine_units.xlsx", "mine_groups.xlsx")],
)
@pytest.mark.parametrize(("grid", "offered"), [("ieee57", ["19 20", "35 36"]), ("ieee14", [])])
def test_unedited_tables_of_units_and_groups_change_nothing(tmp_path, name, units, groups, grid, offered):
    template(grid, tmp_path / name)
    read = read_groups(tmp_path / groups, load_grid(grid), {}, Ageing())
    assert ([row["branches"] for row in read.rows], read.assets, read.warnings) == (offered, {}, ())
    read = read_units(tmp_path / units, load_case(grid), {})
    assert ([notice.code for notice in read.notices], read.unavailability.any()) == (
        ["units_unlisted"],
        False,
    )


def test_a_table_beside_the_template_is_left_alone(tmp_path, capsys):
    (tmp_path / "units.csv").write_text("a week's work")
    template("ieee14", tmp_path / "assets.csv")
    assert (tmp_path / "units.csv").read_text() == "a week's work"
    assert "units.csv as it is" in capsys.readouterr().out
