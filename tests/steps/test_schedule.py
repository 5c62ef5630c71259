import csv
import re
from datetime import datetime
from itertools import product

import numpy as np
import pytest

from gridmaint import Estimate, GridmaintError, run_study
from gridmaint.analysis import prices
from gridmaint.cascade.year.pricer import price_outage
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.report.study_page import write_report
from gridmaint.report.terminal import describe_study
from gridmaint.store.study import stored_samples
from gridmaint.store.windows import read_windows_table
from tests.dated_year import added_mwh_per_hour, exact_mwh, hour_of, quick, run_dated
from tests.reference import assert_agrees
from tests.reference_year import reference_year, year_study
from tests.steps.runs import warned


@pytest.fixture(autouse=True)
def _fewer_trials(monkeypatch):
    monkeypatch.setattr(prices, "TRIALS", 4000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Shared, since no calendar draws the cascades or the windows again."""
    return tmp_path_factory.mktemp("dated")


def table_of(study):
    with (study.folder / "schedule.csv").open() as file:
        return {int(row["branch"]): row for row in csv.DictReader(file)}


def figure(row, name):
    return Estimate(float(row[name]), float(row[f"{name}_stderr"]))


@pytest.mark.parametrize(
    ("calendar", "hours", "is_allowed"),
    [
        ({}, 24, lambda branch, start: True),
        ({"working_days_only": True}, 24, lambda branch, start: not 48 <= start < 96),
        ({"start_hours": "9 to 12"}, 24, lambda branch, start: start % 24 == 12),
        ({"start_hours": "22:00 to 02:00"}, 36, lambda branch, start: start % 24 == 0),
        ({"barred": "2020-07-05"}, 18, lambda branch, start: not 72 - 18 < start < 96),
        (
            {"barred_for": {"T1": ["2020-07-04 to 2020-07-05"]}},
            24,
            lambda branch, start: branch != 4 or not 24 < start < 96,
        ),
    ],
)
def test_the_schedule_is_the_best_that_the_calendar_allows(folder, calendar, hours, is_allowed):
    table = table_of(run_dated(folder, schedule=calendar, maintenance={"default_outage_hours": hours}))
    starts = range(0, 144 - hours + 1, 12)
    costs = {
        (first, second): exact_mwh(4, first, hours) + exact_mwh(5, second, hours)
        for first, second in product(starts, starts)
        if abs(first - second) >= hours and is_allowed(4, first) and is_allowed(5, second)
    }
    assert costs[hour_of(table[4]["start"]), hour_of(table[5]["start"])] == pytest.approx(min(costs.values()))
    for branch, row in table.items():
        start, every = hour_of(row["start"]), [exact_mwh(branch, each, hours) for each in starts]
        assert hour_of(row["end"]) == start + hours
        assert_agrees(figure(row, "added_mwh"), exact_mwh(branch, start, hours))
        assert_agrees(figure(row, "average_mwh"), np.mean(every))
        assert_agrees(figure(row, "worst_mwh"), max(every))


def test_the_year_to_plan_in_keeps_each_weekday_and_takes_barred_dates_of_its_own(folder):
    then = table_of(run_dated(folder, schedule={"barred": "2020-07-05"}))
    study = run_dated(folder, schedule={"year": 2027, "barred": "2027-07-04"})  # the same Sunday
    for branch, row in table_of(study).items():
        old, new = (datetime.fromisoformat(each["start"]) for each in (then[branch], row))
        assert (new.year, new.weekday(), (new - old).days) == (2027, old.weekday(), 365 * 7)
        assert row["added_mwh"] == then[branch]["added_mwh"]
    now, earlier = (study.outage(6, start, 12) for start in ("2027-07-02 07:00", "2020-07-03 07:00"))
    assert (now.end, now.added_mwh) == ("2027-07-02 19:00", earlier.added_mwh)


def test_work_that_needs_no_outage_is_listed_with_no_date(folder):
    for other_hours in (24, 0):
        (folder / "assets.csv").write_text(f"branch,outage_hours\n4,0\n5,{other_hours}\n")
        study = run_dated(folder, assets=str(folder / "assets.csv"))
        table = table_of(study)
        assert sorted(table) == study.summary.plan == [4, 5]
        assert (table[4]["start"], float(table[4]["added_mwh"]), float(table[4]["outage_hours"])) == (
            "",
            0,
            0,
        )
        assert bool(table[5]["start"]) == bool(other_hours)


def test_only_an_outage_that_costs_over_five_years_of_its_saving_is_warned_of(tmp_path):
    """With no dates an outage's price goes with its hours, which are set to either side of five years."""

    slight = {"random_factor": 0.9999, "overload_factor": 1}

    def schedule(**hours):
        (tmp_path / "assets.csv").write_text("branch,outage_hours\n4,{four}\n5,{five}\n".format(**hours))
        settings = quick(year_study("real_rates"), assets=str(tmp_path / "assets.csv"), maintenance=slight)
        return run_study(settings, tmp_path / "out", report=False).summary.schedule

    a_year = {job.branch: job.saved_mwh.mean / job.added_mwh.mean for job in schedule(four=1, five=1).jobs}
    notices = schedule(four=5.1 * a_year[4], five=4.9 * a_year[5]).notices
    (notice,) = (each for each in notices if each.severity != "note")
    assert notice.code == "outage_outweighs_saving"
    assert notice.text.startswith("The work on branch 4 ")


def test_work_on_protection_takes_its_branch_out_and_work_on_a_group_all_its_members(tmp_path):
    (tmp_path / "groups.csv").write_text(
        "name,branches,outages_per_year,repair_hours\n=Mill tower,5 6,0.1,30\n"
    )
    study = run_dated(
        tmp_path,
        groups=str(tmp_path / "groups.csv"),
        failure={"protection": {"stuck": 0.2, "false_trip": 0.05}},
        maintenance={"candidates": ["P4", "groups"]},
        schedule={"barred_for": {4: "2020-07-04 to 2020-07-05"}},
    )
    jobs = {job.asset: job for job in study.summary.schedule.jobs}
    assert {key: (job.branch, job.takes_out) for key, job in jobs.items()} == {
        "P4": (None, [4]),
        "=Mill tower": (None, [5, 6]),
    }
    assert not 24 < hour_of(jobs["P4"].start) < 96 and 48 <= hour_of(jobs["=Mill tower"].start) <= 72
    assert set(read_windows_table(study.folder / "windows.csv")) == set(jobs)
    assert "'=Mill tower" in (study.folder / "schedule.csv").read_text()

    write_report(study)
    assert "=Mill tower" in (study.folder / "report.html").read_text()
    assert re.search(r"P4 +2020-07-", describe_study(study))

    protection, branch, tower = (study.outage(name, "2020-07-02", 24) for name in ("P4", 4, "=mill tower"))
    assert (protection.branch, protection.asset) == (None, "P4")
    assert_agrees(protection.added_mwh, branch.added_mwh.mean, branch.added_mwh.stderr)
    simulator = stored_samples(study).year_samplers[0].simulator()
    both = price_outage(simulator, [5, 6], np.array([0, 1]), 0.0, 3.0, key=1, draws=4000)
    assert_agrees(tower.added_mwh, 12 * both.mwh_per_hour.sum(), 12 * np.linalg.norm(both.stderr))


def test_the_chosen_window_is_quoted_afresh_and_set_against_the_saving(folder):
    study = run_dated(folder)
    schedule, chose = study.summary.schedule, read_windows_table(study.folder / "windows.csv")
    for job in schedule.jobs:
        by_the_choosing_draws = 12 * chose[job.branch].mwh_per_hour[job.snapshot - 1 :][:2].sum()
        assert job.added_mwh.mean != pytest.approx(by_the_choosing_draws, rel=1e-6)
    assert schedule.added_mwh.mean == pytest.approx(sum(job.added_mwh.mean for job in schedule.jobs))
    assert schedule.net_saved_mwh.mean == pytest.approx(
        study.summary.year.saved_mwh.mean - schedule.added_mwh.mean
    )
    assert not schedule.warnings


def test_outages_that_must_overlap_are_priced_together(folder):
    weekend = ["2020-07-02 to 2020-07-03", "2020-07-06 to 2020-07-07"]
    study = run_dated(
        folder, schedule={"barred": weekend, "jobs_at_once": 2}, maintenance={"default_outage_hours": 36}
    )
    schedule = study.summary.schedule
    assert {job.branch: job.overlaps_with for job in schedule.jobs} == {4: [5], 5: [4]}
    pair = price_outage(
        YearSimulator(reference_year("real_rates")), [4, 5], np.array([3]), 0.0, 3.0, key=1, draws=4000
    )
    apart_mwh = added_mwh_per_hour(4)[3] + added_mwh_per_hour(5)[3]
    assert pair.mwh_per_hour[0] > 2 * apart_mwh
    assert_agrees(schedule.added_mwh, 24 * pair.mwh_per_hour[0] + 12 * apart_mwh, 24 * pair.stderr[0])
    share = {job.branch: job.added_mwh for job in schedule.jobs}
    assert share[4].mean + share[5].mean == pytest.approx(schedule.added_mwh.mean)
    overlap_mwh = 24 * (pair.mwh_per_hour[0] - apart_mwh)
    assert_agrees(share[5], 36 * added_mwh_per_hour(5)[3] + overlap_mwh / 2, 12 * pair.stderr[0])


@pytest.mark.parametrize(
    ("calendar", "hours", "message"),
    [
        ({}, 84, "jobs_at_once at 1, the outages of branches 4 and 5 do not all find room. Raise it to 2."),
        ({"barred": "2020-07-04 to 2020-07-06"}, 48, "Raise it to 2, or ease schedule.barred."),
        ({"barred_for": {5: "2020-07-04"}}, 84, "has no window that is allowed. Ease schedule.barred_for."),
        ({}, 200, "200 hours, is longer than the year's rows"),
    ],
)
def test_where_nothing_fits_the_limit_is_named_and_the_study_is_kept(folder, calendar, hours, message):
    study = run_dated(folder, schedule=calendar, maintenance={"default_outage_hours": hours})
    assert warned(study, message)
    assert study.summary.plan == [4, 5]
    assert study.summary.schedule.net_saved_mwh is None
    assert [row["start"] for row in table_of(study).values()] == ["", ""]


def test_a_radial_feed_and_work_that_costs_more_than_it_saves_are_warned_of(tmp_path):
    (tmp_path / "assets.csv").write_text("branch,outage_hours\n4,24\n9,100\n")
    maintenance = {"candidates": [4, 5, 9], "default_outage_hours": None}
    settings = quick(year_study("real_rates"), assets=str(tmp_path / "assets.csv"), maintenance=maintenance)
    study = run_study(settings, tmp_path / "out", report=False)
    radial, costly, unknown = study.summary.schedule.warnings
    assert re.match(r"Taking branch 9 .* sheds load by itself at every hour", radial)
    assert re.match(r"The work on branch 9 .* costs more energy in its best window", costly)
    assert "leave out the work on 5," in unknown
    assert {radial, costly, unknown} <= set(study.summary.warnings)
    job = next(job for job in study.summary.schedule.jobs if job.branch == 4)
    assert (job.snapshot, job.start) == (4, None)
    assert_agrees(job.added_mwh, 24 * added_mwh_per_hour(4)[3])
    assert_agrees(job.average_mwh, 24 * np.average(added_mwh_per_hour(4), weights=[1000, 3000, 760, 4000]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"schedule": {"barred": "2020-02-30"}}, "'2020-02-30' is no real date"),
        ({"schedule": {"barred": ["03/07/2020"]}}, "could mean 2020-07-03 or 2020-03-07"),
        ({"schedule": {"barred": "2020-07-05 to 2020-07-03"}}, "ends before it begins"),
        ({"schedule": {"barred": "2021-07-05"}}, "2021-07-05 is outside the year's rows"),
        ({"schedule": {"barred_for": {"T9": "2020-07-05"}}}, "schedule.barred_for: .*'T9'"),
        ({"schedule": {"year": 2027, "barred": "2026-07-05"}}, "or from 2027-07-01 00:00 to 2027-07-06"),
        ({"schedule": {"start_hours": [7, 8]}}, "start_hours: .* every 12 hours from 2020-07-02 00:00"),
        ({"schedule": {"start_hours": 450}}, "start_hours.* in quotes"),
        ({"schedule": {"jobs_at_once": 0}}, "jobs_at_once"),
        ({"maintenance": {"default_outage_hours": -1}}, "default_outage_hours"),
        ({"maintenance": {"default_outage_hours": 9000}}, "9,000 hours, which is longer than a year"),
    ],
)
def test_a_bad_date_or_duration_is_refused_before_any_sampling(tmp_path, changes, message):
    with pytest.raises(GridmaintError, match=message):
        run_dated(tmp_path, **changes)
    assert not list(tmp_path.rglob("*.parquet"))
