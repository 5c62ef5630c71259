"""What a run shows: its rounds and its answers. Under `gridmaint run`, these replace Snakemake's output."""

import atexit
import logging
import re
import shlex
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from gridmaint.analysis.rounds import Verdict
from gridmaint.base.errors import GridmaintError, tolerate_any_locale
from gridmaint.store.layout import Layout
from gridmaint.store.receipt import is_published
from gridmaint.store.rounds import read_verdicts
from gridmaint.workflow.display import StudyStatus, render
from gridmaint.workflow.host import Host
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.progress import describe_round, long_wait, seconds_left, standing, targets
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.result import NamedResults
from gridmaint.workflow.stopping import hasten_the_exit, stop

if TYPE_CHECKING:
    from rich.live import Live

# A result is put in place before the rule that names it, which Snakemake finds odd.
_RESULT_IS_THERE_ALREADY = re.compile(r"of rule \w*result were not present when")


class Console:
    """A filter on Snakemake's console handler, whose messages also say which jobs start and end."""

    def __init__(
        self, pipeline: Pipeline, reproduction: Reproduction, named: NamedResults, host: Host
    ) -> None:
        self._pipeline, self._reproduction, self._named, self._host = pipeline, reproduction, named, host
        self._studies: dict[str, StudyStatus] = {}
        self._warned: set[str] = set()
        self._live: Live | None = None
        self._has_started = False
        for handler in logging.getLogger("snakemake.logging").handlers if host.slot is not None else ():
            if getattr(handler, "stream", None) in (sys.stdout, sys.stderr):
                handler.addFilter(self)
                self._format = handler.format

    def start(self) -> None:
        tolerate_any_locale()
        stop.listen()  # Snakemake has just put in a handler of its own
        self._has_started = True
        for name in self._pipeline.claimed:
            self._studies[name] = StudyStatus(name)
            self._follow(name, is_news=False)
        if self._host.is_brief and sys.stderr.isatty():
            from rich.console import Console as Terminal
            from rich.live import Live

            if (terminal := Terminal(stderr=True)).is_interactive:
                self._live = Live(
                    console=terminal,
                    transient=True,
                    redirect_stdout=False,
                    get_renderable=lambda: render(list(self._studies.values())),
                )
                self._live.start()
                atexit.register(self._live.stop)  # gives the cursor back, however Snakemake ends

    def filter(self, record: logging.LogRecord) -> bool:
        """Return whether Snakemake may show it."""
        if _RESULT_IS_THERE_ALREADY.search(str(record.msg)):
            return False
        event = getattr(record, "event", None)
        if self._has_started:
            self._note(event, record.__dict__)
        if not self._host.is_brief and not stop.asked.is_set():
            return True
        if record.levelno < logging.WARNING:
            return not self._host.runs_jobs and event != "workflow_started"
        if self._pipeline.has_failed or (stop.asked.is_set() and record.levelno > logging.WARNING):
            return False  # we have said why, and the rest is in Snakemake's log
        if self._live:
            _say(self._format(record))  # above the display, which Snakemake would write over
        return not self._live

    def show_answers(self) -> None:
        from gridmaint.report.terminal import describe_study  # these import scipy
        from gridmaint.store.study import open_study

        self._end()
        for layout in self._pipeline.resolved.layouts.values():
            if is_published(layout):
                print(f"\n{describe_study(open_study(layout.folder))}", flush=True)
            elif layout.summary.exists():  # as after --until
                print(f"Warning: {layout.summary} is still from earlier settings or inputs.", file=sys.stderr)
        if line := self._reproduction.closing_line():
            print(f"\n{line}", flush=True)
        hasten_the_exit()

    def explain_failure(self) -> None:
        self._end()
        for fault in self._named.missing_tables():
            _say(f"gridmaint: {fault}")
        if stop.asked.is_set():
            _say("\nStopped. Run the same command again to go on: the draws so far are kept.")
            stop.is_explained = True
            for name in self._pipeline.claimed:
                _say(self._what_it_has(name))

    def _what_it_has(self, name: str) -> str:
        layout, settings = self._pipeline.layout(name), self._pipeline.config.studies[name]
        if is_published(layout):
            return f"{name}: finished, in {layout.folder}."
        earlier = f"\n  {layout.summary} is still from an earlier run." if layout.summary.exists() else ""
        if not (verdicts := _verdicts(layout)):
            return f"{name}: no round is finished yet.{earlier}"
        mark = "" if verdicts[-1].converged else ", marked as not converged"
        return (
            f"{name}: round {len(verdicts)} has {standing(settings, verdicts[-1].round)}.\n"
            f"  Its plan: {', '.join(self._studies[name].plan or ['nothing'])}{earlier}\n"
            f"  For a report of that round{mark}: gridmaint finish {shlex.quote(str(layout.folder))}"
        )

    def _end(self) -> None:
        for name in self._studies:
            self._follow(name)
        if self._live:
            with suppress(OSError):  # the terminal has gone
                self._live.stop()
            self._live = None

    def _note(self, event: object, facts: dict[str, object]) -> None:
        if event == "job_info" and ": " in (message := str(facts["rule_msg"])):
            name, _, step = message.partition(": ")
            if name in self._studies or name == self._reproduction.folder.path.name:
                status = self._studies.get(name) or StudyStatus(name)
                status.steps = status.steps | {int(str(facts["jobid"])): step}
                self._studies = self._studies | {name: status}  # new, as the display reads from its thread
        elif event in ("job_finished", "job_error"):
            for name, status in self._studies.items():
                if (job := facts.get("job_id", facts.get("jobid"))) in status.steps:
                    status.steps = {each: step for each, step in status.steps.items() if each != job}
                    self._follow(name)

    def _follow(self, name: str, is_news: bool = True) -> None:
        """Bring a study's status up to date with its folder, and tell of each new round."""
        if name not in self._pipeline.claimed:
            return
        layout, settings = self._pipeline.layout(name), self._pipeline.config.studies[name]
        status, cores = self._studies[name], self._host.cores
        if not status.rounds:
            status.wanted, status.targets = settings.credibility.initial_samples, targets(settings, None)
        if layout.round(status.rounds).exists() and len(verdicts := _verdicts(layout)) > status.rounds:
            for count in range(status.rounds + 1, len(verdicts) + 1) if is_news else ():
                _say(f"{name} {describe_round(settings, verdicts[:count], cores)}")
            last, status.rounds = verdicts[-1], len(verdicts)
            status.is_sampling, status.wanted = (
                bool(last.next_samples),
                last.next_samples or last.round.samples,
            )
            status.targets, status.plan = targets(settings, last.round), _plan(layout, last)
            status.due = time.monotonic() + seconds_left(settings, verdicts, cores)
            if name not in self._warned and (warning := long_wait(settings, verdicts, cores)):
                self._warned.add(name)
                _say(f"Warning: {name}: {warning}")
        if self._live:
            status.drawn = _drawn(layout, status.wanted)


def _say(text: str) -> None:
    with suppress(OSError):  # the terminal has gone
        print(text, file=sys.stderr, flush=True)


def _verdicts(layout: Layout) -> list[Verdict]:
    with suppress(GridmaintError):  # the job that needs a damaged round will name it
        return read_verdicts(layout)
    return []


def _plan(layout: Layout, verdict: Verdict) -> list[str] | None:
    from gridmaint.files import archive
    from gridmaint.inputs.catalogue import Catalogue

    with suppress(GridmaintError):
        catalogue = archive.load(layout.catalogue, Catalogue)
        return [catalogue.label(action) for action in catalogue.candidates[verdict.choice.columns]]
    return None


def _drawn(layout: Layout, samples: int) -> int:
    """Of the sample that chooses, as the mean over the scenarios."""
    keys = set(layout.sample_keys)
    found = (
        min(stop, samples) - start
        for start, stop in layout.chunk_bounds(samples)
        for key in keys
        if layout.chunk("cascades", key, start, stop).exists()
    )
    return sum(found) // len(keys) if layout.has_simulator else samples
