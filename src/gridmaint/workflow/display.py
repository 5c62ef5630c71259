"""The live display of a terminal: a few lines for each study that is under way."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from rich.console import Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from gridmaint.base.wording import counted
from gridmaint.workflow.progress import Target, duration


@dataclass
class StudyStatus:
    name: str
    steps: dict[int, str] = field(default_factory=dict)  # of the running jobs, by their ids
    rounds: int = 0  # that are finished
    is_sampling: bool = True
    drawn: int = 0
    wanted: int = 0
    targets: list[Target] = field(default_factory=list)
    plan: list[str] | None = None
    due: float | None = None  # by `time.monotonic`
    spinner: Spinner = field(default_factory=lambda: Spinner("line"))


def render(studies: list[StudyStatus]) -> RenderableType:
    busy = [study for study in studies if study.steps]
    waiting = [study for study in studies if study.is_sampling and study.rounds]  # between jobs
    return Group(*(part for study in busy or waiting[:1] or studies[-1:] for part in _parts(study)))


def _parts(study: StudyStatus) -> Iterator[RenderableType]:
    steps = list(study.steps.values())
    doing = (f"{step} ({steps.count(step)} jobs)" if steps.count(step) > 1 else step for step in steps)
    heading = Table.grid(padding=(0, 1))
    heading.add_row(
        study.spinner,
        _line(f"{study.name}: {'; '.join(dict.fromkeys(doing)) or 'finding the next jobs'}", "bold"),
    )
    yield heading
    rows = Table.grid(padding=(0, 2))
    rows.add_column(no_wrap=True, min_width=11)
    for name, value in _rows(study):
        rows.add_row(f"  {name}", _line(value) if isinstance(value, str) else value)
    if rows.row_count:
        yield rows


def _rows(study: StudyStatus) -> Iterator[tuple[str, RenderableType]]:
    if study.wanted:
        draws = Table.grid(padding=(0, 1))
        count = f"{study.drawn:,} of {study.wanted:,} in round {study.rounds + study.is_sampling}"
        draws.add_row(ProgressBar(study.wanted, study.drawn, width=20), _line(count))
        yield "draws", draws
    for target in study.targets:
        text = f"{target.figure_text:<8}{target.wanted_text}{', met' if target.is_met else ''}"
        yield target.name, _line(text, "green" if target.is_met else "")
    if study.plan is not None:
        plan = f"{counted(len(study.plan), 'job')}: {', '.join(study.plan)}" if study.plan else "nothing"
        yield "plan so far" if study.is_sampling else "plan", plan
    if study.targets:
        yield "time left", _time_left(study)


def _time_left(study: StudyStatus) -> str:
    if not study.is_sampling:
        return "only the checks and the report"
    if study.due is None:
        return "known after the first round"
    seconds = study.due - time.monotonic()
    return (
        f"{duration(seconds)}, then the checks and the report"
        if seconds > 0
        else "this round should end soon"
    )


def _line(text: str, style: str = "") -> Text:
    """Users' names stay text: no markup, and no control characters."""
    plain = "".join(each if each.isprintable() else " " for each in text)
    return Text(plain, style, no_wrap=True, overflow="ellipsis")
