"""What a run shows: its rounds, its answers and, on a terminal, one line in place of the job logs."""

import logging
import re
import sys
from contextlib import suppress
from typing import Any

from gridmaint.base.errors import GridmaintError, tolerate_any_locale
from gridmaint.store.receipt import is_published
from gridmaint.store.rounds import read_verdicts
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.reproduction import Reproduction

_ERASE_LINE = "\r\033[K"
# A result is put in place before the rule that names it, which Snakemake finds odd.
_RESULT_IS_THERE_ALREADY = re.compile(r"of rule \w*result were not present when")


class Console:
    """A filter on Snakemake's console handler, which also uses its messages as a clock."""

    def __init__(self, pipeline: Pipeline, reproduction: Reproduction) -> None:
        self._pipeline, self._reproduction = pipeline, reproduction
        self._rounds_shown: dict[str, int] = {}
        self._is_brief = False

    def start(self, workflow: Any) -> None:
        tolerate_any_locale()
        self._is_brief = sys.stderr.isatty() and not workflow.output_settings.verbose
        for name, layout in self._pipeline.resolved.layouts.items():
            if is_published(layout):
                self._rounds_shown[name] = len(read_verdicts(layout))
        for handler in logging.getLogger("snakemake.logging").handlers:
            if getattr(handler, "stream", None) in (sys.stdout, sys.stderr):
                handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        if _RESULT_IS_THERE_ALREADY.search(str(record.msg)):
            return False
        is_progress = getattr(record, "event", None) == "progress"
        if self._is_brief and (is_progress or record.levelno >= logging.WARNING):
            sys.stderr.write(_ERASE_LINE)
        if is_progress:
            self._show_new_rounds()
        if not self._is_brief:
            return True
        if is_progress:
            # The cursor goes back to the margin, so that a job's message overwrites this line.
            sys.stderr.write(f"{record.__dict__['done']} of {record.__dict__['total']} jobs done\r")
            sys.stderr.flush()
        return record.levelno >= logging.WARNING

    def show_answers(self) -> None:
        from gridmaint.report.terminal import describe_study  # these import scipy
        from gridmaint.store.study import open_study

        if self._is_brief:
            sys.stderr.write(_ERASE_LINE)
        self._show_new_rounds()
        for layout in self._pipeline.resolved.layouts.values():
            if is_published(layout):
                print(f"\n{describe_study(open_study(layout.folder))}", flush=True)
            elif layout.summary.exists():  # as after --until
                print(f"Warning: {layout.summary} is still from earlier settings or inputs.", file=sys.stderr)
        if line := self._reproduction.closing_line():
            print(f"\n{line}", flush=True)

    def explain_failure(self) -> None:
        for fault in self._pipeline.missing_tables():
            print(f"gridmaint: {fault}", file=sys.stderr)

    def _show_new_rounds(self) -> None:
        from gridmaint.report.terminal import describe_round

        for name, layout in list(self._pipeline.resolved.layouts.items()):
            shown = self._rounds_shown.get(name, 0)
            if not layout.round(shown).exists():
                continue
            target = self._pipeline.config.studies[name].credibility
            with suppress(GridmaintError):  # the job that needs a damaged round will name it
                for index, verdict in list(enumerate(read_verdicts(layout)))[shown:]:
                    print(
                        f"{name} {describe_round(index, verdict, target)}",
                        file=sys.stderr,
                    )
                    self._rounds_shown[name] = index + 1
