"""The studies of one Snakemake run, and the files that each of their jobs needs."""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError, blaming, plain_errors
from gridmaint.inputs.read import read_inputs
from gridmaint.report.stamp import report_stamp, stamp_path
from gridmaint.settings.study import Config
from gridmaint.steps.keys import layout_of
from gridmaint.store.layout import Layout
from gridmaint.store.rounds import Verdict, last_round, read_verdicts, round_samples
from gridmaint.workflow import resources
from gridmaint.workflow.freshness import Freshness, has_stamp, summary_is_fresh
from gridmaint.workflow.job import write_request

Wildcards = Any
AwaitRound = Callable[..., Any]
"""The credibility checkpoint's `get`. It defers the asking job until that round has been judged."""


def job_runner(wildcards: Wildcards, input: Any) -> str:
    """The start of a job's command. Taking `input` keeps Snakemake from rerunning when Python moves."""
    return f"{shlex.quote(sys.executable)} -P -m gridmaint.workflow.job"


def chunk_priority(wildcards: Wildcards) -> int:
    """The sample that chooses goes first. The others then keep cores busy during the steps that use one."""
    return int(wildcards.stream == "cascades")


class Pipeline:
    def __init__(self, config: Config, workflow: Any) -> None:
        self.config, self.freshness = config, Freshness(workflow)
        self.results = Path(config.results_dir).expanduser()
        self.run = tuple(config.studies) if config.run is None else config.run
        self.layouts: dict[str, Layout] = {}
        self._branches: dict[str, int] = {}
        if set("{}") & set(config.results_dir):
            raise GridmaintError(
                "results_dir: Snakemake reads { and } as wildcards. Choose a name without them."
            )
        if self.results.is_file():
            raise GridmaintError(f"results_dir: {self.results} is a file. Name a folder.")
        if workflow.is_main_process:
            # Read them all now, so that a fault in the last does not surface after the first has sampled.
            for name in self.run:
                summary_is_fresh(self.layout(name))

    def layout(self, name: str) -> Layout:
        if name not in self.layouts:
            with plain_errors(), blaming(f"studies.{name}"):
                inputs = read_inputs(self.config.studies[name])
            self.layouts[name], self._branches[name] = (
                layout_of(inputs, self.results / name),
                len(inputs.catalogue.number),
            )
        return self.layouts[name]

    def targets(self) -> list[Path]:
        return [
            self.results / name / file
            for name in self.run
            for file in ("summary.json", "plan.csv", "report.html")
        ]

    def request(self, wildcards: Wildcards, input: Any) -> str:
        """A job's settings. Taking `input` keeps Snakemake from tracking them: the file names do that."""
        return write_request(self.layout(wildcards.study), self.config.studies[wildcards.study])

    def model(self, wildcards: Wildcards) -> list[Path]:
        return self.layout(wildcards.study).models

    def matrices_inputs(self, wildcards: Wildcards) -> list[Path]:
        layout = self.layout(wildcards.study)
        return [
            layout.catalogue,
            *(layout.chunks(wildcards.stream, int(wildcards.samples)) or layout.models),
        ]

    def round_inputs(self, wildcards: Wildcards, await_round: AwaitRound) -> list[Path]:
        layout, index = self.layout(wildcards.study), int(wildcards.round)
        if index:
            await_round(study=wildcards.study, key=layout.study_key, round=index - 1)
        with plain_errors():
            samples = round_samples(
                layout, index, self.config.studies[wildcards.study].credibility.initial_samples
            )
        needed = [layout.search(samples), layout.matrices("cascades", samples)]
        # The hold-out never shrinks, so drawing it now wastes nothing, and fills the cores that would idle.
        needed += layout.chunks("holdout", self.config.studies[wildcards.study].holdout_samples(samples))
        target = self.config.studies[wildcards.study].credibility
        if target.reduction_error or target.regret:
            needed.append(
                layout.matrices("holdout", self.config.studies[wildcards.study].holdout_samples(samples))
            )
        return needed

    def firmness_inputs(self, wildcards: Wildcards, await_round: AwaitRound) -> list[Path]:
        layout, rounds = self.layout(wildcards.study), self._all_rounds(wildcards.study, await_round)
        samples = last_round(layout).asked_samples
        return [
            *rounds,
            layout.matrices("cascades", samples),
            layout.matrices("holdout", self.config.studies[wildcards.study].holdout_samples(samples)),
        ]

    def validation_inputs(self, wildcards: Wildcards, await_round: AwaitRound) -> list[Path]:
        layout, rounds = self.layout(wildcards.study), self._all_rounds(wildcards.study, await_round)
        verdict = last_round(layout)
        samples = verdict.asked_samples
        holdout = layout.matrices("holdout", self.config.studies[wildcards.study].holdout_samples(samples))
        return [*rounds, holdout, *self._resimulation(layout, verdict, samples)]

    def summary_inputs(self, wildcards: Wildcards, await_round: AwaitRound) -> list[Path]:
        layout, rounds = self.layout(wildcards.study), self._all_rounds(wildcards.study, await_round)
        verdict = last_round(layout)
        samples = verdict.asked_samples
        chunks = layout.chunks("cascades", samples) + layout.chunks(
            "holdout", self.config.studies[wildcards.study].holdout_samples(samples)
        )
        resimulation = self._resimulation(layout, verdict, samples)
        return [
            *rounds,
            layout.validation,
            layout.firmness,
            *layout.models,
            layout.catalogue,
            *chunks,
            *resimulation,
        ]

    def redo_stale_summary(self, wildcards: Wildcards) -> list[Path]:
        layout = self.layout(wildcards.study)
        return self.freshness.redo_unless(layout.summary, lambda: summary_is_fresh(layout))

    def redo_stale_report(self, wildcards: Wildcards) -> list[Path]:
        layout = self.layout(wildcards.study)
        stamp = stamp_path(layout.folder)
        return self.freshness.redo_unless(
            layout.folder / "report.html", lambda: has_stamp(stamp, report_stamp(layout.study_key))
        )

    def sampling_memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(self._branch_count(wildcards), 0, attempt)

    def sampling_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        draws = int(wildcards.get("stop", 0)) - int(wildcards.get("start", 0))
        method = self.config.studies[wildcards.study].sampling.method
        return resources.sampling_minutes(self._branch_count(wildcards), draws, method, attempt)

    def analysis_memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(self._branch_count(wildcards), self._draws_held(wildcards), attempt)

    def analysis_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.analysis_minutes(self._branch_count(wildcards), self._draws_held(wildcards), attempt)

    def _all_rounds(self, name: str, await_round: AwaitRound) -> list[Path]:
        """Walk the rounds until one says stop. This loop is Procedure I."""
        layout, rounds = self.layout(name), list[Path]()
        while True:
            await_round(study=name, key=layout.study_key, round=len(rounds))
            rounds.append(layout.round(len(rounds)))
            with plain_errors():
                if Verdict.read(rounds[-1]).next_samples is None:
                    return rounds

    def _resimulation(self, layout: Layout, verdict: Verdict, samples: int) -> list[Path]:
        size = self.config.studies[layout.folder.name].resimulation_samples(samples)
        return layout.chunks("resimulation", size, verdict.resimulation_keys)

    def _branch_count(self, wildcards: Wildcards) -> int:
        self.layout(wildcards.study)
        return self._branches[wildcards.study]

    def _draws_held(self, wildcards: Wildcards) -> int:
        if samples := wildcards.get("samples"):
            return int(samples)
        with plain_errors():
            verdicts = read_verdicts(self.layout(wildcards.study))
        return 2 * verdicts[-1].round.samples if verdicts else 0  # the hold-out too
