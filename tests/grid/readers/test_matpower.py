import io
import re

import pytest
from pypower.savecase import savecase
from scipy.io import savemat

from gridmaint.grid.load import load_grid
from tests.grid.cases import DATA, SIX_BUS, assert_same_grid, edited, load, notes, refusal
from tests.grid.oracle import plain_tables

FORMS = {
    "commas": re.sub(r"(?<=\d)\t", ",", SIX_BUS),
    "blanks, tabs and commas": edited(SIX_BUS, "\t0\t0\t", " \t0, 0  "),
    "rows with no semicolon": edited(SIX_BUS, "360;", "360"),
    "rows on one line": edited(SIX_BUS, ";\n\t", "; "),
    "continued rows": edited(SIX_BUS, "\t-360", " ... angle limits\n -360"),
    "trailing comments": edited(SIX_BUS, "0.9;", "0.9; % Bob's bus ]; 7"),
    "a row commented out": edited(SIX_BUS, "mpc.gen = [\n", "mpc.gen = [\n% 3 9 0 0 0 1 100 1 9 0;\n"),
    "a block comment": edited(SIX_BUS, "mpc.gen = [\n", "mpc.gen = [\n%{\n3 9 0 0 0 1 100 1 9 0;\n%}\n"),
    "awkward names": edited(SIX_BUS, "mpc.gen =", "mpc.bus_name = {'a;b'; '5% ]'; 'it''s...'};\nmpc.gen ="),
    "result columns": edited(SIX_BUS, "\t360;", "\t360\t1.5\t2\t-1.5\t-2;"),
    "another struct name": edited(SIX_BUS, "mpc", "grid"),
    "version 1": edited(SIX_BUS, "mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch]"),
    "no function line": "clear; clc\nmpc = struct();\n" + SIX_BUS.partition("\n")[2],
    "pasted from a web page": SIX_BUS.replace("\t", "\N{NO-BREAK SPACE}").replace("-", "\N{MINUS SIGN}"),
    "Windows, Latin-1": (SIX_BUS + "% Liège\n").replace("\n", "\r\n").encode("latin-1"),
    "a byte-order mark": SIX_BUS.encode("utf-8-sig"),
    "UTF-16": SIX_BUS.encode("utf-16"),
}


@pytest.fixture(scope="module")
def six_bus():
    return load_grid(DATA / "six_bus.m")


@pytest.fixture(scope="module")
def tables():
    return plain_tables(DATA / "six_bus.m")


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_grid(tmp_path, six_bus, form):
    assert_same_grid(load(tmp_path, FORMS[form]), six_bus)


def test_an_extra_table_is_reported_unless_it_is_part_of_the_network(tmp_path):
    assert "fields of the case: reserves" in notes(load(tmp_path, SIX_BUS + "mpc.reserves.zones = [1 1];"))
    assert "has switches" in refusal(tmp_path, SIX_BUS + "mpc.switch = [1 6 0 0 1];")


def test_decimal_commas_are_refused(tmp_path):
    assert "use decimal points" in refusal(tmp_path, re.sub(r"(\d)\.(\d)", r"\1,\2", SIX_BUS))


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    for length in range(0, SIX_BUS.rindex("]"), 23):
        refusal(tmp_path, SIX_BUS[:length])


def test_mat_files_hold_the_tables_in_a_struct_or_bare(tmp_path, six_bus, tables):
    for data in (mat({"mine": tables, "n": 3}), mat({"mpc": tables}, do_compression=True), mat(tables)):
        assert_same_grid(load(tmp_path, data, "case.mat"), six_bus)


def test_a_mat_table_of_one_row_stays_a_row(tmp_path, tables):
    grid = load(tmp_path, mat({"mpc": tables | {"gen": tables["gen"][:1]}}), "case.mat")
    assert grid.buses.generation_mw.tolist() == [260, 0, 0, 0, 0, 0]


def test_a_mat_file_that_cannot_be_used_says_why(tmp_path, tables):
    newer = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    for data, said in (
        (newer, "7.3 format"),
        (mat({"mpc": tables})[:-200], "is damaged"),
        (mat({"summer": tables, "winter": tables}), "several cases (summer and winter)"),
        (mat({"mpc": tables | {"bus": "none"}}), "`bus` is not a table"),
        (mat({"x": 1}), "lacks `baseMVA`"),
    ):
        assert said in refusal(tmp_path, data, "case.mat")


def test_a_mat_file_from_pypowers_savecase(tmp_path, six_bus, tables):
    assert_same_grid(load_grid(savecase(str(tmp_path / "case.mat"), dict(tables))), six_bus)


def test_of_several_cases_the_one_called_mpc_is_read(tmp_path, six_bus, tables):
    other = tables | {"gen": tables["gen"][:1]}
    grid = load(tmp_path, mat({"before": other, "mpc": tables | {"order": {"ext": other}}}), "case.mat")
    assert_same_grid(grid, six_bus)
    assert "and not before." in notes(grid)


def test_a_mat_file_in_octaves_text_format(tmp_path, six_bus, tables):
    text = "# Created by Octave\n# name: mpc\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 4\n"
    text += "# name: baseMVA\n# type: scalar\n100\n\n\n"
    for name in ("bus", "gen", "branch"):
        rows, columns = tables[name].shape
        text += f"# name: {name}\n# type: matrix\n# rows: {rows}\n# columns: {columns}\n"
        text += "".join(f" {' '.join(map(str, row))}\n" for row in tables[name].tolist()) + "\n\n"
    assert_same_grid(load(tmp_path, text, "case.mat"), six_bus)


FUBM = (DATA / "fubm_converters.m").read_text()


def test_converters_in_the_branch_table_are_refused(tmp_path):
    assert "AC/DC converters, which are not modelled: 2 branches (2 and 3)" in refusal(tmp_path, FUBM)


def test_a_dc_line_and_a_set_point_that_no_converter_betrays_get_warnings(tmp_path):
    grid = load(tmp_path, FUBM + "mpc.branch(:, 26) = 0;")
    said = {notice.code: notice.text for notice in grid.notices if notice.severity == "warning"}
    assert "branch 4 may be DC" in said["dc_branch_suspected"]
    assert "branch 2 keeps its shift" in said["flow_control_ignored"]


@pytest.mark.parametrize(
    "field", ["busDC", "dcbus", "convdc", "dcconv", "branchdc", "dcbranch", "vsc", "pst"]
)
def test_any_extension_that_holds_part_of_the_network_is_refused(tmp_path, field):
    assert f"(`{field}`), which are not modelled" in refusal(tmp_path, f"{SIX_BUS}\nmpc.{field} = [1 2];")
    assert len(load(tmp_path, f"{SIX_BUS}\nmpc.{field} = [];").branches) == 9
