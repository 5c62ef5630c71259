from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import grid_of
from gridmaint.settings.year import Year
from gridmaint.year.read import read_year
from tests.year.years import named_case, timed, year_of


def run_of(start, count, minutes=60, zone=None):
    times = [datetime.fromisoformat(start) + timedelta(minutes=minutes * row) for row in range(count)]
    return [time.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)) for time in times] if zone else times


def assert_holds(timeline, times, step_hours=1):
    assert timeline.time.tolist() == [time.replace(tzinfo=None) for time in times]
    assert timeline.step_hours == step_hours
    assert timeline.demand_mw == pytest.approx(200 + np.arange(len(times)) / 100)
    assert timeline.hours == pytest.approx(8760 / len(times))


LEAP_DAYS = run_of("2020-02-28", 72)
FORMS = [
    ("time", "{0:%Y-%m-%d %H:%M}"),
    ("", "{0:%Y-%m-%dT%H:%M:%S}.000Z"),
    ("when", "{0:%Y/%m/%d %H:%M:%S}+0530"),
    ("Zeit", "{0:%d.%m.%Y %H:%M}"),
    ("Date", "{0:%d/%m/%y %H:%M}"),
    ("Date", "{0.month}/{0.day}/{0.year} {0:%I:%M %p}"),
    ("Date", "{0:%d-%b-%Y %H:%M} CET"),
    ("time", "{0:%Y%m%d%H}"),
    ("time", "{serial}"),
    ("timestamp", "{unix}"),
    ("MTU (CET)", "{0:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}"),
    ("time", "{0:%Y-%m-%d} {next_hour:02}:00"),
    ("Interval ending", "{end:%Y-%m-%d %H:%M}"),
    ("end,start", "{end:%Y-%m-%d %H:%M},{0:%Y-%m-%d %H:%M}"),
    ("date,time", "{0:%d/%m/%Y,%H:%M}"),
    ("date,time", "{0:%d/%m/%Y,%H:%M}-{next_hour:02}:00"),
    ("Date,Hour Ending", "{0:%m/%d/%Y},{next_hour}:00"),
    ("date,hour", "{0:%Y-%m-%d},{0.hour}"),
    ("date,time", "{0:%Y-%m-%d,%I %p}"),
    ("date,time", "{0:%Y-%m-%d,%H%M}"),
    ("date,hour", "{0:%Y-%m-%d},{next_hour}00"),
    ("date,time", "{0:%Y-%m-%d},{part_of_day}"),
    ("YYYY,MM,DD,HH", "{0:%Y,%m,%d,%H}"),
    ("YEAR,MO,DY,HR", "{0:%Y,%m,%d,%H}"),
    ("Year,Month,Day,Period", "{0.year},{0.month},{0.day},{next_hour}"),
    ("hour,day,month,year", "{next_hour},{0:%d,%B,%Y}"),
]


@pytest.mark.parametrize(("header", "form"), FORMS)
def test_every_form_of_time_gives_the_same_hours(tmp_path, header, form):
    texts = [
        form.format(
            time,
            end=time + timedelta(hours=1),
            next_hour=time.hour + 1,
            part_of_day=round(time.hour / 24, 6),
            serial=round((time - datetime(1899, 12, 30)) / timedelta(days=1), 5),
            unix=int(time.replace(tzinfo=UTC).timestamp()),
        )
        for time in LEAP_DAYS
    ]
    other = timed("time", [f"{time}" for time in LEAP_DAYS], "Wind", 20)
    assert_holds(year_of(tmp_path, demand=timed(header, texts), output=other).snapshots.timeline, LEAP_DAYS)


