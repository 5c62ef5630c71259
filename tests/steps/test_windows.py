import csv

import numpy as np
import pytest

from gridmaint import Estimate, run_study
from gridmaint.analysis import prices
from tests.dated_year import added_mwh_per_hour, quick, run_dated
from tests.reference import assert_agrees
from tests.reference_year import RATES, year_study
from tests.studies import chunk_dates


def assert_windows_agree(folder, exact_by_branch):
    with (folder / "windows.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["branch", "snapshot", "added_mwh_per_hour", "added_mwh_per_hour_stderr"]
    assert [row[:2] for row in rows] == [[str(each), row] for each in exact_by_branch for row in "1234"]
    for row, exact in zip(rows, np.concatenate(list(exact_by_branch.values())), strict=True):
        assert_agrees(Estimate(float(row[2]), float(row[3])), exact)


@pytest.mark.parametrize("rates", RATES)
def test_the_added_energy_agrees_with_the_exact_sums(tmp_path, rates):
    run_study(quick(year_study(rates), maintenance={"candidates": "transformers"}), tmp_path, report=False)
    assert_windows_agree(tmp_path, {branch: added_mwh_per_hour(branch, rates) for branch in (4, 5, 6, 7)})
    assert not (tmp_path / "schedule.csv").exists()


def test_scenarios_give_their_weighted_mean(tmp_path, monkeypatch):
    monkeypatch.setattr(prices, "TRIALS", 4000)
    scenarios = {
        "real": {},
        "weak": {"weight": 2, "maintenance": {"random_factor": 0.5}},
        "frequent": {"failure": year_study("frequent")["failure"]},
    }
    study = quick(year_study("real_rates"), scenarios=scenarios, maintenance={"candidates": [4]})
    run_study(study, tmp_path, report=False)
    assert_windows_agree(
        tmp_path, {4: 0.75 * added_mwh_per_hour(4) + 0.25 * added_mwh_per_hour(4, "frequent")}
    )


def test_another_duration_or_calendar_draws_nothing_again_but_a_threshold_prices_again(tmp_path, monkeypatch):
    monkeypatch.setattr(prices, "TRIALS", 100)

    def dates():
        return chunk_dates(folder), {path: path.stat().st_mtime_ns for path in folder.glob("windows/*")}

    one = {"candidates": [4]}
    first = run_dated(tmp_path, maintenance=one)
    folder = first.folder
    chunks, windows = dates()
    second = run_dated(
        tmp_path, maintenance=one | {"default_outage_hours": 12}, schedule={"barred": "2020-07-04"}
    )
    assert second.summary.schedule.jobs[0].start[:10] != "2020-07-04"
    assert dates() == (chunks, windows)
    run_dated(tmp_path, maintenance=one, threshold_mw=60)
    assert dates()[0] == chunks
    assert len(dates()[1]) == 1
    assert dates()[1].keys() != windows.keys()

    assert run_dated(tmp_path, maintenance=one | {"default_outage_hours": None}).summary.schedule is None
    assert not list(folder.glob("[sw]*.csv"))
