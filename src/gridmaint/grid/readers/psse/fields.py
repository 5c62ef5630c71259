"""From a line to its fields. Commas or blanks part them, and a slash outside quotes starts a comment.

Writers put a name between quotes and escape nothing, so `'KING'S CROSS'` and `'BANK '1''` are both met. A
name therefore ends at the quote that leaves numbers wherever the record needs numbers.
"""

import re
from collections.abc import Container, Iterator
from itertools import islice
from typing import NamedTuple

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.psse.records import RawRecord

_MOST_QUOTES_IN_A_NAME = 8
_CURLY_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")
_NUMBER = r"[-+\N{MINUS SIGN}]?\.?\d[-+.\dEeDd]*"
_GAP = r"(?:\s*,|\s+|(?=/)|$)"
_CONTENT = r"""\s*(?:'([^']*)'|"([^"]*)"|(?!@!)([^\s,/'"]+)|(?=,))"""
_FIELD = re.compile(_CONTENT + _GAP)
_ID = re.compile(rf"{_CONTENT}{_GAP}?")  # fixed columns may leave no gap beside a quote
_NUMBER_OR_NOTHING = re.compile(rf"""\s*(?:({_NUMBER})|(?=,))(?:{_GAP}|(?=['"]))""")
_OPENING_QUOTE = re.compile(r"""\s*(['"])""")
_BARE_NAME = re.compile(rf"([^\s,/]*){_GAP}")
_COMMENT_OR_END = re.compile(r"\s*(?:/|@!|$)")
_AFTER_A_NAME = re.compile(_GAP)
_RUNS_INTO_NUMBERS = re.compile(rf""",\s*{_NUMBER}\s*,|['"][\s,]+{_NUMBER}\s*/|(?:\s+{_NUMBER}){{2}}\s""")


class Text(NamedTuple):
    """The fields of a record that hold text. All others hold numbers."""

    names: Container[int] = ()
    ids: Container[int] = ()  # too short to hold a quote


def split_line(number: int, line: str, text: Text) -> RawRecord:
    if "'" not in line and '"' not in line:
        line = line.translate(_CURLY_QUOTES)
    try:
        fields = max(_readings(line, 0, [], text), key=len, default=None) or _plain_reading(line)
    except ValueError as error:
        raise GridmaintError(f"line {number}: {error}") from None
    return RawRecord(number, tuple(fields))


def _readings(line: str, position: int, fields: list[str], text: Text) -> Iterator[list[str]]:
    """Each way to read on from `position` that finds text only where it belongs."""
    while not _COMMENT_OR_END.match(line, position):
        if len(fields) in text.names:
            for name, end in _names(line, position):
                yield from _readings(line, end, [*fields, name.strip()], text)
            return
        found = (_ID if len(fields) in text.ids else _NUMBER_OR_NOTHING).match(line, position)
        if not found:
            return
        fields.append(_content(found))
        position = found.end()
    yield fields


def _names(line: str, position: int) -> Iterator[tuple[str, int]]:
    """Each name that could start here, and where the next field would."""
    if not (opening := _OPENING_QUOTE.match(line, position)):
        yield _bare_name(line, position)
        return
    quote, start = opening[1], opening.end()
    for closing in islice(re.compile(quote).finditer(line, start), _MOST_QUOTES_IN_A_NAME + 1):
        name = line[start : closing.start()]
        if quote in name and _RUNS_INTO_NUMBERS.search(name):
            return
        gap = _AFTER_A_NAME.match(line, closing.end())
        if gap or quote not in name:
            yield name.replace(2 * quote, quote), (gap or closing).end()


def _bare_name(line: str, position: int) -> tuple[str, int]:
    """Between two commas, a name with no quotes may hold blanks."""
    cell, comma, _ = line[position:].partition(",")
    words = cell.split()
    between_commas = comma and "/" not in cell and line[:position].endswith(",")
    if between_commas and len(words) > 1 and not re.fullmatch(_NUMBER, words[0]):
        if re.fullmatch(_NUMBER, words[1]):
            raise ValueError(f"`{cell.strip()[:40]}` may be one field or several. Put the name in quotes.")
        return cell, position + len(cell) + 1
    found = _BARE_NAME.match(line, len(line) - len(line[position:].lstrip()))
    assert found
    return found[1], found.end()


def _plain_reading(line: str) -> list[str]:
    """For a line with text in a number's place, which is refused later if that number is needed."""
    fields, position = [], 0
    while found := _FIELD.match(line, position):
        fields.append(_content(found))
        position = found.end()
    if not _COMMENT_OR_END.match(line, position):
        raise ValueError("a quote is never closed. Close it, or take it out of the name.")
    return fields


def _content(found: re.Match[str]) -> str:
    return found[found.lastindex].strip() if found.lastindex else ""
