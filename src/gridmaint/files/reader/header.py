"""A table's header: told from a title and from values, in one row, two or none, with any row of units."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from gridmaint.files.cells import TableRow, header_key, starts_with_digit
from gridmaint.files.measures import is_unit, split_unit, unit_in
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.times import is_stamp

HEADER_WITHIN_ROWS = 50
VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(e[-+]?\d+)? ?(mw|%)?", re.IGNORECASE)

_MAY_BE_A_NAME = re.compile(r"(?i:[a-z]|an|mi|mo|mill?|mio|amp|day|week|month|quarter)|[A-Z][a-z]{2}")
_UNIT_LABEL = re.compile(r"(?i)units?|uom|einheit|unité|")


class ColumnNames(NamedTuple):
    aliases: list[tuple[str, ...]]  # as in `InputTable`
    rows: list[TableRow]  # those that the header takes up; none if the table has no header
    first_row: int  # the number of the first row below it
    title: str


class HeaderFinder:
    """`headers` are what columns may be called. Those of a `numeric` table may be numbers, as buses are."""

    def __init__(self, headers: Sequence[str], numeric: bool) -> None:
        self._keys, self.numeric = {header_key(header) for header in headers} - {""}, numeric

    def knows(self, text: str) -> bool:
        return bool(text) and not self._keys.isdisjoint((header_key(text), header_key(split_unit(text)[0])))

    def likeliest(self, rows: Sequence[TableRow]) -> tuple[TableRow, tuple[int, int]]:
        """The header's main row, with the count of known headers in it and whatever breaks a tie."""
        if not self.numeric:
            scores = [(self._hits(row), sum(map(_is_word, row.texts))) for row in rows[:HEADER_WITHIN_ROWS]]
            return rows[scores.index(max(scores))], max(scores)
        sample = rows[: 2 * HEADER_WITHIN_ROWS]
        usual = _usual_row(sample)
        width, values = _filled(usual), _values(usual)
        candidates: list[tuple[tuple[bool, bool, int, int], TableRow]] = []
        among_values = False
        for row in sample:
            texts = row.texts
            reaches_end = any(texts[len(usual) - 1 :]) and _filled(texts) == width - 1
            if 2 * _filled(texts) <= width and not reaches_end:
                continue
            if candidates and _units(candidates[-1][1].texts, texts, usual) and self._hits(row) < 2:
                continue
            heads = any(
                _is_word(text) and starts_with_digit(below) for text, below in zip(texts, usual, strict=False)
            )
            names_one = any(_is_word(text) and self.knows(text) for text in texts)
            names_one = names_one and (heads or not any(map(is_stamp, texts)))
            # A header may still follow a title such as `Year, 2020`.
            if among_values and (
                not names_one or len(candidates) > 3 or re.match("(?i)total|sum", "".join(texts))
            ):
                break
            candidates.append(((names_one, heads, self._hits(row), _filled(texts) - _values(texts)), row))
            among_values |= _values(texts) >= max(values, 1)
        (_, _, hits, _), row = max(candidates, key=lambda candidate: candidate[0])
        return row, (hits, len(sample) * values)

    def names(self, rows: Sequence[TableRow], main: TableRow) -> ColumnNames:
        """The columns' names, from the main row and from those beside it."""
        at = rows.index(main)
        usual = _usual_row(rows[at + 1 :][: 2 * HEADER_WITHIN_ROWS] or [main])
        title = " ".join(text for row in rows[:at] for text in row.texts)
        if self.numeric and self._is_values(main, usual):
            return ColumnNames([("",)] * len(main.cells), [], main.number, title)
        block, below = [main], list(rows[at + 1 : at + 3])
        if below and not _units(main.texts, below[0].texts, usual) and self._continues(main, below[0], usual):
            block.append(below.pop(0))
        elif at and self._heads(rows[at - 1], main):
            block.insert(0, rows[at - 1])
        names: list[tuple[str, ...]] = self._joined(*block) if len(block) > 1 else list(zip(main.texts))
        if below and (units := _units(block[-1].texts, below[0].texts, usual)):
            block.append(below[0])
            for column, unit in enumerate(units[: len(names)]):
                names[column] = tuple(f"{name} ({unit})" if name and unit else name for name in names[column])
        return ColumnNames(names, block, block[-1].number + 1, title)

    def _hits(self, row: TableRow) -> int:
        return sum(map(self.knows, set(row.texts)))

    def _is_values(self, row: TableRow, usual: Sequence[str]) -> bool:
        pairs = [
            (text, like) for text, like in zip(row.texts, usual, strict=False) if starts_with_digit(like)
        ]
        if not pairs or not all(starts_with_digit(text) for text, _ in pairs):
            return False
        return not self._hits(row) or any(is_stamp(text) and is_stamp(like) for text, like in pairs)

    def _continues(self, upper: TableRow, lower: TableRow, usual: Sequence[str]) -> bool:
        """Whether the row below is a second row of the header: it has words where the others have numbers."""
        over_numbers = [text for text, like in zip(lower.texts, usual, strict=False) if VALUE.fullmatch(like)]
        if not any(map(_is_word, over_numbers)) or any(map(starts_with_digit, lower.texts)):
            return self.numeric and self._holds_ids(upper, lower, usual)
        fresh = [text for text in lower.texts if text not in upper.texts]
        return _filled(fresh) > 0 and (_leaves_open(upper, lower) or any(map(self.knows, fresh)))

    def _holds_ids(self, upper: TableRow, lower: TableRow, usual: Sequence[str]) -> bool:
        """Whether a row with no time in it tells apart the loads of one bus."""
        timeless = is_stamp(usual[0]) and not any(map(str.isdigit, lower.texts[0]))
        return timeless and _leaves_open(upper, lower) and all(len(text) < 3 for text in lower.texts[1:])

    def _heads(self, upper: TableRow, lower: TableRow) -> bool:
        """Whether the row above is part of the header. A title starts in the first column."""
        texts = upper.texts
        if upper.number != lower.number - 1 or not any(texts[1:]) or any(map(is_stamp, texts)):
            return False
        if _leaves_open(lower, upper) and not (texts[0] and _filled(texts) == 2 < _filled(lower.texts) - 1):
            return True
        named = any(
            self.knows(name) and name not in lower.texts
            for names in self._joined(upper, lower)
            for name in names
        )
        return not texts[0] and (named or any(unit_in(text, ["time", "rate"]) for text in texts))

    def _joined(self, upper: TableRow, lower: TableRow) -> list[tuple[str, ...]]:
        """A cell of the upper row spans the empty ones after it, as far as a column that has its own name."""
        names, group, counts = list[tuple[str, ...]](), "", Counter(lower.texts)
        for above, own in zip_longest(upper.texts, lower.texts, fillvalue=""):
            stands_alone = not own or (self.knows(own) and counts[own] == 1 and not self.numeric)
            group = above or ("" if stands_alone else group)
            parts = dict.fromkeys([f"{group} {own}".strip() if group != own else own, own, group])
            names.append(tuple(filter(None, parts)) or ("",))
        return names


