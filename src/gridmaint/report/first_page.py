"""The one page for whoever signs, and what fits on it. The rest follows it, so nothing is left unsaid.

A page runs no script, so its printed height is reckoned here from the length of its texts. The figures
are those of page.css, with the widest usual font (DejaVu Sans), A4's width and Letter's height.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from gridmaint.base.notices import Notice, gravest_first, warning
from gridmaint.report.findings import Findings
from gridmaint.report.guesses import Basis, basis_of
from gridmaint.report.headline import headline, is_recommended
from gridmaint.report.numbers import percent
from gridmaint.report.panels import Answer, Panel, WorkRow
from gridmaint.report.plan_page import plan_answer
from gridmaint.report.programme_page import programme_answer
from gridmaint.report.trust import Check, assurance, checks
from gridmaint.store.study import FinishedStudy

UNPROVEN = "Unproven work is not recommended: its own gain cannot be told from nothing."
ALL_AVERTED = warning(
    "all_averted",
    "The plan rules out every blackout that was drawn. Rarer ones may remain, so ± 0 is not certainty.",
)

MOST_WARNING_LINES = 8
ZOOMS = (1.0, 0.95, 0.9, 0.85, 0.8, 0.75)
FEWEST_ROWS = 5  # of work, for which the page is printed smaller still
SMALLEST_ZOOM = 0.65

SHEET_PX = 925
LINE_CHARACTERS = 115  # across the sheet, at a zoom of 1
LINE_PX, PADDING_PX, HEADING_PX = 15.2, 5, 29


def split_warnings(notices: Sequence[Notice]) -> tuple[list[Notice], list[Notice]]:
    """Those for the first page, and the others. Advice is the author's business, and not the signer's."""
    warnings = [each for each in gravest_first(notices) if each.severity != "note"]
    used = accumulate(_lines(each.text, LINE_CHARACTERS) for each in warnings if each.severity != "advice")
    count = sum(lines <= MOST_WARNING_LINES or not place for place, lines in enumerate(used))
    return warnings[:count], warnings[count:]


@dataclass(frozen=True)
class FirstPage:
    headline: str
    is_recommended: bool
    warnings: Sequence[Notice]
    later_warnings: Sequence[Notice]
    answer: Answer
    assurance: str
    checks: Sequence[Check]
    interval_note: str
    basis: Basis

    @classmethod
    def of(cls, study: FinishedStudy, findings: Findings) -> "FirstPage":
        summary, settings, holdout = study.summary, study.settings, study.summary.holdout
        if summary.programme:
            answer = programme_answer(summary, summary.programme, findings.catalogue)
        else:
            answer = plan_answer(summary, findings, settings.threshold_mw)
        if is_recommended(summary) and any(row.is_unproven for row in answer.work.rows):
            answer = answer._replace(work=answer.work._replace(note=f"{UNPROVEN} {answer.work.note}"))
        is_all_averted = holdout.blackouts and not holdout.risk_after.mean
        basis = basis_of(summary, settings, findings.catalogue)
        return cls(
            headline(summary, findings.catalogue),
            is_recommended(summary),
            *split_warnings([*summary.notices, *([ALL_AVERTED] if is_all_averted else [])]),
            answer,
            assurance(summary),
            checks(summary, settings, basis),
            f"± gives a {percent(summary.confidence)} interval. It covers chance, not wrong inputs."
            if holdout.blackouts
            else "No interval can be given.",
            basis,
        )

    @cached_property
    def zoom(self) -> float:
        """The largest print that shows all of the work, or else the smallest that is easily read."""
        rows = len(self.answer.work.rows)
        fitting = (zoom for zoom in ZOOMS if self._room(zoom) >= rows)
        return next(fitting, ZOOMS[-1] if self._room(ZOOMS[-1]) > FEWEST_ROWS else SMALLEST_ZOOM)

    @property
    def shown(self) -> Sequence[WorkRow]:
        """Where some are left off, a row says so."""
        rows, room = self.answer.work.rows, self._room(self.zoom)
        return rows if room >= len(rows) else rows[: max(room - 1, 1)]

    @cached_property
    def halves(self) -> tuple[Sequence[Panel], Sequence[Panel]]:
        """The panels on the left, and those under “How sure we are”, as evenly as their order allows."""
        panels = [*self.answer.benefits, self.answer.scenarios, self.answer.rivals]
        panels = [each for each in panels if each.facts or each.note] or panels
        splits = [(panels[:count], panels[count:]) for count in range(1, len(panels) + 1)]
        return min(splits, key=lambda split: self._halves_height(split, LINE_CHARACTERS))

    def _halves_height(self, halves: Sequence[Sequence[Panel]], width: float) -> float:
        half = 0.48 * width
        badges = "".join(f"{check.verdict}     " for check in self.checks)
        sureness = (
            HEADING_PX + _height([self.assurance, self.interval_note], half) + 21 * _lines(badges, half - 6)
        )
        left_px, right_px = (sum(_panel_height(each, half) for each in panels) for panels in halves)
        return max(left_px, sureness + right_px)

    def _room(self, zoom: float) -> int:
        """For so many rows of work."""
        answer, basis, width, row_px = self.answer, self.basis, LINE_CHARACTERS / zoom, LINE_PX + PADDING_PX
        used_px = (
            2 * LINE_PX
            + 24 * _lines(self.headline, 0.52 * width)
            + sum(_height([f"Serious warning. {each.text}"], width - 4) + 10 for each in self.warnings)
            + row_px * bool(self.later_warnings)
            + (HEADING_PX + 2 * row_px + _height([answer.work.note], width)) * bool(answer.work.rows)
            + self._halves_height(self.halves, width)
            + HEADING_PX
            + _height([each.text + " " * 16 * bool(each.mark) for each in basis.guesses], width - 16)
            + _height([basis.sources], width)
            + (HEADING_PX + _height([basis.left_out], width)) * bool(basis.left_out)
        )
        return math.floor((SHEET_PX / zoom - used_px) / row_px)


def _panel_height(panel: Panel, width: float) -> float:
    topics = 1.15 * max((len(fact.topic) for fact in panel.facts), default=0) + 3  # they are bold
    facts = _height([fact.text for fact in panel.facts], width - topics)
    return (HEADING_PX + facts + _height([panel.finding, panel.note], width)) * bool(
        panel.facts or panel.note
    )


def _height(paragraphs: Sequence[str], width: float) -> float:
    return sum(LINE_PX * _lines(text, width) + PADDING_PX for text in paragraphs if text)


def _lines(text: str, width: float) -> int:
    """A line breaks a few letters early. Beyond the alphabets of Europe, a letter is as wide as two."""
    return math.ceil((len(text) + sum(each > "\u2e7f" for each in text)) / (width - 2))
