import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.matpower.matlab.script import read_fields

START = "function mpc = example\nmpc.t = [1 2 3; 4 5 6];\n"


def table_after(code):
    return read_fields(START + code, wanted=["t"])["t"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2, 3 -4 + 1]", [[-1, 3, -3]]),
        ("[(1 -2) (3)]", [[-1, 3]]),
        ("[pi (2)]", [[np.pi, 2]]),
        ("[135/sqrt(9) 1e3 1.5D-1 .5 2. -Inf]", [[45, 1000, 0.15, 0.5, 2, -np.inf]]),
        ("[-2^2, 2^-1, 2^3^2, 8/2/2, 1+2*3, ~0+1]", [[-4, 0.5, 64, 2, 7, 2]]),
        ("[1 2 ... ] is ignored here\n 3]", [[1, 2, 3]]),
        ("[1 2]' % it's a transpose", [[1], [2]]),
        ("6./[1 2].^2", [[6, 1.5]]),
        ("[1:3, 6:-3:0]", [[1, 2, 3, 6, 3, 0]]),
        ("[mpc.t; 7 8 9]", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("mpc.t(end, [1 end])", [[4, 6]]),
        ("mpc.t(mpc.t(:, 1) > 1 & true, 2:end)", [[5, 6]]),
        ("find(mpc.t == 2)", [[3]]),
        ("ones(size(mpc.t, 1), 1)", [[1], [1]]),
    ],
)
def test_expressions_have_matlabs_values(expression, expected):
    np.testing.assert_allclose(table_after(f"mpc.t = {expression}"), expected)
    assert table_after(f"mpc.t = {expression}").shape == np.shape(expected)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("define_constants; mpc.t(:, [BUS_I, PD]) = mpc.t(:, [BUS_I PD]) * 10;", [[10, 2, 30], [40, 5, 60]]),
        ("[~, B, ...\n C] = idx_gen; mpc.t(1, [B C]) = 0;", [[1, 0, 0], [4, 5, 6]]),
        ("old = mpc.t; old(1, 1) = 9;", [[1, 2, 3], [4, 5, 6]]),
        ("mpc.t(end + 1, :) = [7; 8; 9];", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("mpc.t(1, :) = [];", [[4, 5, 6]]),
        ("v = [7 8 9]; mpc.t = v(end);", [[9]]),
        ("on = 0;\nif on\n for k = 1:2\n mpc = scale(mpc);\n end\n mpc.t = 0;\nend", [[1, 2, 3], [4, 5, 6]]),
        ("if 0, mpc.t = 1; elseif 2 > 1, mpc.t = 2; else, mpc.t = 3; end", [[2]]),
        ("if 0\n if 1, mpc.t = 1; else, mpc.t = 2; end\nelse\n mpc.t = 3;\nend", [[3]]),
        ("if 0, return; end\nmpc.t = 1; return; mpc.t = 2;", [[1]]),
        ("mpc.t = 1;\nend\nfunction mpc = unused(mpc)\nmpc.t = 2;\nend", [[1]]),
        ("mpc.t = 1;\n%{\n%{\n%}\nmpc.t = 2;\n%}", [[1]]),
        ("mpc.cost = fit(mpc.t); disp('done'); mpc.t = 1;", [[1]]),
    ],
)
def test_statements_leave_what_matlab_would(code, expected):
    assert table_after(code).tolist() == expected


@pytest.mark.parametrize(
    ("code", "line", "said"),
    [
        ("mpc = scale_load(2, mpc);", 3, "cannot tell what this makes of `mpc`"),
        ("\nfix_tables;", 4, "cannot tell what this does"),
        ("for k = 1:2\n mpc.t(k, 1) = 0;\nend", 3, "does not follow `for`"),
        ("x = evalc('mpc.t = 0');", 3, "does not follow `evalc`"),
        ("mpc.('t') = 0;", 3, "cannot tell"),
        ("mpc(1).t = 0;", 3, "cannot tell"),
        ("mpc.t(1, 1) *= 2;", 3, "cannot tell"),
        ("clear", 3, "cannot tell"),
        ("k = rand(1);\nj = k;\nmpc.t = mpc.t * j;", 3, "`rand` is not"),
        ("if nargin > 0\n mpc.t = 0;\nend", 3, "`nargin` is not"),
        ("if 0\n mpc.t = 0;", 3, "has no `end`"),
        ("mpc.t = mpc.t * mpc.t';", 3, "matrix algebra"),
        ("mpc.t = abs(sqrt(-1));", 3, "not a real number"),
        ("mpc.t = mpc.t(3, 1);", 3, "outside the table"),
        ("mpc.t(0, 1) = 1;", 3, "whole number from 1"),
        ("mpc.t(:, 1) = [1 2 3];", 3, "differ in size"),
        ("mpc.t = [1 2 ...\n 3\n 4 5\n 6 7 8];", 5, "has 2 values where the others have 3"),
        ("mpc.t = [1 2\n 3 4MW];", 4, "`MW]` is not expected"),
        ("mpc.t = [1 2.5.1];", 3, "`.1]` is not expected"),
        ("mpc.t = [1,,2];", 3, "not expected"),
        ("mpc.t = [1 0,5 2\n 3 0,7 4];", 3, "`0,5` may be one number or two"),
        ("mpc.other = [1 2\n 3", 3, "`[` is never closed"),
        ("%{\nmpc.t = 0;", 3, "never ends"),
        ("mpc.t = 1:1e12;", 3, "the limit"),
        ("mpc.t(1e6, 1e6) = 1;", 3, "the limit"),
        ("mpc.t = " + "(" * 500 + "1" + ")" * 500, 3, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_not_understood_is_refused_by_line(code, line, said):
    with pytest.raises(GridmaintError, match=rf"^line {line}\b.*{re.escape(said)}"):
        table_after(code)


PIECES = [
    *"()[]{},;:=+-*/^'~&| \n",
    "mpc.t",
    "end",
    "if ",
    "else",
    "1",
    "0",
    "2.5",
    "Inf",
    "'a'",
    "find",
    "zeros",
]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(["", "mpc.t = ", "mpc.t("]), st.lists(st.sampled_from(PIECES), max_size=10))
def test_any_text_gives_a_table_or_a_line_number(start, pieces):
    try:
        assert table_after(start + "".join(pieces)).ndim == 2
    except GridmaintError as error:
        assert str(error).startswith("line ")
