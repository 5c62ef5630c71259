"""What openpyxl's quick reading passes over: formulas, merged cells, and hidden rows and columns."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

Place = tuple[int, int]  # row and column, from 1

_WORTH_PARSING = re.compile(
    rb"<(\w+:)?(f|mergeCell)[ >/]| hidden=[\"'](1|true)| (ht|width)=[\"']0(\.0*)?[\"']"
)


@dataclass
class Markup:
    formulas: dict[Place, str] = field(default_factory=dict)  # "" where it is shared with another cell
    without_result: set[Place] = field(default_factory=set)
    merged: list[list[Place]] = field(default_factory=list)  # the first column of each merged range
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def read_markup(xml: bytes) -> Markup:
    markup, row = Markup(), 0
    if not _WORTH_PARSING.search(xml):
        return markup
    for _, element in iterparse(io.BytesIO(xml)):
        match element.tag.rpartition("}")[2]:
            case "row":
                row = int(element.get("r", row + 1))
                if _is_hidden(element, "ht"):
                    markup.hidden_rows.add(row)
                _add_formulas(markup, element, row)
                element.clear()
            case "col" if _is_hidden(element, "width"):
                markup.hidden_columns.update(
                    range(int(element.attrib["min"]), int(element.attrib["max"]) + 1)
                )
            case "mergeCell":
                markup.merged.append(list(places(element.attrib["ref"], first_column_only=True)))
    return markup


def places(reference: str, first_column_only: bool = False) -> Iterator[Place]:
    """The cells of `B2` or `$B$2:C9`."""
    from openpyxl.utils.cell import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    for row in range(top, bottom + 1):
        for column in range(left, (left if first_column_only else right) + 1):
            yield row, column


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size, 1)) == 0


def _add_formulas(markup: Markup, cells: Element, row: int) -> None:
    if cells.find("*/{*}f") is None:
        return
    column = 0
    for cell in cells:
        column = next(places(cell.attrib["r"]))[1] if "r" in cell.attrib else column + 1
        if (formula := cell.find("{*}f")) is None:
            continue
        # An array formula stands in its first cell alone, and fills its whole range.
        filled = list(places(formula.attrib["ref"])) if formula.get("t") == "array" else []
        markup.formulas |= dict.fromkeys(filled, "") | {(row, column): formula.text or ""}
        is_text = cell.get("t") in ("str", "inlineStr") and len(cell) > 1  # which may well be empty
        if not cell.findtext("{*}v") and not is_text:
            markup.without_result.update([(row, column), *filled])
