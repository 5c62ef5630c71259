import numpy as np
import pytest
from scipy.spatial.distance import pdist

from gridmaint import load_grid
from gridmaint.report.positions import adjacency, nearest_buses, place_buses


def distances(points):
    return pdist(np.column_stack([points.real, points.imag]))


@pytest.mark.parametrize("shape", [(6, 10), (30, 50)], ids=["all pairs", "pivots"])
def test_a_lattice_is_drawn_as_one(shape):
    bus = np.arange(np.prod(shape)).reshape(shape)
    ends = np.append(bus[:-1], bus[:, :-1]), np.append(bus[1:], bus[:, 1:])
    row, column = np.divmod(bus.ravel(), shape[1])
    points = place_buses(adjacency(bus.size, *ends))
    assert np.corrcoef(distances(points), distances(row + 1j * column))[0, 1] > 0.98
    assert np.ptp(points.real) > np.ptp(points.imag)


def test_the_buses_of_ieee57_leave_room_for_their_numbers():
    grid = load_grid("ieee57")
    points = place_buses(adjacency(len(grid.buses), grid.branches.from_index, grid.branches.to_index))
    assert distances(points).min() > np.ptp(points.real) / 25  # a number is about a 30th of the figure


@pytest.mark.parametrize(
    ("buses", "ends"),
    [(2, [(0, 1), (1, 0)]), (6, [(0, 1), (0, 2), (0, 3), (0, 4), (0, 5)]), (6, [(0, 1), (1, 2), (3, 4)])],
    ids=["parallel pair", "star", "islands"],
)
def test_no_two_buses_coincide(buses, ends):
    assert distances(place_buses(adjacency(buses, *np.transpose(ends)))).min() > 0.5


def test_a_close_up_holds_both_ends_and_then_the_nearest():
    chain = adjacency(10, np.arange(9), np.arange(1, 10))
    assert nearest_buses(chain, np.array([4, 5]), most=4).tolist() == [4, 5, 3, 6]
    assert sorted(nearest_buses(chain, np.array([4, 5]), most=9)) == [2, 3, 4, 5, 6, 7]
