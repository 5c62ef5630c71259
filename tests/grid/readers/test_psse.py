from importlib.util import find_spec

import numpy as np
import pytest
from pytest import approx

from gridmaint.grid.load import load_grid
from tests.grid.cases import DATA, assert_same_grid, branch, bus, edited, load, m_text, notes, refusal, unit
from tests.grid.oracle import matpower_folder

RAW = """\
0, 100.0, 33, 0, 0, 50.0 / an invented grid
Bob's title

1,'NORTH/A, 1', 230.0, 3
2,'EAST', 230.0, 1
3,'TOWN', 115.0, 1
4,'MILL', 20.0, 1
0 / END OF BUS DATA
2,'1 ',1,1,1, 30.0, 0, 6.0, 0, 4.0
3,'1 ',1,,, 80.0
3,'2 ',0,,, 500.0
4,'1 ',1,,, 20.0
0 / END OF LOAD DATA
3,'1 ',1, 2.0, 0
0 / END OF FIXED SHUNT DATA
1,'1 ', 142.0, 0, 99, -99, 1.0, 0, 100, 0, 1, 0, 0, 1, 1, 100, 250.0, 0
2,'1 ', 50.0, 0, 99, -99, 1.0, 0, 100, 0, 1, 0, 0, 1, 0, 100, 60.0, 0
0 / END OF GENERATOR DATA
1, -2,'1 ', 0.01, 0.1, 0, 120.0, 0, 0, 0, 0, 0, 0, 1
1, 2,'2 ', 0.01, 0.1, 0, 120.0, 0, 0, 0, 0, 0, 0, 0
0 / END OF BRANCH DATA
1, 3, 0,'1 ', 1, 1, 1, 0, 0, 2,'', 1
0, 0.2, 100.0
1.05, 0, 3.0, 90.0
0.98, 0
2, 3, 4,'1 ', 1, 1, 1, 0, 0, 2,'', 1
0, 0.30, 100.0, 0, 0.50, 100.0, 0, 0.40, 100.0
1.0, 0, 0, 70.0
1.0, 0, 0, 60.0
1.0, 0, 0, 30.0
0 / END OF TRANSFORMER DATA
Q
"""
TWO_WINDINGS = "1, 1, 1, 0, 0, 2,'', 1\n0, 0.2, 100.0\n1.05, 0, 3.0, 90.0\n0.98, 0\n"
SAME_AS_MATPOWER = m_text(
    [bus(1), bus(2, 40), bus(3, 80, shunt=2), bus(4, 20), bus(5)],
    [unit(1, 142, 250)],
    [
        branch(1, 2, rating=120),
        branch(1, 2, status=0),
        branch(1, 3, x=0.2 * 0.98**2, rating=90, tap=1.05 / 0.98, shift=3),
        branch(2, 5, x=0.1, rating=70, tap=1),
        branch(3, 5, x=0.2, rating=60, tap=1),
        branch(4, 5, x=0.3, rating=30, tap=1),
    ],
)


def revision(number):
    text = edited(RAW, ", 33,", f", {number},")
    if number < 31:
        text = edited(text, "3,'1 ',1, 2.0, 0\n0 / END OF FIXED SHUNT DATA\n", "")
        return edited(text, "115.0, 1", "115.0, 1, 2.0")
    if number >= 34:
        text = edited(text, " 120.0, 0, 0,", " '', 120.0," + " 0," * 11)
        text = edited(text, "0 / END OF BRANCH DATA\n", "0 / END OF BRANCH DATA\n0\n@! I, J, K\n")
        text = edited(text, "4,'1 ',1,,, 20.0", "4,'1 ',1,,, 25.0,,,,,,,,, 5.0, 0, 1")
    if number == 35:
        text = "@!IC,SBASE,REV\n" + edited(text, "title\n\n", "title\n\nGENERAL, THRSHZ=0.0001\n0 / END\n")
        text = edited(text, "1.0, 0, 100,", "1.0, 0, 0, 100,")
    return text


def with_later_sections(**records):
    order = [
        "area",
        "two_terminal",
        "vsc",
        "correction",
        "multi",
        "sections",
        "zone",
        "transfer",
        "owner",
        "facts",
    ]
    return edited(RAW, "Q\n", "".join(records.get(name, "") + "0\n" for name in order))


