import numpy as np
import pytest
from pytest import approx

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_grid
from gridmaint.grid.ratings import rate_branches, worst_flow_mw
from gridmaint.settings.grid import Ratings
from tests.grid.cases import branch, bus, load, m_text, notes, unit


@pytest.fixture
def grid(tmp_path):
    """Flows of 60 and 30 MW side by side, then 10 MW and nothing on a spur. Branch 3 is open."""
    branches = [
        branch(1, 2, x=0.1, rating=50),
        branch(1, 2, x=0.2, rating=100),
        branch(1, 2, status=0),
        branch(2, 3, rating=9900),
        branch(3, 4, rating=0),
    ]
    return load(tmp_path, m_text([bus(1), bus(2, 80), bus(3, 10), bus(4)], [unit(1, 90, 99)], branches))


@pytest.mark.parametrize(
    ("settings", "limit_mw", "raised"),
    [
        ({}, [66, 100, np.inf, np.inf], (1,)),
        ({"margin": 4}, [240, 120, np.inf, np.inf], (1, 2)),
        ({"rule": "base_flow", "margin": 2, "floor_mw": 25}, [120, 60, 25, 25], ()),
        ({"rule": "base_flow"}, [90, 45, 15, 0.016 * 90], ()),
        ({"rule": "n_minus_1", "floor_mw": 5}, [99, 99, 11, 5], ()),
    ],
)
def test_each_rule_gives_its_limits(grid, settings, limit_mw, raised):
    ratings = rate_branches(grid, Ratings(**settings))
    assert ratings.limit_mw == approx(limit_mw)
    assert ratings.raised == raised


def test_auto_goes_by_flow_where_the_file_has_no_ratings_and_says_so():
    ratings = rate_branches(load_grid("ieee300"), Ratings())
    assert (ratings.rule, ratings.margin, ratings.floor_mw) == ("base_flow", 1.5, 50)
    assert "no branch ratings" in notes(ratings)
    assert rate_branches(load_grid("ieee300"), Ratings(floor_mw=7)).limit_mw.min() == 7


def test_a_branch_that_carries_nothing_still_has_a_positive_limit(grid):
    assert rate_branches(grid, Ratings(rule="base_flow", floor_mw=0)).limit_mw.min() > 0


@pytest.mark.parametrize("rule", ["file", "base_flow", "n_minus_1"])
def test_an_asset_rating_holds_under_every_rule(grid, rule):
    ratings = rate_branches(grid, Ratings(rule=rule, margin=1.2, floor_mw=40), {1: 80, 2: 20, 4: 15})
    assert ratings.limit_mw[:3] == approx([80, 36, 15])
    assert ratings.raised == (2,)


def test_an_asset_rating_must_be_positive(grid):
    with pytest.raises(GridmaintError, match="branch 2: a rating of 0 MW"):
        rate_branches(grid, Ratings(), {2: 0})


def test_worst_flows_match_solving_each_outage(tmp_path):
    """More branches than fit one block, with shifters, spurs and a negative reactance."""
    random = np.random.default_rng(1)
    ends = [(int(random.integers(1, end)), end) for end in range(2, 61)]
    ends += [tuple(random.choice(np.arange(1, 41), 2, replace=False)) for _ in range(30)]
    rows = [branch(*pair, x=random.uniform(0.05, 0.3), shift=random.choice([0, 0, 3])) for pair in ends]
    rows[70][3] = -0.02
    grid = load(tmp_path, m_text([bus(n, n) for n in range(1, 61)], [unit(1, 0, 5000)], rows))
    branches, injection_mw = grid.branches, grid.buses.generation_mw - grid.buses.demand_mw
    incidence = np.eye(60)[branches.from_index] - np.eye(60)[branches.to_index]

    expected_mw, splits = np.abs(branches.base_flow_mw), 0
    for out in range(len(branches)):
        susceptance = np.where(np.arange(len(branches)) == out, 0, branches.susceptance_mw)
        matrix = incidence.T @ np.diag(susceptance) @ incidence
        shifted = injection_mw + incidence.T @ (susceptance * branches.shift_rad)
        angle, _, rank, _ = np.linalg.lstsq(matrix, shifted, rcond=1e-10)
        splits += rank < 59
        if rank == 59:
            expected_mw = np.maximum(
                expected_mw, np.abs(susceptance * (incidence @ angle - branches.shift_rad))
            )
    assert splits > 0
    assert worst_flow_mw(grid) == approx(expected_mw, abs=1e-6)
