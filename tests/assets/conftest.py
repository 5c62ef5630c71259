from pathlib import Path

import pytest

from gridmaint.grid.load import load_grid

VALLEY = Path(__file__).parents[1] / "data" / "tables" / "valley.m"


@pytest.fixture(scope="session")
def valley():
    """Branches 4 and 5 (T1, T2) join buses 1-11, 6 (T3) joins 2-12, and 7 (T4) joins 3-13."""
    return load_grid(VALLEY)


@pytest.fixture(scope="session")
def named_valley(tmp_path_factory):
    """The same, where some names hold their voltage and the two buses of Town share one."""
    names = ["Dam 220", "Mill 220", "Town", "Dam 110", "Mill 110", "Town", "Farm", "Quarry"]
    path = tmp_path_factory.mktemp("named") / "valley.m"
    path.write_text(VALLEY.read_text() + f"mpc.bus_name = {{{'; '.join(map(repr, names))}}};\n")
    return load_grid(path)


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "assets.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "assets.csv"

    return save