FORMS = {f"revision {number}": revision(number) for number in range(30, 36)} | {
    "revision in the comment": edited(revision(29), ", 29, 0, 0, 50.0 /", " / PSS/E-29.0"),
    "blanks for commas": edited(RAW, ",,,", ",1,1,").replace(",", " "),
    "kV and the unit's own base": edited(
        RAW, TWO_WINDINGS, "2, 2, 1, 0, 0, 2,'', 1\n0, 0.1, 50.0\n241.5, 0, 3.0, 90.0\n112.7, 0\n"
    ),
    "nominal voltages and losses": edited(
        RAW, TWO_WINDINGS, "3, 3, 1, 0, 0, 2,'', 1\n3.75E6, 0.125, 50.0\n1.0, 241.5, 3.0, 90.0\n0.98, 0\n"
    ),
    "a revision that only the buses show": edited(RAW, ", 33, 0, 0, 50.0", "").replace(
        "230.0, 3", "230.0, 3, 1, 1, 1, 1.0, 0.0"
    ),
    "comment lines": "@! by hand\n" + edited(RAW, "\n3,'1 ',1,,,", "\n/ Bob's\n@! I, ID\n\n3,'1 ',1,,,"),
    "no titles": edited(RAW, "Bob's title\n\n", ""),
    "double quotes": RAW.replace("'", '"'),
    "commas that a spreadsheet adds": "".join(f"{line},,,\n" for line in RAW.splitlines()),
    "no closing Q": with_later_sections(),
    "Windows": RAW.replace("EAST", "Liège").replace("\n", "\r\n").encode("cp1252"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_grid_written_out_for_matpower(tmp_path, form):
    assert_same_grid(load(tmp_path, FORMS[form], "case.raw"), load(tmp_path, SAME_AS_MATPOWER))


@pytest.mark.parametrize(("status", "closed"), [(0, []), (2, [4, 6]), (3, [4, 5]), (4, [5, 6])])
def test_a_three_winding_status_opens_its_winding(tmp_path, status, closed):
    grid = load(tmp_path, edited(RAW, "'', 1\n0, 0.30", f"'', {status}\n0, 0.30"), "case.raw")
    assert grid.branches.number.tolist() == [1, 3, *closed]


def test_tabs_that_may_stand_for_empty_cells_get_a_warning(tmp_path):
    grid = load(tmp_path, RAW.replace(",", "\t"), "case.raw")
    assert "one gap between fields (line 10, 11 and 12)" in grid.warnings[0]


def test_a_switching_device_is_a_line(tmp_path):
    device = "3, 4,'S1', 0.0001, 40.0," + " 0," * 11 + " 1, 1, 1, 2,'Tie'\n"
    grid = load(tmp_path, edited(revision(34), "BRANCH DATA\n", "BRANCH DATA\n" + device), "case.raw")
    tie = grid.branches
    assert (tie.circuit[1], tie.name[1], tie.file_rating_mw[1], tie.susceptance_mw[1]) == (
        "S1",
        "Tie",
        40,
        1e6,
    )
    assert "1 switching device" in notes(grid)


@pytest.mark.parametrize(
    "records",
    [
        {"two_terminal": "'A', 1, 5.0, 15.0, 500.0\n1, 2\n4, 2\n'B', 0, 5.0, 99.0, 500.0\n1, 2\n4, 2\n"},
        {"two_terminal": "'A', 2, 5.0, 30.0, 500.0\n1, 2\n4, 2\n"},
        {"vsc": "'A', 1, 0.7\n4, 2, 1, 15.0\n1, 1, 1, 320.0\n"},
        {"vsc": "'A', 1, 0.7\n4, 1, 1, 320.0\n1, 2, 1, -15.0\n"},
        {"vsc": "'A', 1, 0.7\n4, 2, 1, 15.0\n1, 2, 1, -16.0\n'B', 1, 0.7\n4, 2, 1, 9.0\n1, 0, 1, 320.0\n"},
    ],
)
def test_a_dc_link_carries_15_of_the_mills_20_mw(tmp_path, records):
    assert load(tmp_path, with_later_sections(**records), "case.raw").branches.base_flow_mw[-1] == approx(-5)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (edited(RAW, ", 33,", ", 36,"), "revision 36 is not read"),
        ("1" + edited(RAW, "4,'MILL', 20.0, 1\n", "")[1:], "changes to another case"),
        (edited(RAW, "80.0", "80MW"), "line 10, field 6 (PL): found `80MW`"),
        (edited(RAW, "4,'1 ',1,,,", "9,'1 ',1,,,"), "line 12, field 1 (bus)"),
        (edited(RAW, "'EAST'", "'EAST"), "line 5: a quote is never closed"),
        (edited(RAW, "1.0, 0, 0, 30.0\n", ""), "line 26: this entry needs 5 lines"),
        (edited(RAW, "1, -2,", "1, 5,"), "line 19, field 2 (bus)"),
        (edited(RAW, "0 / END OF LOAD DATA\n", ""), "even an empty one, ends with a `0`"),
        (edited(RAW, "230.0, 3", "230.0, 1"), "has units only at load buses"),
        (with_later_sections(vsc="'A', 1, 0.7\n4, 2, 1, 15.0\n1, 2, 1, 15.0\n"), "do not balance"),
        (RAW.replace(",", ";"), "line 1: has semicolons"),
        (RAW[: RAW.index("1, 2,'2 '")], "stops in its branch data"),
        (with_later_sections(multi="'M', 0, 0, 0, 1\n"), "line 36: a multi-terminal DC line"),
        (with_later_sections(facts="'F', 1, 2, 1\n"), "line 41: a series FACTS device"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_fault_is_refused_by_its_place(tmp_path, text, said):
    assert said in refusal(tmp_path, text, "case.raw")


@pytest.mark.skipif(not find_spec("matpower"), reason="the matpower package is not installed")
@pytest.mark.parametrize("name", ["t_psse_case2", "t_case9_save2psse"])
def test_flows_match_matpowers_own_conversion(name):
    raw, converted = (load_grid(matpower_folder() / "lib" / "t" / f"{name}{end}") for end in (".raw", ".m"))
    assert np.sort(raw.branches.base_flow_mw) == approx(np.sort(converted.branches.base_flow_mw), abs=1e-3)


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("'O'NEIL'", "O'NEIL"),
        ("'BANK '1''", "BANK '1'"),
        ("'BANK ''1'''", "BANK '1'"),
        ("'ST JAMES' PARK'", "ST JAMES' PARK"),
        ("'L'EAU, 1/2'", "L'EAU, 1/2"),
        ('"KING\'S"', "KING'S"),
        ("'6\" DUCT'", '6" DUCT'),
        ("BARE", "BARE"),
    ],
)
def test_quotes_in_a_name_shift_no_field(tmp_path, written, name):
    text = edited(RAW, "'', 1\n0, 0.2,", f"{written}, 0 / it's 'open'\n0, 0.2,").replace("'EAST'", written)
    grid = load(tmp_path, text, "case.raw")
    assert (grid.buses.name[1], grid.branches.number.tolist()) == (name, [1, 4, 5, 6])


def test_every_kind_of_shunt_and_machine_is_demand(tmp_path):
    machine = "4,'1',1,1,2,1,1,1,1,1, 10.0, 20.0, 2, 7.0\n"
    text = with_later_sections() + f"0\n0\n{machine}0\nQ\n"
    text = edited(text, "120.0, 0, 0, 0, 0, 0, 0,", "120.0, 0, 0, 0.01, 0, 0.02, 0,")  # one line is open
    text = edited(text, "1, 3, 0,'1 ', 1, 1, 1, 0,", "1, 3, 0,'1 ', 1, 1, 2, 5E5,")
    assert load(tmp_path, text, "case.raw").buses.demand_mw == approx([1.5, 42, 82, 27, 0])


@pytest.mark.parametrize(
    ("table", "factor"), [("1, 1.0, 1.0, 1.1, 1.4", 1.2), ("1, -9.0, 2.0, 0.0, 1.0, 9.0, 2.5", 1.5)]
)
def test_a_correction_table_scales_the_reactance_by_ratio_or_by_angle(tmp_path, table, factor):
    text = edited(with_later_sections(correction=table + "\n"), "3.0, 90.0", "3.0, 90.0" + ", 0" * 9 + ", 1")
    reactance_pu = 100 / load(tmp_path, text, "case.raw").branches.susceptance_mw[1]
    assert reactance_pu == approx(0.2 * 1.05 * 0.98 * factor)


@pytest.mark.parametrize(
    ("old", "new", "flows_mw"),
    [
        ("'CB',2,0", "'CB',2,1", [30, 30, 60]),
        ("'CB',2,0", "'CB',2,2", [30, 30, 60]),  # stuck closed
        ("3,1,'L'", "3,2,'L'", [0, 0, 90]),
        ("2,'B',3,1,1,0", "2,'B',3,0,1,0", [90, 90]),  # the node is out of service
    ],
)
def test_breakers_and_nodes_decide_what_a_bus_joins(tmp_path, old, new, flows_mw):
    text = edited((DATA / "grids" / "raw_substation_open_breaker.raw").read_text(), old, new)
    assert load(tmp_path, text, "case.raw").branches.base_flow_mw == approx(flows_mw, abs=1e-9)
