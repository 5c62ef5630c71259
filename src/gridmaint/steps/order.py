"""The order of a study's steps, and what each reads and writes. Snakemake and `run_study` both follow it.

Each method of `Order` bears the name of a rule, and of the module in this package whose `run` does the work.
After a change, scripts/show_rule_files.py brings the paths that the rules show up to date.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from inspect import isfunction, signature
from pathlib import Path
from typing import Literal, NamedTuple

from gridmaint.analysis.rounds import Verdict
from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import check_source
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.receipt import noting_drafts

Results = Literal["summary", "report"]
"""How far a run goes."""


class Job(NamedTuple):
    rule: str
    arguments: tuple[object, ...]  # of the step, after the layout and the settings
    writes: Path
    reads: Callable[[], list["Job"]] = list  # asked late, since it may hang on how a round came out

    @property
    def is_settled(self) -> bool:
        """Sampling is dear and its file's name settles its content, so it is never done twice."""
        return self.rule in ("sample_chunk", "windows")

    def arguments_with(self, inputs: object) -> tuple[object, ...]:
        """A step that reads the user's files takes them last, if they are read already, or else None."""
        return (
            (*self.arguments, inputs) if self.rule in ("prepare_case", "list_candidates") else self.arguments
        )


def run_step(rule: str, *arguments: object) -> None:
    importlib.import_module(f"gridmaint.steps.{rule}").run(*arguments)


def run_job(rule: str, writes: Path, layout: Layout, settings: Study, *arguments: object) -> None:
    """A step of a study. Its file is not kept if code other than that of its name may have written it."""
    check_source()
    with noting_drafts(layout, writes):
        run_step(rule, layout, settings, *arguments)
    try:
        check_source()
    except GridmaintError:
        writes.unlink(missing_ok=True)
        raise


