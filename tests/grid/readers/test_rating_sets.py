import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_grid
from tests.grid.cases import DATA, bus, edited, m_text, notes, unit


def matpower(a, b, c):
    return m_text([bus(1), bus(2, 90)], [unit(1, 90, 200)], [[1, 2, 0, 0.1, 0, a, b, c, 0, 0, 1]])


def raw(name, old, new):
    return edited((DATA / "grids" / name).read_text(), old, new)


CASES = {
    "case.m": matpower(100, 120, 150),
    "line_33.raw": raw("raw_all_pt_zero.raw", "0.0,100,0,0,", "0.0,100,120,150,"),
    "line_35.raw": raw("raw_substation_open_breaker.raw", "'',100,0,0,", "'',100,120,150,"),
    "winding.raw": raw(
        "raw_apostrophe_status.raw", "0,1,1.0\n0,0.1,100\n1.0,0,0,100", "1\n0,0.1\n1,0,0,100,120,150"
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(("chosen", "rating_mw"), [("A", 100), ("B", 120), ("C", 150)])
def test_the_chosen_set_is_read_and_named(tmp_path, name, chosen, rating_mw):
    (tmp_path / name).write_text(CASES[name])
    grid = load_grid(tmp_path / name, chosen)
    assert grid.branches.file_rating_mw[-1] == rating_mw
    assert f"read from set {chosen}. It has others in" in notes(grid)


def test_an_empty_set_points_to_the_filled_ones(tmp_path):
    (path := tmp_path / "case.m").write_text(matpower(0, 120, 0))
    assert "the case has ratings in B" in load_grid(path).warnings[0]
    with pytest.raises(GridmaintError, match=r"no branch rating in set C\. Choose B"):
        load_grid(path, "C")
