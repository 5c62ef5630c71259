from dataclasses import astuple, replace

import numpy as np
import pytest

from gridmaint.assets import Action, read_assets, with_assets
from gridmaint.assets.template import write_template
from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_grid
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
