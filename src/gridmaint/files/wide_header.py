"""The header of a wide table. It may be all numbers, as buses are, so a row of values may look like it."""

import csv
import io
import re
import statistics
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from gridmaint.base.errors import GridmaintError
from gridmaint.files.asides import is_sum_label
from gridmaint.files.cells import Row, starts_with_digit
from gridmaint.files.sheets import Header
from gridmaint.files.tables import HEADER_WITHIN_ROWS, Layout, header_key, split_unit, with_units

_SAMPLE_ROWS = 2 * HEADER_WITHIN_ROWS
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(e[-+]?\d+)? ?(mw|%)?", re.IGNORECASE)


def find_wide_header(rows: Sequence[Row], known: set[str]) -> Header:
    """The likeliest header among the wide rows down to the first row of values. `known` holds header keys."""
    sample = rows[:_SAMPLE_ROWS]
    usual = _usual_row(sample)
    width, values = _filled(usual), _values(usual)

    def is_known(text: str) -> bool:
        return bool(text) and not known.isdisjoint((header_key(text), header_key(split_unit(text)[0])))

    def is_word(text: str) -> bool:
        return any(map(str.isalpha, text)) and not _VALUE.fullmatch(text)

    candidates: list[tuple[tuple[bool, bool, int, int], Row]] = []
    among_values = False
    for row in sample:
        texts = row.texts
        reaches_end = any(texts[len(usual) - 1 :]) and _filled(texts) == width - 1
        if 2 * _filled(texts) <= width and not reaches_end:
            continue
        if candidates and with_units(candidates[-1][1].texts, texts):
            continue
        names_one = any(is_word(text) and is_known(text) for text in texts)
        # A header may still follow a title such as `Year, 2020`.
        if among_values and (not names_one or is_sum_label(next(filter(None, texts))) or len(candidates) > 3):
            break
        heads_values = any(
            is_word(text) and starts_with_digit(below) for text, below in zip(texts, usual, strict=False)
        )
        hits = len({text for text in texts if is_known(text)})
        candidates.append(((names_one, heads_values, hits, _filled(texts) - _values(texts)), row))
        among_values |= _values(texts) >= max(values, 1)
    (_, _, hits, _), row = max(candidates, key=lambda candidate: candidate[0])
    return Header(row, (hits, min(len(rows), _SAMPLE_ROWS) * values))


def wide_layout(path: Path, lines: Sequence[str], known: set[str]) -> Layout:
    """The separator that most lines hold, and the header under it."""
    top = list(islice((line for line in lines if line.strip()), _SAMPLE_ROWS))
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in top]
    separator = max("\t;|,", key=lambda mark: min(3 * sum(mark in line for line in unquoted), 2 * len(top)))
    if separator == "," and _is_one_column(top, known):
        separator = ";"
    text = io.StringIO("\n".join(lines[: 2 * _SAMPLE_ROWS]))
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    rows, lines_to = [], {}
    try:
        for number, cells in enumerate(reader, start=1):
            if any(cell.strip() for cell in cells):
                rows.append(Row(number, cells))
                lines_to[number] = reader.line_num
    except csv.Error:
        raise GridmaintError(f'{path}, line {len(rows) + 1}: a quote (") is not closed. Close it.') from None
    if not rows:
        raise GridmaintError(f"{path}: is empty. It needs a header row, and rows below it.")
    header = find_wide_header(rows, known).row
    return Layout(separator, header, lines_to[header.number])


def _is_one_column(lines: Sequence[str], known: set[str]) -> bool:
    """Whether the commas are decimal ones, in numbers that stand alone under one known header."""
    first = next((at for at, line in enumerate(lines) if _VALUE.fullmatch(line.strip())), 0)
    above = lines[first - 1].strip('" ') if first else ""
    alone = "," not in above and header_key(split_unit(above)[0]) in known
    return alone and all(line.count(",") <= 1 for line in lines[first:])


def _usual_row(rows: Sequence[Row]) -> list[str]:
    """A row of values, cut after its last filled cell."""
    texts = [row.texts for row in (rows if len(rows) < 12 else rows[len(rows) // 2 :][:5])]
    counts = [_values(row) for row in texts]
    count = statistics.median_high([count for count in counts if count] or [0])
    usual = next(row for row, own in zip(texts[::-1], counts[::-1], strict=True) if own == count)
    return usual[: max(at for at, text in enumerate(usual, start=1) if text)]


def _filled(texts: Sequence[str]) -> int:
    return sum(map(bool, texts))


def _values(texts: Sequence[str]) -> int:
    return sum(_VALUE.fullmatch(text) is not None for text in texts)
