from types import SimpleNamespace

import numpy as np
import pytest

from gridmaint.inputs.calendar import allowed_starts, check_calendar, planned
from gridmaint.settings.schedule import Calendar
from gridmaint.year.timeline import Timeline


def catalogue_of(first="2020-01-01", hours=8784):
    time = np.datetime64(first, "m") + np.arange(hours) * np.timedelta64(60, "m")
    return SimpleNamespace(
        timeline=Timeline(np.ones(hours), np.ones(hours), time, 1.0),
        assets={1: SimpleNamespace(branches=(1,))},
        candidates=np.zeros(1, dtype=int),
        actions=SimpleNamespace(outage_hours=np.ones(1)),
    )


def starts(catalogue, length=1, **settings):
    calendar = Calendar(**settings)
    check_calendar(calendar, catalogue)
    is_allowed = np.logical_and.reduce(list(allowed_starts(calendar, catalogue, 1, length).values()))
    return planned(calendar, catalogue.timeline).time[is_allowed].tolist()


@pytest.mark.parametrize("year", range(2017, 2030))
def test_work_falls_in_the_year_to_plan_in_and_loses_at_most_a_few_days(year):
    catalogue = catalogue_of()
    moments = starts(catalogue, year=year, barred=[f"{year}-01-01", f"{year}-12-31"])
    assert {each.year for each in moments} == {year}
    assert not {(1, 1), (12, 31)} & {(each.month, each.day) for each in moments}
    assert len(moments) >= 24 * 360
    assert planned(Calendar(year=year), catalogue.timeline).time[0].item().strftime("%A") == "Wednesday"


def test_a_year_from_april_to_march_is_planned_from_april():
    moments = starts(catalogue_of("2020-04-01", 8760), year=2027)
    assert (f"{moments[0]:%F}", f"{moments[-1]:%F}") == ("2027-03-31", "2028-03-29")


@pytest.mark.parametrize(
    ("given", "hours"),
    [
        (7, {7}),
        ([7, "13:00"], {7, 13}),
        ("7-9", {7, 8, 9}),
        ("06:30 to 08:00", {7, 8}),
        ({"from": 23, "to": 1}, {23, 0, 1}),
        ("22 to 24", {22, 23, 0}),
        ("0 to 24", set(range(24))),
    ],
)
def test_the_hours_at_which_work_may_start(given, hours):
    assert {each.hour for each in starts(catalogue_of(hours=48), start_hours=given)} == hours
