from gridmaint.grid.check import describe_grid
from gridmaint.grid.ratings import rate_branches
from gridmaint.settings.grid import Ratings
from tests.grid.cases import branch, bus, load, m_text, unit


def test_the_description_shows_totals_and_loadings(tmp_path):
    buses = [bus(1), bus(2, 80), bus(3, 10), bus(4, 6)]
    branches = [branch(1, 2, rating=180), branch(2, 3, rating=5, tap=1)]
    grid = load(tmp_path, m_text(buses, [unit(1, 90, 100)], branches))
    ratings = rate_branches(grid, Ratings())
    text = " ".join(describe_grid(grid, ratings).split())
    assert "buses 4 lines 1 transformers 1 phase shifters 0 demand 90 MW spare capacity 10 MW" in text
    assert "islands 2, of 3 and 1 buses" in text
    assert "90.9% 10.0 11.0 2 (T1, buses 2-3, circuit 1) 50.0% 90.0 180.0 1 (buses 1-2" in text
    assert "No unit can reach 6 MW" in " ".join(grid.notes + grid.warnings)
