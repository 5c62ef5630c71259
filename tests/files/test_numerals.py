import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridmaint.files.numerals import decimal_marks, read_number
from gridmaint.files.units import MONEY

UNITS = MONEY | {"%", "mw"}
TYPED = {
    "1e-3": 0.001, "1,5E+03": 1500, "1.234e2": 123.4, "0.7 %": 0.007, "0,3%": 0.003, "0,125": 0.125,
    ".5": 0.5, "5.": 5, "1234,567": 1234.567, "$1,200.50": 1200.5, "1.200,50 €": 1200.5,
    "1'200.5": 1200.5, "1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567, "EUR 40": 40,
    "-$5": -5, "$-5": -5, "−2": -2, "+2": 2, "175 MW": 175, "１２": 12, "007": 7, "1\u202f200": 1200,
}  # fmt: skip


@pytest.mark.parametrize("text", TYPED)
@pytest.mark.parametrize("mark", [None, ".", ","])
def test_a_number_that_can_mean_one_thing_means_it_under_any_mark(text, mark):
    assert read_number(text, mark, UNITS)[0] == TYPED[text]


@pytest.mark.parametrize(
    "text",
    ["1.2k", "5 kW", "about 5", "<5", "1-2", "1 2", "1,2,3", "01.02.2024", "10³", "1½", "(5)", "--5", "inf",
     "1e999", "#DIV/0!", "1_000", "TRUE"],
)  # fmt: skip
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        read_number(text, ".", UNITS)


def test_a_number_that_can_mean_two_things_needs_the_mark():
    assert [read_number("1,234", mark)[0] for mark in ".,"] == [1234, 1.234]
    with pytest.raises(ValueError, match=r"could mean 1\.234 or 1234"):
        read_number("1,234", None)


def test_only_numbers_that_can_mean_one_thing_prove_a_mark():
    assert decimal_marks(["1,234", "1.234", "12", "01.02.2024"]) == set()
    assert decimal_marks(["0,5"]) == decimal_marks(["1.234.567"]) == {","}


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back_exactly_with_either_mark(value):
    assert read_number(repr(value), ".")[0] == read_number(repr(value).replace(".", ","), ",")[0] == value
