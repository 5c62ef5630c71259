"""Whether each row of a log was forced or planned, and its cause."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import get_args

import numpy as np

from gridmaint.assets.entries import folded
from gridmaint.base.arrays import Bools, Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, advice, note, warning
from gridmaint.base.wording import listing
from gridmaint.files.numerals import NO_VALUE
from gridmaint.files.reader import InputTable, read_table
from gridmaint.history.causes import guess_kind
from gridmaint.history.log import Cause, CauseKind
from gridmaint.history.read.columns import headed
from gridmaint.history.read.rows import distinct_rows

_FORCED = re.compile(
    r"\b(?:(?:un|non|not)[- ]?(?:plan|sched|gepl)|forc|auto|fault|fail|trip|emerg|moment|transient|sustain|"
    r"perman|stör)|^(?:[fua]|fo)$"
)
_PLANNED = re.compile(r"\b(?:plan|sched|maint|gepl|program|operational|manual)|^(?:[ps]|po)$")
_WORK = re.compile(r"(?:planned|scheduled)\b.*|(?:routine |preventive )?maintenance(?: work| outage)?")
_BLANK = NO_VALUE - {"unknown"}


def read_causes(
    table: InputTable, columns: Sequence[int], given: Mapping[str, CauseKind]
) -> tuple[tuple[Cause, ...], Ints]:
    """The causes, and each row's. Of several columns, the first that is filled in holds."""
    cells, code = distinct_rows(table, columns) if columns else ([()], np.zeros(len(table), dtype=np.int64))
    texts = [next((text for text in each if text and text.lower() not in _BLANK), "") for each in cells]
    place: dict[str, int] = {}
    merged = np.array([place.setdefault(folded(text), len(place)) for text in texts])
    spelling, causes = dict(zip(merged.tolist()[::-1], texts[::-1], strict=True)), []
    for (key, index), rows in zip(place.items(), np.bincount(merged[code]).tolist(), strict=True):
        kind = given.get(key) or guess_kind(key)
        causes.append(Cause(spelling[index], kind or "other", rows, is_known=kind is not None))
    return tuple(causes), merged[code]


def read_cause_kinds(path: Path | str) -> dict[str, CauseKind]:
    """An edited causes.csv. A cause with no kind is guessed again."""
    table = read_table(path, ["cause", "count", "kind"])
    columns = [headed(table, header) for header in ("cause", "kind")]
    if not all(columns):
        raise GridmaintError(f"{table.source}: needs the columns `cause` and `kind`, as causes.csv has them.")
    kinds: dict[str, CauseKind] = {kind: kind for kind in get_args(CauseKind)}
    given: dict[str, CauseKind] = {}
    for row, cause, kind in zip(table.row_numbers, *(table.texts(each[0]) for each in columns), strict=True):
        if not (cause and kind):
            continue
        if folded(kind) not in kinds:
            raise table.fault(row, f"kind is {kind!r}, but should be one of {listing(kinds)}.")
        if given.setdefault(folded(cause), kinds[folded(kind)]) != folded(kind):
            raise table.fault(row, f"{cause!r} has another kind in a row above. Keep one.")
    return given


def read_types(
    table: InputTable, columns: Sequence[int], causes: Sequence[Cause], cause: Ints, notices: list[Notice]
) -> tuple[Bools, Bools]:
    """Which rows are forced, and which are planned. A row may be neither."""
    if not columns:
        is_work = np.array([bool(_WORK.fullmatch(folded(each.text))) for each in causes])[cause]
        text = (
            "It has no `type`, so every outage counts as forced"
            + " unless its cause is planned work" * bool(is_work.any())
        )
        near = [repr(header) for header in table.header if re.search("type|plan|forc|class", header.lower())]
        notices.append(
            warning("log_without_type", f"{text}. If {listing(near)} tells, give --column type=HEADER.")
            if near
            else note("log_without_type", f"{text}.")
        )
        return ~is_work, is_work
    texts, code = table.distinct(columns[0])
    header = folded(table.header[columns[0]])
    # Under a header such as `Planned`, yes and no are the answer.
    answers = {"yes": header, "y": header, "true": header, "1": header, "x": header}
    opposite = "planned" if _FORCED.search(header) else "forced" if _PLANNED.search(header) else ""
    answers |= dict.fromkeys(["no", "n", "false", "0", ""], opposite)
    words = [answers.get(folded(text), folded(text)).replace("_", " ") for text in texts]
    is_forced = np.array([bool(_FORCED.search(word)) for word in words])
    is_planned = np.array([bool(_PLANNED.search(word)) for word in words]) & ~is_forced
    odd = [
        repr(text[:40])
        for text, known in zip(texts, is_forced | is_planned, strict=True)
        if not known and text
    ]
    if odd and not is_forced.any():
        raise GridmaintError(
            f"{table.source}: {table.header[columns[0]]!r} holds {listing(odd, 5)}, and nothing that means "
            "forced. Write `forced` or `planned` there, name another column with --column type=HEADER, or "
            "count every outage as forced with --column type=."
        )
    if odd:
        notices.append(
            advice("unknown_type", f"Write `forced` or `planned` for the types {listing(odd, 5)}.")
        )
    return is_forced[code], is_planned[code]
