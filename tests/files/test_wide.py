import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.files.measures import split_unit
from gridmaint.files.reader import TableLimits, read_table
from tests.files.books import book

pytestmark = pytest.mark.usefixtures("either_splitter")
KNOWN = ["time", "year", "hours", "total", "North", *map(str, range(1, 2000))]
TIMES = [f"2020-07-05 0{hour}:00:00" for hour in range(4)]
VALUES = [[1200.5, 1], [1234, 2], [0.25, 3], [1100, 4]]
CLEAN = "time,1,2\n" + "".join(f"{time},{a},{b}\n" for time, (a, b) in zip(TIMES, VALUES, strict=True))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read_wide(path, known, **limits):
    return read_table(path, known, TableLimits(**limits), numeric=True)


def numbers(table, columns):
    return np.column_stack([table.numbers(column, {"power": 1}, columns) for column in columns])


@pytest.fixture
def read(tmp_path):
    def read(content, **limits):
        (tmp_path / "year.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_wide(tmp_path / "year.csv", KNOWN, **limits)

    return read


def assert_clean(table):
    assert [split_unit(header)[0] for header in table.header if header] == ["time", "1", "2"]
    assert (table.texts(0), numbers(table, [1, 2]).tolist()) == (TIMES, VALUES)


SAME = {
    "clean": CLEAN,
    "excel utf-8": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": EUROPEAN,
    "points for thousands": EUROPEAN.replace("1200", "1.200").replace("1234", "1.234"),
    "commas for thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("1234", '"1,234"'),
    "quoted decimal commas": CLEAN.replace("1200.5", '"1200,5"').replace("0.25", '"0,25"'),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " , "),
    "titles": "sep=,\nDemand; by bus,,\nYear,2020,\n\n" + CLEAN,
    "units in cells": CLEAN.replace("1234", "1234 MW"),
    "another unit in a cell": CLEAN.replace("1234", "1234000 kW"),
    "row of units": CLEAN.replace("2\n", "2\nUTC,[MW],MW\n", 1),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("\n", ",\n").replace("2,\n", "2\n", 1),
    "gaps and a repeated header": CLEAN.replace(",2\n2020-07-05 02", ",2\n,,\n\ntime,1,2\n2020-07-05 02"),
    "totals and footer": CLEAN
    + "Total,3534.75,10\nPeak,1234,4\n\nSource: SCADA, as of 2021, unchecked, raw\n",
    "subtotal": CLEAN.replace(",2\n2020-07-05 02", ",2\nMorning total,2434.5,3\n2020-07-05 02"),
    "summaries by other names": CLEAN + "2020 total,3534.75,10\nToplam,3534.75,10\nLoad factor,72%,62%\n",
    "count of rows": CLEAN + "4 rows selected.\n",
    "unlabelled total": CLEAN + ",3534.75,10\n",
    "footer on two lines": CLEAN + '"Note:\nunchecked",,\n',
}


@pytest.mark.parametrize("form", SAME)
def test_a_wide_table_means_the_same_however_it_was_saved(read, form):
    assert_clean(read(SAME[form]))


@pytest.mark.parametrize(
    ("text", "header", "values"),
    [
        ("2,3\n45,80\n2,3\n", ("2", "3"), [[45, 80], [2, 3]]),
        ("Demand\n2,3\n45,80\n", ("2", "3"), [[45, 80]]),
        ("Year,2020\nhours,1\n5,6\n", ("hours", "1"), [[5, 6]]),
        ("East,West\n1200,1300\n1201,1301\n", ("East", "West"), [[1200, 1300], [1201, 1301]]),
        (",North\n0,5\n1,6\n", ("", "North"), [[0, 5], [1, 6]]),
        ("Demand of 2020\ntotal\n1200\n1300\nSource: SCADA\n", ("total",), [[1200], [1300]]),
        ("total\n1200,5\n1300\n", ("total",), [[1200.5], [1300]]),
        ("total\n10\n20\n30\n60\n", ("total",), [[10], [20], [30], [60]]),
        ("hours;1\n1000;45\n3000;30\nTotal;75\n", ("hours", "1"), [[1000, 45], [3000, 30]]),
    ],
)
def test_the_header_is_told_from_titles_and_values(read, text, header, values):
    table = read(text)
    assert (table.header, numbers(table, range(len(header))).tolist()) == (header, values)


def test_a_snapshot_may_be_called_peak(read):
    table = read("case,hours,1\nWinter,10,5\nPeak,1,9\nSummer min,8,2\nTotal,19,16\n")
    assert table.texts(0) == ["Winter", "Peak", "Summer min"]
    assert table.notes == ("skipped the total or summary in row 5",)


@pytest.mark.parametrize(
    "text",
    ["time,1 / 2020-07-05,5 / #REF!,6", "time,1 / 5 July 2020,5 / 6 July 2020,", "1,2 / 5,6 / error,7",
     "time,1 / 2020-07-05,5 / 2020-07-06,6 MW", "time,1,remark / 2020-07-05,5, / 2020-07-06,6,peak day"],
)  # fmt: skip
def test_a_last_row_of_values_never_passes_for_a_footer(read, text):
    assert len(read(text.replace(" / ", "\n"))) == 2


