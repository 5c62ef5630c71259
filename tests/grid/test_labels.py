import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.labels import branch_index, branch_label
from tests.grid.cases import branch, bus, load, m_text, unit


@pytest.fixture
def grid(tmp_path):
    branches = [branch(7, 29), branch(7, 29, status=0), branch(29, 7, tap=1), branch(7, 29, status=0)]
    text = m_text([bus(29, 5), bus(7)], [unit(7, 5, 9)], branches)
    return load(tmp_path, text + "mpc.branch_name = {''; 'b'; 'North; 50% bank'; 'd'};")


def test_a_branch_is_found_by_its_row_and_named_in_full(grid):
    assert branch_label(grid, branch_index(grid, 1)) == "1 (buses 7-29, circuit 1)"
    assert branch_label(grid, branch_index(grid, 3)) == "3 (T1, buses 29-7, circuit 3, North; 50% bank)"


@pytest.mark.parametrize(
    ("number", "said"),
    [(2, "is out of service"), (0, "from 1 to 3"), (4, "no branch 4 in service"), (10**30, "no branch")],
)
def test_a_branch_that_is_not_in_service_is_refused(grid, number, said):
    with pytest.raises(GridmaintError, match=said):
        branch_index(grid, number)
