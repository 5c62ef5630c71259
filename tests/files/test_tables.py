import csv
import math
import re
import zipfile

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridmaint.base.errors import GridmaintError
from gridmaint.files import workbook
from gridmaint.files.reader import TableLimits, read_table
from gridmaint.files.tables import write_csv
from tests.files.books import book

pytestmark = pytest.mark.usefixtures("either_splitter")
HEADERS = ["name", "cost", "crew_hours"]
CLEAN = "name,cost,crew_hours\nSüd bank,1200.5,8\nNorth,1234,\n"


def values(path):
    table = read_table(path, HEADERS)
    costs, hours = table.numbers(1, {"money": 1}, beside=[2]), table.numbers(2, beside=[1])
    return table.texts(0), costs.tolist(), [None if math.isnan(each) else each for each in hours]


def saved(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


SAME = {
    "clean": CLEAN,
    "excel utf-8": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "excel unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "german excel": "Name;Cost;Crew Hours\nSüd bank;1.200,50 €;8\nNorth;1.234 €;\n".encode("cp1252"),
    "american excel": 'NAME,COST,CREW HOURS\nSüd bank,"$1,200.50",8\nNorth,"$1,234",n/a\n',
    "title and gaps": "sep=,\nName,Register; 2026\n\n" + CLEAN.replace("8\n", "8\n,,\n\n# checked\n"),
    "wrapped header": CLEAN.replace("crew_hours", '"Crew\nhours"'),
    "padding": 'name , cost , crew_hours\n "Süd\xa0bank" , 1200.5 , 8 \n\u200bNorth , 1234\n',
    "trailing separators": "name,cost,crew_hours\nSüd bank,1200.5,8,\nNorth,1234,,\n",
    "joined exports": CLEAN.replace("North", "name,cost,crew_hours\nNorth"),
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_means_the_same_however_it_was_saved(tmp_path, form):
    assert values(saved(tmp_path, SAME[form])) == (["Süd bank", "North"], [1200.5, 1234], [8, None])


@pytest.mark.parametrize(
    ("rows", "cost"),
    [("a;1,234;0,5", 1.234), ("a;1,234;0.5", 1234), ("a;1.234;0,5", 1234), ("a;1.234;0,5\nb;0.5;1", 1.234)],
)
def test_other_numbers_settle_an_ambiguous_one(tmp_path, rows, cost):
    assert values(saved(tmp_path, f"name;cost;crew_hours\n{rows}\n"))[1][0] == cost


def test_a_point_is_decimal_between_commas(tmp_path):
    assert values(saved(tmp_path, "name,cost,crew_hours\na,1.234,1\n"))[1] == [1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('Title\nname,cost,crew_hours\n\na,"1,234",1\n', "row 4: cost '1,234' could mean 1.234 or 1234"),
        ("name;cost;crew_hours\n3.2;12.500;1\n", "row 2: cost '12.500' could mean"),
        (CLEAN.replace("1234", "12,5"), "row 3: has 4 cells, and the header has 3"),
        (CLEAN.replace("Süd", '"Süd'), "row 2: a quote"),
        (CLEAN.replace("1234", "#N/A"), "row 3: cost '#N/A' is not a plain number"),
        (CLEAN.replace("1234", "$5").replace("1200.5", "€5"), r"row 3: cost mixes \$ and €"),
        ("\n\n", "is empty"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls workbook"),
        (b"PK\x03\x04 cut short", "is damaged"),
    ],
)
def test_a_doubtful_table_is_refused_by_row(tmp_path, content, message):
    with pytest.raises(GridmaintError, match=f"table.csv.*{message}"):
        values(saved(tmp_path, content))


def test_limits_on_size_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_MB", 0.001)
    with pytest.raises(GridmaintError, match="limit of 1 rows"):
        read_table(saved(tmp_path, CLEAN), HEADERS, TableLimits(rows=1))
    with pytest.raises(GridmaintError, match="unpacks to over the limit"):
        values(book(tmp_path, [HEADERS]))


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    def edit(sheet):
        sheet.merge_cells("B4:B5")
        sheet.parent.create_sheet("Read me", 0).append(["Name", "of the author"])

    path = book(tmp_path, [["Register"], [], HEADERS, [41, 1.234, "0,5"], ["b", None, 2]], edit)
    assert values(path) == (["41", "b"], [1.234, 1.234], [0.5, 2])
    assert read_table(path, HEADERS).notes == ("read the sheet 'Sheet', and not 'Read me'",)


def test_a_percentage_is_divided_by_100_just_once(tmp_path):
    def edit(sheet):
        sheet["B2"].number_format = "0.0%"

    path = book(
        tmp_path, [["name", "share (%)"], ["a", 0.125], ["b", 12.5], ["c", "12.5 %"], ["d", "12.5"]], edit
    )
    assert read_table(path, HEADERS).numbers(1, {"share": 1}).tolist() == [0.125] * 4


@pytest.mark.parametrize(
    ("stored", "number_format", "value", "currency"),
    [
        (0.3, "0 %", 0.3, ""), (0.3, "[Red]0.0%;-0%", 0.3, ""),
        (30, '0.0"%"', 0.3, ""), (30, r"0\%", 0.3, ""), (30, '"%"0', 0.3, ""), (30, '0" pct"', 0.3, ""),
        (30, "0_%", 30, ""), (30, "0;-0%", 30, ""),
        (60000, "#,##0 [$€-407]", 60000, "€"), (60000, '#,##0,"k€"', 60000, "€"),
        (60000, '_("$"* #,##0_);_("$"* "-"_)', 60000, "$"),
    ],
)  # fmt: skip
def test_a_number_format_gives_its_unit_and_no_wrong_size(tmp_path, stored, number_format, value, currency):
    def edit(sheet):
        sheet["B2"].number_format = number_format

    table = read_table(book(tmp_path, [HEADERS, ["a", stored]], edit), HEADERS)
    read = table.number_column(1, {"share": 1, "money": 1})
    assert (read.values.tolist(), read.currency) == ([value], currency)


@pytest.mark.parametrize("unit", ["k€", "kW", "%"])
def test_a_format_in_another_unit_is_refused(tmp_path, unit):
    def edit(sheet):
        sheet["B2"].number_format = f'0" {unit}"'

    with pytest.raises(GridmaintError, match=f"row 2: cost .* is shown in {unit}"):
        values(book(tmp_path, [HEADERS, ["a", 60]], edit))


def test_all_that_a_sheet_hides_is_read_aloud(tmp_path):
    def edit(sheet):
        sheet.row_dimensions[2].hidden = sheet.column_dimensions["B"].hidden = True
        sheet["A3"].font = openpyxl.styles.Font(strike=True)
        old = sheet.parent.copy_worksheet(sheet)
        old.title, old.sheet_state = "Old", "hidden"

    table = read_table(book(tmp_path, [HEADERS, ["a", 1], ["b", 2], ["c", 3]], edit), HEADERS)
    assert (table.numbers(1).tolist(), table.unseen_rows) == ([1, 2, 3], {2, 3})
    said = ["the hidden 'Old'", "hidden row 2", "struck-through row 3", "hidden column 'cost'"]
    assert all(words in note for words, note in zip(said, table.notes, strict=True))


def test_a_formula_without_a_result_does_not_pass_for_an_empty_cell(tmp_path):
    with pytest.raises(GridmaintError, match="row 2: cost is a formula with no stored result"):
        values(book(tmp_path, [HEADERS, ["a", "=C2*80", 2]]))


def test_a_formula_gives_its_stored_result(tmp_path):
    path = book(tmp_path, [HEADERS, ["a", "=2*80", "=T(0)"]])
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as target:
        for name in source.namelist():  # add the results as a spreadsheet does; the second is empty text
            part = re.sub(rb"(80</f>)<v ?(/|></v)>", rb"\1<v>160</v>", source.read(name))
            target.writestr(name, part.replace(b'<c r="C2">', b'<c r="C2" t="str">'))
    assert values(tmp_path / "saved.xlsx") == (["a"], [160], [None])


def test_a_second_sheet_of_rows_is_not_dropped(tmp_path):
    path = book(tmp_path, [HEADERS], lambda sheet: sheet.parent.create_sheet("Lines").append(HEADERS))
    with pytest.raises(GridmaintError, match="'Sheet' and 'Lines' each hold such a table"):
        values(path)


@settings(deadline=None, max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.text("=+-@'\",;\t\n #aü1", max_size=8).map(str.strip), min_size=1, max_size=20))
def test_written_text_is_never_a_formula_and_reads_back_unchanged(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    write_csv(path, ["name", "cost"], [(name, -1.234) for name in names])
    table = read_table(path, HEADERS)
    assert (table.texts(0), table.numbers(1).tolist()) == (names, [-1.234] * len(names))
    for separator in ",;\t":
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells = [cell.strip() for row in csv.reader(file, delimiter=separator) for cell in row]
        assert all(re.fullmatch(r"-[\d.]+(,-1.234)?", c) for c in cells if c.startswith(tuple("=+-@")))


def test_negative_numbers_are_written_as_numbers(tmp_path):
    write_csv(tmp_path / "out.csv", ["a", "b", "c", "d"], [[-2, "-1.5e-3", "-2+3", None]])
    assert (tmp_path / "out.csv").read_text() == "a,b,c,d\n-2,-1.5e-3,'-2+3,\n"
