"""What a user should know beside the figures. Code sorts notices by their fields, never by their words."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

Severity = Literal["critical", "warning", "advice", "note"]
"""Gravest first. `critical`: the answer cannot be relied on. `warning`: whoever signs it should know.
`advice`: the study's author should look. `note`: what was assumed or ignored."""

STORED = "stored"  # the code of a sentence that was stored before notices had codes
_STORED_ADVICE = re.compile(
    r"(Under .*: )?(These are placeholders|The default ageing|An asset with an age|An age gives"
    r"|(The asset table's )?[\w.,` ]+ ha(s|ve) no effect here, because)"
)


@dataclass(frozen=True)
class Notice:
    code: str  # names its kind, such as `not_converged`, whatever the wording
    severity: Severity
    text: str

    def under(self, place: str) -> "Notice":
        """With the name of a file or a scenario in front."""
        return replace(self, text=f"{place}: {self.text}")


def critical(code: str, text: str) -> Notice:
    return Notice(code, "critical", text)


def warning(code: str, text: str) -> Notice:
    return Notice(code, "warning", text)


def advice(code: str, text: str) -> Notice:
    return Notice(code, "advice", text)


def note(code: str, text: str) -> Notice:
    return Notice(code, "note", text)


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: get_args(Severity).index(notice.severity))


def from_sentences(notes: Iterable[str], warnings: Iterable[str] = ()) -> tuple[Notice, ...]:
    """The notices of a record of format 1 or 2."""
    graver = ((advice if _STORED_ADVICE.match(text) else warning)(STORED, text) for text in warnings)
    return (*graver, *(note(STORED, text) for text in notes))


def warning_texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.text for notice in notices if notice.severity != "note")


def note_texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.text for notice in notices if notice.severity == "note")


class HasNotices:
    """For a record with `notices`: their sentences alone."""

    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return warning_texts(self.notices)

    @property
    def notes(self) -> tuple[str, ...]:
        return note_texts(self.notices)