@dataclass(frozen=True)
class Order:
    layout: Layout
    settings: Study
    await_verdict: Callable[[Job], Verdict]  # of a credibility job, once that has run

    def prepare_case(self, key: str) -> Job:
        return Job("prepare_case", (key,), self.layout.model(key))

    def list_candidates(self) -> Job:
        return Job("list_candidates", (), self.layout.catalogue)

    def sample_chunk(self, stream: Stream, key: str, start: int, stop: int) -> Job:
        def reads() -> list[Job]:
            return [*self.rounds(), *self.model()] if stream == "resimulation" else [self.prepare_case(key)]

        writes = self.layout.chunk(stream, key, start, stop)
        return Job("sample_chunk", (stream, key, start, stop), writes, reads)

    def build_matrices(self, stream: Stream, samples: int) -> Job:
        def reads() -> list[Job]:
            is_point = self.layout.has_simulator and self.settings.year is None
            return [*([self.list_candidates()] if is_point else self.model()), *self.chunks(stream, samples)]

        return Job("build_matrices", (stream, samples), self.layout.matrices(stream, samples), reads)

    def choose_plan(self, samples: int) -> Job:
        def reads() -> list[Job]:
            matrices = self.build_matrices("cascades", samples)
            return [self.list_candidates(), matrices, *self._for_a_programme(matrices)]

        return Job("choose_plan", (samples,), self.layout.search(samples), reads)

    def credibility(self, round: int) -> Job:
        def reads() -> list[Job]:
            target, earlier = self.settings.credibility, [self.credibility(round - 1)] if round else []
            samples = self.await_verdict(*earlier).next_samples if earlier else target.initial_samples
            assert samples is not None
            sample, holdout = self._matrices(samples)
            return [
                *earlier,
                self.choose_plan(samples),
                sample,
                # The hold-out never shrinks, so drawing it now wastes nothing, and fills idle cores.
                *([holdout] if target.is_judged_on_holdout else holdout.reads()),
                *self._for_a_programme(holdout),
            ]

        return Job("credibility", (round,), self.layout.round(round), reads)

    def validate(self) -> Job:
        return Job("validate", (), self.layout.validation, lambda: [*self._choice(), *self._checks()])

    def bootstrap(self) -> Job:
        return Job("bootstrap", (), self.layout.bootstrap, self._choice)

    def windows(self, key: str, asset: int) -> Job:
        return Job("windows", (asset,), self.layout.windows(key, asset), self.model)

    def schedule(self) -> Job:
        def reads() -> list[Job]:
            from gridmaint.steps import windows

            choice, key = self._choice(), windows.key(self.layout, self.settings)
            return [*choice, *(self.windows(key, asset) for asset in windows.assets(self.layout))]

        return Job("schedule", (), self.layout.schedule, reads)

    def summarise(self) -> Job:
        def reads() -> list[Job]:
            dates = [self.schedule(), *self.schedule().reads()] if self.settings.year is not None else []
            return [*self.samples(), *self._checks(), self.validate(), self.bootstrap(), *dates]

        return Job("summarise", (), self.layout.draft / self.layout.summary.name, reads)

    def report(self) -> Job:
        return Job("report", (), self.layout.report_stamp, lambda: [self.summarise()])

    def publish(self, results: Results) -> Job:
        def reads() -> list[Job]:
            return [self.summarise(), self.report()] if results == "report" else [self.summarise()]

        return Job("publish", (results,), self.layout.receipt(results), reads)

    def model(self) -> list[Job]:
        return [*map(self.prepare_case, dict.fromkeys(self.layout.sample_keys)), self.list_candidates()]

    def chunks(self, stream: Stream, samples: int, keys: list[str] | None = None) -> list[Job]:
        """Scenarios that share a key share its chunks."""
        return [
            self.sample_chunk(stream, key, start, stop)
            for key in dict.fromkeys(self.layout.sample_keys if keys is None else keys)
            for start, stop in self.layout.chunk_bounds(samples, stream)
        ]

    def rounds(self) -> list[Job]:
        """Walk the rounds until one says stop. This loop is Procedure I."""
        rounds = [self.credibility(0)]
        while self.await_verdict(rounds[-1]).next_samples is not None:
            rounds.append(self.credibility(len(rounds)))
        return rounds

    def samples(self) -> list[Job]:
        """The rounds, with the sample that chose the plan and its hold-out."""
        samples = self._last().asked_samples
        holdout = self.chunks("holdout", self.settings.holdout_samples(samples))
        return [*self.rounds(), *self.model(), *self.chunks("cascades", samples), *holdout]

    def _last(self) -> Verdict:
        return self.await_verdict(self.rounds()[-1])

    def _matrices(self, samples: int) -> list[Job]:
        holdout = self.build_matrices("holdout", self.settings.holdout_samples(samples))
        return [self.build_matrices("cascades", samples), holdout]

    def _for_a_programme(self, matrices: Job) -> list[Job]:
        """It works out each year's ratios from the draws, and prices outages on the models."""
        return [] if self.settings.horizon is None else [*self.model(), *matrices.reads()]

    def _choice(self) -> list[Job]:
        """The plan, and all that is needed to price it."""
        return [*self.samples(), *self._matrices(self._last().asked_samples)]

    def _checks(self) -> list[Job]:
        last = self._last()
        samples = self.settings.resimulation_samples(last.asked_samples)
        return self.chunks("resimulation", samples, last.resimulation_keys)


RULES = tuple(
    name for name, it in vars(Order).items() if isfunction(it) and it.__annotations__.get("return") is Job
)


def template(rule: str) -> Path:
    """What a rule writes within a study's folder, with a wildcard for each key and each of its arguments."""
    layout = Layout(Path(), (), "{study_key}", "{report_key}", None)
    method = getattr(Order(layout, Study.model_construct(), lambda job: Verdict.read(job.writes)), rule)
    return method(*(f"{{{name}}}" for name in signature(method).parameters)).writes
