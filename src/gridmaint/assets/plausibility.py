"""Warnings for the values of a table that are legal, but hardly meant."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter

from gridmaint.assets.columns import CHANCES, COSTS, FACTORS, QUANTITIES
from gridmaint.assets.entries import Entry, figures
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import listing
from gridmaint.files.cells import Formatted, rows_named
from gridmaint.files.numerals import two_readings
from gridmaint.files.reader import InputTable
from gridmaint.files.units import SCALED_MONEY
from gridmaint.settings.year import HOURS_PER_YEAR

_FAR_APART = 1000
_RATING_APART = 20  # from the case's; emergency and summer ratings differ by far less

_WORSE = "so maintenance would make things worse. For 30%, write 0.3 or 30%"
_ODD: list[tuple[str, Callable[[float], bool], str]] = [
    *((factor, lambda value: value > 1, f"is above 1 in {{}}, {_WORSE}") for factor in FACTORS),
    *(
        (chance, lambda value: value > 0.3, "is above 0.3 in {}. Check that it is not in per cent")
        for chance in CHANCES
    ),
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
        FACTORS,
        r"reduc|improve|saving|effectiveness",
        "A factor is what remains: for a cut of 90%, write 0.1",
    ),
    (("outages_per_year",), r"mtbf|mttf|between", "The rate is one over the years between outages"),
    (
        ("unavailability",),
        r"(?<!un)(?<!non.)(?<!non)availab",
        "It is the share of the time that a unit is out",
    ),
]


def odd_columns(table: InputTable, position: Mapping[str, int]) -> Iterator[Notice]:
    """What the headers and the way in which numbers are written give away."""
    for column, at in position.items():
        if column not in QUANTITIES:
            continue
        header, unit = table.header[at], table.unit(at, QUANTITIES[column])
        yield from table.unit_notices([at], QUANTITIES[column])
        if unit and column in COSTS and SCALED_MONEY.fullmatch(unit.written.lower()):
            text = f"{header!r} is read as it stands, in {unit.written}. "
            text += "Give the budget and other sums in it too"
            yield warning("scaled_money", text)
        for columns, words, fix in _OTHER_QUANTITY:
            if column in columns and re.search(words, header.lower()):
                yield warning(
                    "other_quantity", f"{header!r} is read as {column}, and may be something else. {fix}"
                )

        read = table.number_column(at, QUANTITIES[column], figures(position))
        given = [(row, value) for row, value in zip(table.rows, read.values, strict=True) if value > 0]
        if column in FACTORS and given and max(value for _, value in given) <= 0.01:
            shown = any("%" in str(row.cells[at]) or isinstance(row.cells[at], Formatted) for row, _ in given)
            if shown or (unit and unit.size == 0.01):
                text = f"{header!r} is read in percent, and none is above 1%. For a factor of 0.3, write 30%"
                yield warning("small_percentages", text)
        if (
            QUANTITIES[column].keys().isdisjoint({"share", "length"})
            and not column.endswith("_years")
            and not read.proves_its_mark
        ):
            for row, value in given:
                both = two_readings(cell) if isinstance(cell := row.cells[at], str) else None
                if both and math.isclose(value, float(both[0]) * (unit.size if unit else 1)):
                    yield warning(
                        "decimal_mark",
                        f"{header} {cell!r} in row {row.number} is read as {both[0]}, and others like it. "
                        f"If it means {both[1]}, write the column without thousands marks",
                    )
                    break
    header = table.header[position["branch"]] if "branch" in position else ""
    counts = re.search("transformer|trafo|ordinal", header.lower()) and "from_bus" not in position
    if counts and any(map(str.isdecimal, table.texts(position["branch"]))):
        text = f"{header!r} is read as rows of the case's branch table. For the third transformer, write T3"
        yield warning("branch_or_ordinal", text)
    if unseen := [row.number for row in table.rows if row.number in table.unseen_rows]:
        text = f"the plan may rest on {rows_named(unseen)}, which the sheet hides or strikes through"
        yield warning("hidden_rows", text)


def odd_values(entries: Sequence[Entry]) -> Iterator[Notice]:
    for column, is_odd, text in _ODD:
        used = (entry for entry in entries if _is_used(entry, column))
        if odd := [
            entry for entry in used if (value := getattr(entry, column)) is not None and is_odd(value)
        ]:
            yield warning("odd_value", f"{column} {text.format(_shown(column, odd, entries))}")
    for column in ("cost", "crew_hours"):
        positive = sorted(filter(size := attrgetter(column), entries), key=size)
        if positive and size(positive[-1]) >= _FAR_APART * size(positive[0]):
            ends = _shown(column, [positive[0], positive[-1]], entries)
            text = f"{column} differs a thousandfold or more between {ends}. Check that all are in one unit"
            yield warning("values_far_apart", text)
    if odd := [e for e in entries if (e.outages_per_year or 0) * (e.repair_hours or 0) > HOURS_PER_YEAR / 2]:
        yield warning(
            "mostly_out",
            f"outages_per_year and repair_hours mean an outage for over a third of the time in "
            f"{_shown('repair_hours', odd, entries)}. Check their units",
        )


def odd_ratings(file_rating_mw: Mapping[Entry, float]) -> Iterator[Notice]:
    odd = [
        entry
        for entry, rated_mw in file_rating_mw.items()
        # Cases write 9,900 MW and the like for no limit.
        if entry.rating_mw
        and 0 < rated_mw < 9000
        and abs(math.log(entry.rating_mw / rated_mw, _RATING_APART)) > 1
    ]
    if odd:
        yield warning(
            "odd_rating",
            f"rating_mw is over {_RATING_APART} times larger or smaller than the case's rating in "
            f"{_shown('rating_mw', odd, file_rating_mw)}. Check that it is in MW",
        )


def _is_used(entry: Entry, column: str) -> bool:
    """Work that is never done may well be priced at 0, and a unit's unavailability stands for its rates."""
    if column == "cost":
        return entry.maintain != "never"
    return column == "unavailability" or entry.unavailability is None


def _shown(column: str, odd: Iterable[Entry], among: Iterable[Entry]) -> str:
    several_sheets = len({entry.table.sheet for entry in among}) > 1
    places = (
        f"row {entry.row}{f' of {entry.table.sheet!r}' * several_sheets} "
        f"({getattr(entry, column):{'d' if column == 'install_year' else ',.10g'}})"
        for entry in odd
    )
    return listing(places, 5)