def test_an_empty_cell_is_no_zero_and_rows_keep_their_numbers(read):
    table = read("Title\n\n" + CLEAN.replace("1234", "").replace("0.25,3", "n/a"))
    assert np.argwhere(np.isnan(numbers(table, [1, 2]))).tolist() == [[1, 0], [2, 0], [2, 1]]
    assert str(table.fault(table.row_numbers[1], "is empty")).endswith("year.csv, row 5: is empty")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1234", "12,5"), "row 3: has 4 cells, and the header has 3"),
        (CLEAN.replace("1234", "#REF!"), "row 3: 1 '#REF!' is not a plain number"),
        (CLEAN.replace("1234", "inf"), "row 3: 1 'inf' is not a plain number"),
        (CLEAN.replace("1234", "5 kV"), "row 3: 1 '5 kV' is not a plain number"),
        (CLEAN.replace("1234", '"12'), "a quote"),
        ("time;1;2\n0:00;1.234;5\n1:00;1.250;6\n", "row 2: 1 '1.234' could mean 1.234 or 1234"),
        ("time;1;2\n0:00;1,234;5\n1:00;1,250;6\n", "row 2: 1 '1,234' could mean 1.234 or 1234"),
        ("\n \n", "is empty"),
        (b"PAR1 cut short", "not a whole Parquet file"),
    ],
)
def test_a_doubtful_wide_table_is_refused_by_place(read, text, message):
    with pytest.raises(GridmaintError, match=f"year.csv.*{message}"):
        numbers(read(text), [1, 2])


@pytest.mark.parametrize(("limit", "message"), [("rows", "limit of 3 rows"), ("cells", "is 3 cells")])
def test_limits_on_size_are_kept(read, limit, message):
    with pytest.raises(GridmaintError, match=message):
        read(CLEAN, **{limit: 3})


def test_a_workbook_gives_its_dates_and_notes_its_hidden_rows(tmp_path):
    def edit(sheet):
        sheet.row_dimensions[4].hidden = True
        sheet.parent.create_sheet("About", 0).append(["Made by hand"])

    drift = datetime.timedelta(milliseconds=3)
    rows = [[datetime.datetime.fromisoformat(t) - drift, *row] for t, row in zip(TIMES, VALUES, strict=True)]
    path = book(tmp_path, [["Demand"], ["time", 1, 2], *rows, ["Sum", "=SUM(B3:B6)", "=SUM(C3:C6)"]], edit)
    assert_clean(table := read_wide(path, KNOWN))
    assert "read the hidden row 4 like any other" in table.notes[1]


def test_times_that_were_never_calculated_are_refused(tmp_path):
    rows = [["time", 1], [datetime.datetime(2020, 7, 5), 5], ["=A2+1/24", 6], ["=A3+1/24", 7]]
    with pytest.raises(GridmaintError, match="row 3: time is a formula"):
        read_wide(book(tmp_path, rows), KNOWN).texts(0)


def test_a_clock_cell_may_reach_the_end_of_the_day(tmp_path):
    def edit(sheet):
        for cell, shown in zip(sheet["A"][1:], ["h:mm", "h:mm", "[h]:mm"], strict=True):
            cell.number_format = shown

    path = book(tmp_path, [["time", 1], [23 / 24, 5], [1, 6], [1, 7]], edit)
    assert read_wide(path, KNOWN).texts(0) == ["23:00:00", "24:00:00", "24:00:00"]


def test_one_of_two_like_sheets_must_be_named(tmp_path):
    def edit(sheet):
        sheet.parent.copy_worksheet(sheet)["A2"] = 7

    path = book(tmp_path, [["total"], [5]], edit)
    with pytest.raises(GridmaintError, match=r"name one sheet after the path, as in `table.xlsx#Sheet`\.$"):
        read_wide(path, KNOWN)
    assert read_wide(f"{path}#sheet copy", KNOWN).numbers(0).tolist() == [7]


@pytest.mark.parametrize("kind", [float, str])
def test_parquet_gives_its_index_and_its_offsets(tmp_path, kind):
    frame = pd.DataFrame(VALUES, pd.DatetimeIndex(TIMES, tz="Europe/Berlin"), ["1", "2"]).astype(kind)
    frame.to_parquet(tmp_path / "year.parquet")
    table = read_wide(tmp_path / "year.parquet", KNOWN)
    assert (table.header, numbers(table, [0, 1]).tolist()) == (("1", "2", ""), VALUES)
    assert table.texts(2) == [f"{time}+02:00" for time in TIMES]


@pytest.mark.parametrize("either_splitter", ["python"], indirect=True)
def test_csv_needs_no_heavy_import(read, tmp_path):
    read(CLEAN)
    code = "import sys, gridmaint.files.reader as r; r.read_table(sys.argv[1], []).numbers(1)"
    code += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "year.csv"], text=True).split()
    assert not {"pandas", "pyarrow", "openpyxl", "scipy"} & set(loaded)
