import csv

import pandas as pd
import pytest

from gridmaint import run_study
from tests import reference_year
from tests.report.pages import AWKWARD_ACTION, AWKWARD_NAME, CHINESE_NAME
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


@pytest.fixture(scope="session")
def year_study(tmp_path_factory):
    """Two days across the end of a month, with money, dates, scenarios and a plan of the user's own."""
    folder = tmp_path_factory.mktemp("year")
    times = pd.date_range("2024-01-31", periods=48, freq="h")
    demand_mw = 300 + 2 * times.hour - 40.5 * (times.month == 2)
    pd.DataFrame({"time": times, "total": demand_mw}).to_csv(folder / "demand.csv", index=False)
    assets = f"branch,name,cost\n4,{CHINESE_NAME},€ 7000\n5,Mill Road,€ 5000\n6,,€ 9000\n7,,€ 9000\n"
    (folder / "assets.csv").write_text(assets, encoding="utf-8")
    settings = reference_year.year_study("frequent") | {
        "assets": folder / "assets.csv",
        "year": {"demand": str(folder / "demand.csv"), "value_of_lost_load": 10},
        "maintenance": {"max_components": 2, "default_outage_hours": 6, "compare": [6, 7]},
        "scenarios": {"slow": {"year": {"restoration_hours": 9}}, "usual": {"weight": 3}},
        "credibility": {"initial_samples": 1500},
        "validation": {"bootstrap_resamples": 5, "resimulation_samples": 0},
    }
    return run_study(settings, folder / "study")
