"""Logs as people keep them."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.files.times import written
from gridmaint.grid.load import load_grid
from gridmaint.history import read
from gridmaint.history.read import names, read_log, times

HEADER = "branch,start,end,type,cause\n"
CLEAN = (
    HEADER + "1,2020-01-13 08:00,2020-01-13 09:30,Forced,Tree\n"
    "8,2020-02-03 23:00,2020-02-04 01:00,Forced,Wind\n"
    "3,2020-03-05 07:00,2020-03-05 16:00,Planned,Maintenance\n"
)
OUTAGES = [("1", "2020-01-13 08:00", 1.5), ("8", "2020-02-03 23:00", 2.0)]
GRID = load_grid("ieee14")


@pytest.fixture
def reading_of(tmp_path):
    def reading(text, grid=GRID, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        if "assets" in options:
            (tmp_path / "assets.csv").write_text(options["assets"], encoding="utf-8")
            options["assets"] = tmp_path / "assets.csv"
        return read_log(tmp_path / "log.csv", grid, **options)

    return reading


def outages(reading):
    log = reading.log
    return [
        (log.inventory.key(branch), written(start), pytest.approx(hours, nan_ok=True))
        for branch, start, hours in zip(log.branch, log.start, log.hours, strict=True)
    ]


def left_out(reading):
    rows = {reason: numbers.tolist() for reason, numbers in reading.tally.left_out.items()}
    assert len(reading.log) + sum(map(len, rows.values())) == reading.tally.total
    return rows


@pytest.mark.parametrize(
    ("text", "mapping"),
    [
        (CLEAN, []),
        ("Log\n\nFrom Bus;To Bus;Start;Duration (h)\n2;1;13.01.2020 08:00;1,5\n4;7;03.02.2020 23:00;2\n", []),
        ("name,start,duration (min)\n1-2,01/13/2020 8:00 AM,90\nT1,02/03/2020 11:00 PM,120\n", []),
        ("branch,start,duration\n01,2020-01-13 08:00,1:30\n8.0,2020-02-03 23:00,02:00:00\n", []),
        ("branch,start,duration\n1,2020-01-13 08:00,90 min\n8,2020-02-03 23:00,2 h\n", []),
        (
            "a,b,c\n1,2020-01-13 08:00,90\n8,2020-02-03 23:00,120\n",
            ["branch=a", "start=b", "duration_minutes=c"],
        ),
        (
            "branch,start,end\n1,2020-01-13T08:00+0100,2020-01-13T08:30+0000\n"
            "8,2020-02-03T22:00Z,2020-02-04T01:00+01:00\n",
            [],
        ),
        (
            "Line,Start date,Start time,End date,End time,Planned\n1,2020-01-13,08:00,2020-01-13,09:30,no\n"
            "8,2020-02-03,23:00,2020-02-04,01:00,\n3,2020-02-03,23:00,2020-02-04,01:00,yes\n",
            ["type=Planned"],
        ),
        (CLEAN.replace("Forced", "Un-planned").replace("Planned", "Scheduled"), []),
        (CLEAN.replace(",type", "").replace(",Forced", "").replace(",Planned", ""), []),
        (HEADER + "".join(reversed(CLEAN.splitlines(keepends=True)[1:])), []),
    ],
)
def test_forms_of_one_log(reading_of, text, mapping):
    assert outages(reading_of(text, mapping=mapping)) == OUTAGES


def test_a_workbook_with_dates_and_times_as_such(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Branch", "Start date", "Start time", "End"])
    for branch, start, hours in OUTAGES:
        start = datetime.fromisoformat(start)
        book.active.append([int(branch), start.date(), start.time(), start + timedelta(hours=hours)])
    book.save(tmp_path / "log.xlsx")
    assert outages(read_log(tmp_path / "log.xlsx", GRID)) == OUTAGES


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (",Exported on 2020-04-01,,,", "no_branch"),
        ("2,,2020-01-20 10:00,Forced,", "no_start"),
        ("2,2020-01-20 09:00,2020-01-20 10:00,Other,", "unknown_type"),
        ("99,2020-01-20 09:00,2020-01-20 10:00,Forced,", "unmatched"),
        ("Nowhere,2020-01-20 09:00,2020-01-20 10:00,Forced,", "unmatched"),
        ("2,2020-01-20 11:00,2020-01-20 10:00,Forced,", "end_before_start"),
        ("2,2020-01-20 09:00:20,2020-01-20 09:01:10,Forced,", "momentary"),
        ("1,2020-01-13 08:00,2020-01-13 09:30,Forced,Tree", "repeated"),
        ("1,2020-01-13 08:10,2020-01-13 09:00,Forced,Tree", "overlapping"),
        ("1,2020-01-13 08:00,,Forced,Tree", "overlapping"),
        ("2,2019-12-20 09:00,2020-01-20 10:00,Forced,", "before_period"),
        ("2,2021-01-01 00:00,2021-01-20 10:00,Forced,", "after_period"),
    ],
)
def test_a_row_that_is_left_out_is_counted(reading_of, row, reason):
    reading = reading_of(f"{CLEAN}{row}\n", since="2020-01-01", until="2021-01-01")
    assert left_out(reading) == {"planned": [4], reason: [5]}
    assert outages(reading) == OUTAGES


def test_rows_that_overlap_or_share_an_id_are_one_outage(reading_of):
    reading = reading_of(
        "branch,start,end,id\n1,2020-01-13 08:00,2020-01-13 10:00,a\n1,2020-01-13 09:00,2020-01-13 12:00,b\n"
        "2,2020-01-14 08:00,2020-01-14 09:00,c\n2,2020-01-14 09:30,2020-01-14 11:00,c\n"
        "3,2020-01-14 08:00,2020-01-14 09:00,c\nIts tap,2020-01-14 08:00,2020-01-14 19:00,c\n"
        "2,2020-06-14 08:00,2020-06-14 09:00,c\n"
    )
    assert [(key, hours) for key, _, hours in outages(reading)] == [("1", 4), ("2", 3), ("3", 1), ("2", 1)]
    assert left_out(reading) == {"overlapping": [3, 5], "part_of_another": [7]}


@pytest.mark.parametrize("end", ["", "still out", "9999-12-31 23:59"])
def test_an_open_outage_lasts_to_the_end_unless_its_branch_fails_again(reading_of, end):
    rows = f"1,2020-01-02 00:00,{end},Forced,\n2,2020-12-31 12:00,{end},Forced,\n"
    log = reading_of(CLEAN + rows, since="2020-01-01", until="2021-01-01").log
    assert log.hours == pytest.approx([np.nan, 1.5, 2, 12], nan_ok=True)
    assert log.is_open.tolist() == [False, False, False, True]


def test_the_period_begins_with_the_log_and_not_with_an_outage_that_lasted_into_it(reading_of):
    reading = reading_of(CLEAN + "2,2011-05-01 09:00,2020-02-20 10:00,Forced,\n")
    assert [written(end) for end in reading.log.period] == ["2020-01-13 00:00", "2020-03-06 00:00"]
    assert left_out(reading)["before_period"] == [5]
    in_service_days = 365 * reading.log.years_in_service(reading.log.period)
    assert in_service_days[[1, 2]] == pytest.approx([14 + 14 / 24, 53])


def test_parallel_circuits_need_telling_apart(reading_of):
    rows = "42,49,2,2020-01-13 08:00,1\n42,49,,2020-01-14 08:00,1\n"
    reading = reading_of("from,to,circuit,start,hours\n" + rows, load_grid("ieee118"))
    assert [key for key, *_ in outages(reading)] == ["67"]
    assert left_out(reading) == {"ambiguous": [3]}


def test_an_asset_table_gives_names_lengths_and_ages(reading_of):
    text, mapping = CLEAN.replace("\n1,", "\nnorth LINE,"), ["name=Tag", "length=Miles"]
    reading = reading_of(text, assets="branch,Tag,Miles,age_years\n1,North line,12,40\n", mapping=mapping)
    assert outages(reading) == OUTAGES
    assert (reading.log.inventory.length[0], reading.log.inventory.age_years[0]) == pytest.approx(
        (12 * 1.609344, 40)
    )


def test_with_no_case_sections_belong_to_their_line_and_listed_branches_are_seen(reading_of):
    reading = reading_of(
        "name,start,hours,length,id\nMill tap to Dam-Town No 1 115kV line,2020-01-13 08:00,9,2,7\n"
        "Dam-Town No 1 115kV line,2020-01-13 08:00,1,30,7\nDam-Town No 2 115kV line,2020-01-13 08:00,2,31,7\n"
        "dam-town no 2  115kV line,2020-02-13 08:00,3,31,8\n"
        "Dam-Town No 2 115kV line (north part),2020-02-13 08:00,9,5,8\nTotal,,24,,\n",
        grid=None,
        assets="name,kind\nTown bank,transformer\n",
    )
    inventory = reading.log.inventory
    assert inventory.name == ("Dam-Town No 1 115kV line", "Dam-Town No 2 115kV line", "Town bank")
    assert (inventory.length[:2].tolist(), inventory.kv[0]) == ([30, 31], 115)
    assert (inventory.circuits.tolist(), inventory.is_transformer.tolist()) == (
        [2, 2, 1],
        [False, False, True],
    )
    assert left_out(reading) == {"part_of_another": [2, 6], "no_start": [7]}


@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("Ashe-Marion No 2 500kV line", ("ashe", "marion")),
        ("230 kV Ashe to Marion ckt 1", ("ashe", "marion")),
        ("Sno-King – Marion (2)", ("sno-king", "marion")),
        ("Ashe-Marion 2", ("ashe", "marion")),
        ("Sub 1-Sub 2", ("sub 1", "sub 2")),
        ("4-18-2", ("4", "18")),
        ("L-12", None),
        ("Jim Creek Service", None),
    ],
)
def test_stations_in_a_name(name, ends):
    assert names.without_circuits([names.stations(name)]) == [ends]


def test_a_second_column_of_causes_fills_the_blanks_of_the_first(reading_of):
    text = "branch,start,hours,a,b\n1,2020-01-13 08:00,1,Tree,Wind\n1,2020-01-14 08:00,1,,Wind\n"
    log = reading_of(text, mapping=["cause=a", "cause=b"]).log
    assert [log.causes[at].text for at in log.cause] == ["Tree", "Wind"]


def test_one_block_of_a_large_log_settles_the_order_of_dates_for_all(reading_of, monkeypatch):
    monkeypatch.setattr(times, "_BLOCK_ROWS", 1)
    text = "branch,start,hours\n8,02/03/2020 23:00,2\n2,,1\n1,01/13/2020 08:00,1.5\n"
    assert outages(reading_of(text)) == OUTAGES
    with pytest.raises(GridmaintError, match=r"row 5: .* another order"):
        reading_of(text + "1,14/01/2020 08:00,1\n")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEADER, {}, "no rows below"),
        ("what,start,end\n1,2020-01-01,2020-01-02\n", {}, "--column branch="),
        ("branch,start\n1,2020-01-01\n", {}, "how long each outage lasted"),
        ("branch,start,duration\n1,2020-01-13 08:00,90\n", {}, "does not say its unit"),
        (
            "branch,start,end,duration\n1,2020-01-13 08:00,2020-01-13 09:00,1\n2,2020-01-14 08:00,,9\n",
            {},
            "its unit",
        ),
        ("branch,start,hours\n1,01/02/2020 08:00,1\n", {}, r"row 2: .* day or its month first"),
        ("branch,start,hours\n,2020-01-02 08:00,1\n", {}, "no row has both"),
        (CLEAN.replace("02-03 23", "02-31 23"), {}, r"row 3: start .* no real date"),
        (CLEAN.replace("Forced", "Line"), {}, "nothing that means forced"),
        (CLEAN.replace("Forced", "Planned"), {}, r"no forced outage .* 3 \(planned\)"),
        ("name,start,hours\nA1,2020-01-13 08:00,1\n", {}, "No row fits a branch"),
        (CLEAN, {"mapping": ["start=Strat"]}, "Did you mean 'start'"),
        (CLEAN, {"mapping": ["begin"]}, "KEY=HEADER"),
        (CLEAN, {"mapping": ["cost=cause"]}, "Give --assets"),
        (CLEAN, {"since": "soon"}, "--since: 'soon'"),
        (CLEAN, {"since": "2022-01-01"}, "is empty"),
    ],
)
def test_refusals_name_the_place_and_the_fix(reading_of, text, options, message):
    with pytest.raises(GridmaintError, match=message):
        reading_of(text, **options)


def test_a_log_past_the_limit_is_refused(reading_of, monkeypatch):
    monkeypatch.setattr(read, "LIMITS", read.LIMITS._replace(rows=2))
    with pytest.raises(GridmaintError, match=r"limit of 2 rows\. Fit fewer years"):
        reading_of(CLEAN)
