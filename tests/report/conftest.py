import csv

import pytest

from gridmaint import run_study
from tests.report.pages import AWKWARD_ACTION, AWKWARD_NAME
from tests.studies import six_bus


@pytest.fixture(scope="session")
def plain_study(tmp_path_factory):
    settings = six_bus(credibility={"initial_samples": 40_000})
    return run_study(settings, tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="session")
def budget_study(tmp_path_factory):
    """Costs, two actions on branch 4, a required branch, yearly rates and awkward names."""
    folder = tmp_path_factory.mktemp("budget")
    with (folder / "assets.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [
                ("branch", "name", "action", "cost", "random_factor", "outages_per_year", "maintain"),
                (4, AWKWARD_NAME, AWKWARD_ACTION, 1000, 0.5, 170, ""),
                (4, AWKWARD_NAME, "replace", 9000, 0.0, 170, ""),
                (5, "Mill Road", "", 2000, "", "", ""),
                (6, "", "", 4000, "", "", ""),
                (7, "", "", 500, "", "", "must"),
            ]
        )
    settings = six_bus(assets=folder / "assets.csv", maintenance={"budget": 4000, "max_components": None})
    return run_study(settings, folder / "study")