@pytest.mark.parametrize("minutes", [30, 15])
def test_parts_of_an_hour_are_read_from_stamps_periods_or_minutes(tmp_path, minutes):
    times = run_of("2021-01-01", 200, minutes)
    for header, texts in {
        "time": times,
        "date,period": [f"{time:%d/%m/%Y},{(time.hour * 60 + time.minute) // minutes + 1}" for time in times],
        "year,month,day,hour,minute": [f"{time:%Y,%m,%d,%H,%M}" for time in times],
    }.items():
        assert_holds(year_of(tmp_path, demand=timed(header, texts)).snapshots.timeline, times, minutes / 60)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2021-03-27"),
        ("Europe/London", "2021-10-30"),
        ("America/Chicago", "2021-11-06"),
        ("Australia/Sydney", "2021-10-02"),
    ],
)
def test_a_change_of_the_clocks_is_no_gap_and_no_repeat(tmp_path, form, minutes, zone, start):
    times = run_of(start, 48 * 60 // minutes, minutes, zone)
    year = year_of(tmp_path, demand=timed("time", [f"{time:{form}}" for time in times]))
    assert_holds(year.snapshots.timeline, times, minutes / 60)
    assert "the clocks change after" in year.notes[0]


@pytest.mark.parametrize(("day", "periods"), [("2021-03-28", 46), ("2021-10-31", 50)])
def test_a_day_of_46_or_50_settlement_periods_is_a_change_of_the_clocks(tmp_path, day, periods):
    days = {np.datetime64(day) + shift: periods if shift == 0 else 48 for shift in (-1, 0, 1)}
    texts = [f"{date},{period + 1}" for date, count in days.items() for period in range(count)]
    timeline = year_of(tmp_path, demand=timed("date,period", texts)).snapshots.timeline
    assert timeline.step_hours == 0.5
    assert timeline.demand_mw == pytest.approx(200 + np.arange(96 + periods) / 100)


@pytest.mark.parametrize(("day", "hours"), [("2021-03-14", 23), ("2021-11-07", 25)])
def test_a_day_of_23_or_25_numbered_hours_is_placed_by_the_grids_zone(tmp_path, day, hours):
    days = {np.datetime64(day) + shift: hours if shift == 0 else 24 for shift in (-1, 0, 1)}
    demand = timed(
        "date,hour", [f"{date},{hour + 1}" for date, count in days.items() for hour in range(count)]
    )
    times = run_of(f"{min(days)} {5 if hours == 23 else 4:02}:00", 48 + hours, zone="America/New_York")
    wind = timed("time", [time.astimezone(UTC) for time in times], "Wind", 20)
    year = year_of(tmp_path, options={"time_zone": "America/New_York"}, demand=demand, output=wind)
    assert_holds(year.snapshots.timeline, times)
    with pytest.raises(GridmaintError, match="do not follow the clocks of America/New_York"):
        year_of(tmp_path, options={"time_zone": "America/New_York"}, demand=timed("time", run_of(day, 72)))


def test_tables_agree_by_their_offsets_and_in_any_order(tmp_path):
    local = run_of("2021-10-30", 48, zone="Europe/Berlin")
    header, *rows = timed("time", run_of("2021-10-30", 48, zone="UTC"), "Wind", 20).splitlines()
    year = year_of(tmp_path, demand=timed("time", local), output="\n".join([header, *reversed(rows)]))
    assert_holds(year.snapshots.timeline, local)
    assert year.snapshots.units.table_mw[:, 0] == pytest.approx(20 + np.arange(48) / 100)


def test_times_that_a_workbook_or_parquet_stores_as_such(tmp_path):
    times = run_of("2021-10-30", 48, zone="Europe/Berlin")
    values = (200 + np.arange(48) / 100).tolist()
    pd.DataFrame({"total": values}, index=pd.DatetimeIndex(times)).to_parquet(tmp_path / "year.parquet")
    book = openpyxl.Workbook()
    book.active.append(["time", "Wind"])
    book.active.append([times[0].replace(tzinfo=None), 1])
    sheet = book.create_sheet("Load")
    for row in [
        ["Demand in 2021"],
        ["Date", "Time", "Total (MW)"],
        *((t.date(), t.time(), v) for t, v in zip(times, values, strict=True)),
        ["Total", None, sum(values)],
    ]:
        sheet.append(row)
    book.save(tmp_path / "year.xlsx")
    for name in ("year.parquet", "year.xlsx#Load"):
        year = read_year(Year(demand=str(tmp_path / name)), named_case(), grid_of(named_case()))
        assert_holds(year.snapshots.timeline, times)


def test_a_parquet_index_of_periods_keeps_its_times_and_a_duration_weights_in_hours(tmp_path):
    times = pd.period_range("2021-06-06", periods=2, freq="h")
    pd.DataFrame({"total": [200, 300], "hours": pd.to_timedelta(["90min", "270min"])}, times).to_parquet(
        tmp_path / "a"
    )
    timeline = read_year(
        Year(demand=str(tmp_path / "a")), named_case(), grid_of(named_case())
    ).snapshots.timeline
    assert (timeline.label(1), timeline.hours.tolist()) == ("2021-06-06 01:00", [2190, 6570])


def test_a_parquet_duration_may_be_the_time_of_day(tmp_path):
    times = run_of("2021-06-06", 48, 30)
    since = pd.Series(times) - times[0]
    pd.DataFrame({"date": times[0].date(), "time": since, "total": 200 + np.arange(48) / 100}).to_parquet(
        tmp_path / "a"
    )
    year = read_year(Year(demand=str(tmp_path / "a")), named_case(), grid_of(named_case()))
    assert_holds(year.snapshots.timeline, times, 0.5)


def test_part_of_a_year_is_scaled_and_said_so(tmp_path):
    without_leap_day = [*LEAP_DAYS[:24], *LEAP_DAYS[48:]]
    year = year_of(tmp_path, demand=timed("time", without_leap_day))
    assert_holds(year.snapshots.timeline, without_leap_day)
    assert "29 February is left out" in year.notes[0]
    assert "cover 48 hours. Their weights were scaled by 182.5" in year.warnings[0]


def test_weighted_rows_keep_their_order_and_need_not_follow_each_other(tmp_path):
    demand = "time,hours,total\n2020-07-01 12:00,1,250\n2020-01-15 18:00,3,300\n2020-01-15 19:00,0,280"
    timeline = year_of(tmp_path, demand=demand).snapshots.timeline
    assert (timeline.hours.tolist(), timeline.step_hours) == ([2190, 6570, 0], None)
    assert (timeline.find("15 Jan 2020 18:00"), timeline.find("3"), timeline.label(0)) == (
        1,
        2,
        "2020-07-01 12:00",
    )
    for text, message in {
        "4": "from 1 to 3",
        "2020-01-16": "no snapshot holds",
        "1/2/2020": "could mean",
    }.items():
        with pytest.raises(GridmaintError, match=message):
            timeline.find(text)


JUNE = [f"{time:%Y-%m-%d %H:%M}" for time in run_of("2021-06-06", 8)]


@pytest.mark.parametrize(
    ("header", "times", "message"),
    [
        (
            "time",
            JUNE[:2] + JUNE[3:],
            r"row 4: 2021-06-06 03:00 follows 2021-06-06 01:00.*add the 1 missing row",
        ),
        ("time", JUNE[:3] + JUNE[2:], r"row 5: 2021-06-06 02:00 is also the time of row 4. Delete one"),
        ("time", [*JUNE, "2021-06-06 07:20"], r"row 10: .* 1 hour apart. Correct the time"),
        ("time", [*JUNE[:2], "", *JUNE[3:]], r"row 4: time is empty"),
        ("time", [*JUNE, "2021-06-31 00:00"], r"row 10: time '2021-06-31 00:00' is no real date"),
        ("time", [*JUNE, "2021-06-06 25:00"], r"row 10: .* is not a date and time"),
        ("time", [*JUNE, "2021-06-06 08:00Z"], r"row 10: .* has an offset from UTC"),
        ("time", ["13/01/2021", "14/01/2021", "01/15/2021"], r"row 4: .* in another order"),
        (
            "time",
            ["01/02/2021 00:00", "01/02/2021 01:00"],
            r"row 2: the date could be 2021-02-01 or 2021-01-02",
        ),
        ("year,month,day,hour", ["2021,2,28,23", "2021,2,29,0"], r"row 3: day '2021-02-29' is no real date"),
        ("hour", [1, 2, 4, 5], r"row 4: hour 4 follows 2"),
    ],
)
def test_a_fault_in_the_times_names_the_file_the_row_and_the_fix(tmp_path, header, times, message):
    with pytest.raises(GridmaintError, match=rf"^year.demand: .*demand.csv, {message}"):
        year_of(tmp_path, demand=timed(header, times))