def _usual_row(rows: Sequence[TableRow]) -> list[str]:
    """A row of values, cut after its last filled cell."""
    texts = [row.texts for row in (rows if len(rows) < 12 else rows[len(rows) // 2 :][:5])]
    counts = [_values(row) for row in texts]
    count = statistics.median_high([count for count in counts if count] or [0])
    usual = next(row for row, own in zip(texts[::-1], counts[::-1], strict=True) if own == count)
    return usual[: max((at for at, text in enumerate(usual, start=1) if text), default=1)]


def _leaves_open(row: TableRow, other: TableRow) -> bool:
    """Whether a row has a blank or a repeated name in a column of which the other row says something."""
    counts = Counter(row.texts)
    pairs = list(zip_longest(row.texts, other.texts, fillvalue=""))
    return any(said and (not text or counts[text] > 1) for text, said in pairs[1:])


def _units(names: Sequence[str], texts: Sequence[str], usual: Sequence[str]) -> list[str]:
    """The unit of each column, if these texts are a row of units. The first may be a label."""
    units = [
        "" if text == name or text.lower() in NO_VALUE else re.sub(r"^[(\[]\s*(.*?)\s*[)\]]$", r"\1", text)
        for name, text in zip_longest(names, texts, fillvalue="")
    ]
    labelled = _UNIT_LABEL.fullmatch(units[0])
    known = [
        (is_unit(unit) or f"[{unit}]" in texts or f"({unit})" in texts)
        and bool(not _MAY_BE_A_NAME.fullmatch(unit) or (labelled and VALUE.fullmatch(like)))
        for unit, like in zip_longest(units[len(units) > 1 :], usual[len(units) > 1 :], fillvalue="")
        if unit
    ]
    if 2 * sum(known) < max(len(known), 1) or any(
        re.fullmatch(r"T?[-+]?\d[-\d.,: ]*", unit) for unit in units
    ):
        return []
    return ["" if labelled else units[0], *units[1:]]


def _is_word(text: str) -> bool:
    return any(map(str.isalpha, text)) and not VALUE.fullmatch(text) and not is_stamp(text)


def _filled(texts: Sequence[str]) -> int:
    return sum(map(bool, texts))


def _values(texts: Sequence[str]) -> int:
    return sum(VALUE.fullmatch(text) is not None for text in texts)
