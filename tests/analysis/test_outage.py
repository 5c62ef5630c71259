from datetime import date, datetime

import pytest

from gridmaint import GridmaintError, open_study, run_study
from gridmaint.analysis import prices
from gridmaint.cli.parser import main
from tests.dated_year import added_mwh_per_hour, exact_mwh, hour_of, quick, run_dated
from tests.reference import DATA, assert_agrees
from tests.reference_year import year_study


@pytest.fixture(scope="module", autouse=True)
def _fewer_trials():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prices, "TRIALS", 4000)
        yield


@pytest.fixture(scope="module")
def study(tmp_path_factory, _fewer_trials):
    """Its one job, on branch 4, has all of Saturday 4 July."""
    calendar = {"barred_for": {"4": "2020-07-05", "7": "2020-07-05"}}
    return run_dated(tmp_path_factory.mktemp("dated"), maintenance={"candidates": [4]}, schedule=calendar)


@pytest.mark.parametrize(
    ("start", "hour"),
    [("2020-07-02", 0), (date(2020, 7, 2), 0), (datetime(2020, 7, 2, 7), 7), ("02.07.2020 7:00", 7), (2, 12)],
)
def test_any_branch_is_priced_for_just_its_hours(study, start, hour):
    outage = study.outage("T3", start, 20)
    assert (outage.branch, hour_of(outage.start), hour_of(outage.end)) == (6, hour, hour + 20)
    assert_agrees(outage.added_mwh, exact_mwh(6, hour, 20))


def test_the_better_window_is_the_quietest_that_meets_no_other_work(study):
    better = study.outage(6, "2020-07-02", 20).better
    assert better.start == "2020-07-05 00:00"  # Saturday is as quiet, but taken
    assert_agrees(better.added_mwh, exact_mwh(6, 72, 20))


def test_a_better_window_keeps_to_the_calendar(study):
    assert study.outage(7, "2020-07-02", 24).better.start == "2020-07-06 12:00"
    assert study.outage(7, "2020-07-04 20:00", 5).warnings[0] == "This window is against schedule.barred_for."


def test_the_search_widens_only_where_nothing_near_is_better(study, monkeypatch):
    monkeypatch.setattr("gridmaint.analysis.outage.NEARBY_DAYS", (0.5, 3))
    assert study.outage(6, "2020-07-02 12:00", 12).better.start == "2020-07-03 00:00"
    assert study.outage(6, "2020-07-03 00:00", 12).better.start[:10] == "2020-07-05"


def test_a_near_window_that_saves_too_little_does_not_hide_a_far_better_one(study, monkeypatch):
    monkeypatch.setattr("gridmaint.analysis.outage.NEARBY_DAYS", (0.5, 3))
    near, far = (exact_mwh(6, hour, 12) / exact_mwh(6, 12, 12) for hour in (24, 72))
    monkeypatch.setattr("gridmaint.analysis.outage.WORTHWHILE_SHARE", 1 - (near + far) / 2)
    assert study.outage(6, "2020-07-02 12:00", 12).better.start[:10] == "2020-07-05"


def test_a_window_as_good_as_any_has_no_better(study):
    outage = study.outage(4, "2020-07-04 12:00", 12)
    assert (outage.better, outage.warnings) == (None, ())


def test_shed_load_and_an_overlap_with_scheduled_work_are_warned_of(study):
    shed, overlap = study.outage(9, "2020-07-04", 24).warnings
    assert shed == "The outage sheds load by itself, up to 20 MW, in 2 of its 2 snapshots."
    assert overlap.startswith("It overlaps the scheduled work on 4. Priced together, they add 4")


def test_rows_with_no_dates_are_held_throughout(tmp_path):
    settings = quick(year_study("real_rates"), maintenance={"default_outage_hours": None})
    outage = run_study(settings, tmp_path, report=False).outage(4, 3, 10)
    assert_agrees(outage.added_mwh, 10 * added_mwh_per_hour(4)[2])
    assert (outage.better.snapshot, outage.better.end) == (4, None)


def test_the_command_prints_both_windows(study, capsys):
    assert main(["outage", str(study.folder), "--branch", "6", "--start", "2020-07-03", "--hours", "24"]) == 0
    outage, (_, proposed, better) = study.outage(6, "2020-07-03", 24), capsys.readouterr().out.splitlines()
    assert proposed.endswith(f"2020-07-03 00:00 to 2020-07-04 00:00 adds {outage.added_mwh} MWh")
    assert better.endswith(f"2020-07-05 00:00 to 2020-07-06 00:00 adds {outage.better.added_mwh} MWh")


@pytest.mark.parametrize(
    ("branch", "start", "hours", "message"),
    [
        ("99", "2020-07-02", "24", "branch: "),
        ("4", "2020-07-32", "24", "start: '2020-07-32' is no real date"),
        ("4", "06/07/2020", "24", "could mean 2020-07-06 or 2020-06-07"),
        ("4", "2021-07-02", "24", "no snapshot holds 2021-07-02 00:00"),
        ("4", "2020-07-07", "25", "runs past the year's rows, which end at 2020-07-08 00:00"),
        *(("4", "2020-07-02", hours, "no length of an outage") for hours in ("0", "-3", "nan", "3 days")),
    ],
)
def test_a_bad_request_gets_one_message(study, capsys, branch, start, hours, message):
    assert main(["outage", str(study.folder), "--branch", branch, "--start", start, "--hours", hours]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_study_with_no_year_is_told_to_add_one():
    with pytest.raises(GridmaintError, match="has no `year`"):
        open_study(DATA / "format_1" / "study").outage(4, "2020-07-02", 24)
