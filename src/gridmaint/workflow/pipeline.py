"""The studies of one Snakemake run: `steps.order` in the terms of its rules."""

import inspect
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from gridmaint.analysis.rounds import Verdict
from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.steps.order import Job, Order, run_job, run_step, template
from gridmaint.store.layout import Layout
from gridmaint.store.lock import FolderInUseError, locked
from gridmaint.store.receipt import is_published, withdraw_false_receipts
from gridmaint.workflow.host import Host
from gridmaint.workflow.resolved import Resolved
from gridmaint.workflow.stopping import stop
from gridmaint.workflow.unfinished import note_unfinished
from gridmaint.workflow.worker import Workers, run_logged

Wildcards = Any
InputFunction = Callable[[Wildcards], list[Any]]


class Pipeline:
    def __init__(self, resolved: Resolved, host: Host) -> None:
        self.config, self.results, self.resolved = resolved.config, resolved.results, resolved
        self.run = self.config.names_to_run
        self._host = host
        self._workers, self._verdicts = Workers(), dict[Path, Verdict]()
        self._locks = ExitStack()  # held until the process ends
        self.claimed: list[str] = []
        self.has_failed = False
        if set("{}") & set(self.config.results_dir):
            raise GridmaintError(
                "results_dir: Snakemake reads { and } as wildcards. Choose a name without them."
            )
        if self.results.is_file():
            raise GridmaintError(f"results_dir: {self.results} is a file. Name a folder.")
        if host.slot is not None:
            resolved.hand_on(host.slot)
            # Read them all now, so that a fault in the last does not surface after the first has sampled.
            for name in self.run:
                self.layout(name)

    def layout(self, name: str) -> Layout:
        if name not in self.resolved.layouts:
            with plain_errors():
                self.resolved.read_study(name, self._warm_a_worker)
                if self._host.slot is not None:
                    self.resolved.hand_on(self._host.slot)
        return self.resolved.layouts[name]

    def _warm_a_worker(self) -> None:
        """New inputs mean work, and another core can load its code while this one reads them."""
        if self._host.slot is not None and self._host.runs_jobs and not self._host.is_on_cluster:
            self._workers.warm("gridmaint.steps.prepare_case", "gridmaint.cascade.year.sampler")

    def claim(self, name: str) -> Layout:
        """The layout of a study whose files this run asks for. No other run may now use its folder."""
        layout = self.layout(name)
        if name not in self.claimed and self._host.slot is not None:
            self.claimed.append(name)
            with plain_errors():
                if self._host.runs_jobs:
                    self._locks.enter_context(locked(layout.folder))
                    withdraw_false_receipts(layout)
                    if not is_published(layout):
                        note_unfinished(self.config, name, layout)
                elif layout.folder.exists():
                    with suppress(FolderInUseError), locked(layout.folder):
                        withdraw_false_receipts(layout)
        return layout

    def order(self, name: str) -> Order:
        layout = self.claim(name)

        def await_verdict(job: Job) -> Verdict:
            self._host.await_round(study=name, study_key=layout.study_key, round=job.arguments[0])
            if job.writes not in self._verdicts:  # Snakemake takes the file away while it is made again
                self._verdicts[job.writes] = Verdict.read(job.writes)
            return self._verdicts[job.writes]

        return Order(layout, self.config.studies[name], await_verdict)

    def job(self, rule: str, wildcards: Wildcards) -> Job:
        method = getattr(self.order(wildcards.study), rule)
        return method(
            *(
                (int if parameter.annotation is int else str)(wildcards[name])
                for name, parameter in inspect.signature(method).parameters.items()
            )
        )

    def writes(self, rule: str) -> str:
        return str(self.results / "{study}" / template(rule))

    def log(self, rule: str) -> Path:
        _, *wildcards = re.findall(r"\{\w+\}", self.writes(rule))
        return self.results / "{study}" / "logs" / f"{'-'.join([rule, *wildcards])}.log"

    def reads(self, rule: str) -> InputFunction:
        def files(wildcards: Wildcards) -> list[Any]:
            job = self.job(rule, wildcards)
            paths = self.written_by(job.reads)
            if rule == "sample_chunk" and self._host.is_on_cluster and int(wildcards.start):
                # Its time limit comes from the first chunk's pace.
                (first,) = self.order(wildcards.study).chunks(wildcards.stream, 1, [wildcards.key])
                paths.append(str(first.writes))
            if not job.is_settled:
                return paths
            # Snakemake would redo the job after making a deleted input again, however ancient.
            return [ancient(path) for path in paths if Path(path).exists() or not job.writes.exists()]

        return files

    def written_by(self, jobs: Callable[[], list[Job]]) -> list[str]:
        with plain_errors():
            try:
                return [str(job.writes) for job in jobs()]
            except GridmaintError:
                if self._host.only_touches:  # so a round counts as done that was never judged
                    return []
                raise

    def execute(self, rule: str, wildcards: Wildcards, log: Any, *more: object) -> None:
        study = self.layout(wildcards.study), self.config.studies[wildcards.study]
        job = self.job(rule, wildcards)
        arguments = job.arguments_with(self.resolved.inputs.get(wildcards.study))
        self._do(log, rule, partial(run_job, rule, job.writes, *study, *arguments, *more))

    def run_step(self, log: Any, rule: str, *arguments: object) -> None:
        """For a rule that is no step of a study."""
        self._do(log, rule, partial(run_step, rule, *arguments))

    def _do(self, log: Any, rule: str, work: Callable[[], None]) -> None:
        run = run_logged if self._host.slot is None else self._workers.run
        if fault := run(Path(log[0]), rule, self.resolved.source, work):
            self.has_failed = True
            if not stop.asked.is_set():
                print(f"gridmaint: {fault}", file=sys.stderr)
            raise WorkflowError(f"{rule} failed, for the reason given above.")

    def targets(self, _: Wildcards) -> list[Path]:
        return [self.claim(name).receipt("report") for name in self.run]
