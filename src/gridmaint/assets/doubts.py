"""Warnings for the values of an asset table that are legal, but hardly meant."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from gridmaint.assets.columns import UNITS
from gridmaint.assets.entries import Entry, figures
from gridmaint.base.wording import listing
from gridmaint.files.cells import Formatted, rows_named
from gridmaint.files.numerals import two_readings
from gridmaint.files.tables import Table, split_unit
from gridmaint.files.units import PERCENT, changes_size
from gridmaint.settings.year import HOURS_PER_YEAR

_FACTORS = ("random_factor", "overload_factor", "repair_factor")
_FAR_APART = 1000
_RATING_APART = 20  # from the case's; emergency and summer ratings differ by far less

_WORSE = "so maintenance would make things worse. For 30%, write 0.3 or 30%"
_ODD: list[tuple[str, Callable[[float], bool], str]] = [
    *((factor, lambda value: value > 1, f"is above 1 in {{}}, {_WORSE}") for factor in _FACTORS),
    (
        "outages_per_year",
        lambda rate: rate > 20,
        "is above 20 in {}. Check that it counts one year's outages",
    ),
    ("repair_hours", lambda hours: hours > 2 * HOURS_PER_YEAR, "is over two years in {}. Check its unit"),
    ("repair_hours", lambda hours: hours < 0.1, "is under six minutes in {}. Check that it is in hours"),
    ("outage_hours", lambda hours: hours > HOURS_PER_YEAR / 2, "is over half a year in {}. Check its unit"),
    ("age_years", lambda years: years > 110, "is over 110 years in {}. Check that it stands for no unknown"),
    ("install_year", lambda year: year <= 1905, "is before 1906 in {}. Check that it stands for no unknown"),
    ("rating_mw", lambda mw: mw > 20_000, "is above 20,000 MW in {}. Check that it is not in kW"),
    ("cost", lambda cost: cost == 0, "is 0 in {}, so that work is free. Leave an unknown cost empty"),
]
# Words in a header that suggest another quantity than the one that the column is read as.
_OTHER_QUANTITY = [
    (
        _FACTORS,
        r"reduc|improve|saving|effectiveness",
        "A factor is what remains: for a cut of 90%, write 0.1",
    ),
    (("outages_per_year",), r"mtbf|mttf|between", "The rate is one over the years between outages"),
    (("outages_per_year", "cost"), r"(/|per\b).*(?<![a-z])(km|mi|miles?)\b", "Multiply it by the length"),
]


def doubts_on_columns(table: Table, position: Mapping[str, int]) -> Iterator[str]:
    """What the headers and the way in which numbers are written give away."""
    for column, at in position.items():
        if column not in UNITS:
            continue
        header, unit = table.header[at], split_unit(table.header[at])[1]
        if unit not in UNITS[column] and changes_size(unit):
            fix = "Give the budget and other sums in it too" if column == "cost" else "Convert them"
            yield f"the numbers under {header!r} are read as {column} just as they stand, in that unit. {fix}"
        for columns, words, fix in _OTHER_QUANTITY:
            if column in columns and re.search(words, header.lower()):
                yield f"{header!r} is read as {column}, and may be something else. {fix}"

        read = table.number_column(at, UNITS[column], figures(position))
        given = [(row, value) for row, value in zip(table.rows, read.values, strict=True) if value]
        if column in _FACTORS and given and max(value for _, value in given) <= 0.01:
            shown = any("%" in str(row.cells[at]) or isinstance(row.cells[at], Formatted) for row, _ in given)
            if shown or "%" in header or unit in PERCENT:
                yield f"{header!r} is read in percent, and none is above 1%. For a factor of 0.3, write 30%"
        if "%" not in UNITS[column] and column != "age_years" and not read.proves_its_mark:
            for row, value in given:
                both = two_readings(cell) if isinstance(cell := row.cells[at], str) else None
                if both and value == float(both[0]):
                    yield (
                        f"{header} {cell!r} in row {row.number} is read as {both[0]}, and others like it. "
                        f"If it means {both[1]}, write the column without thousands marks"
                    )
                    break
    header = table.header[position["branch"]] if "branch" in position else ""
    counts = re.search("transformer|trafo|ordinal", header.lower()) and "from_bus" not in position
    if counts and any(map(str.isdecimal, table.texts(position["branch"]))):
        yield f"{header!r} is read as rows of the case's branch table. For the third transformer, write T3"
    if unseen := [row.number for row in table.rows if row.number in table.unseen_rows]:
        yield f"the plan may rest on {rows_named(unseen)}, which the sheet hides or strikes through"


def doubts_on_values(entries: Sequence[Entry], file_rating_mw: Mapping[Entry, float]) -> Iterator[str]:
    several_sheets = len({entry.table.sheet for entry in entries}) > 1

    def shown(column: str, *odd: Entry) -> str:
        return listing(
            (
                f"row {entry.row}{f' of {entry.table.sheet!r}' * several_sheets} "
                f"({getattr(entry, column):{'d' if column == 'install_year' else ',.10g'}})"
                for entry in odd
            ),
            5,
        )

    def giving(column: str) -> list[Entry]:
        return [entry for entry in entries if getattr(entry, column) is not None]

    for column, is_odd, warning in _ODD:
        # Work that is never done may well be priced at 0.
        used = (entry for entry in giving(column) if column != "cost" or entry.maintain != "never")
        if odd := [entry for entry in used if is_odd(getattr(entry, column))]:
            yield f"{column} {warning.format(shown(column, *odd))}"
    for column in ("cost", "crew_hours"):
        positive = [(value, entry) for entry in entries if (value := getattr(entry, column))]
        positive.sort(key=lambda pair: pair[0])
        if positive and positive[-1][0] >= _FAR_APART * positive[0][0]:
            ends = shown(column, positive[0][1], positive[-1][1])
            yield f"{column} differs a thousandfold or more between {ends}. Check that all are in one unit"
    if odd := [e for e in entries if (e.outages_per_year or 0) * (e.repair_hours or 0) > HOURS_PER_YEAR / 2]:
        yield (
            f"outages_per_year and repair_hours keep a branch out for over a third of the time in "
            f"{shown('repair_hours', *odd)}. Check their units"
        )
    odd = [
        entry
        for entry, rated_mw in file_rating_mw.items()
        # Cases write 9,900 MW and the like for no limit.
        if entry.rating_mw
        and 0 < rated_mw < 9000
        and abs(math.log(entry.rating_mw / rated_mw, _RATING_APART)) > 1
    ]
    if odd:
        yield (
            f"rating_mw is over {_RATING_APART} times larger or smaller than the case's rating in "
            f"{shown('rating_mw', *odd)}. Check that it is in MW"
        )
