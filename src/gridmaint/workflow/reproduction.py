"""Whether a run reproduces the paper, and the files that each job of the reproduction needs."""

from functools import cached_property
from pathlib import Path

import numpy as np

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.grid.load import load_grid
from gridmaint.inputs.read import read_inputs
from gridmaint.reproduction.experiments.design import ieee57_samples
from gridmaint.reproduction.experiments.transformers import Transformers
from gridmaint.reproduction.layout import Folder, report_stamp
from gridmaint.settings.study import REPRODUCTION
from gridmaint.workflow import resources
from gridmaint.workflow.freshness import has_stamp
from gridmaint.workflow.pipeline import AwaitRound, Pipeline, Wildcards

STUDIES = ("ieee57", "ieee300")


class Reproduction:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self.folder = pipeline, Folder(pipeline.results / REPRODUCTION)
        self._is_wanted = pipeline.config.reproduce_paper and set(STUDIES) <= set(pipeline.run)

    def targets(self) -> list[Path]:
        return self.folder.results() if self._is_wanted and not self._obstacle else []

    def closing_line(self) -> str | None:
        if not self._is_wanted:
            return None
        if self._obstacle:
            left = f" {self.folder.path} is from earlier settings." if self.folder.page.exists() else ""
            return f"The paper's experiments were skipped: {self._obstacle}{left}"
        return f"The paper's experiments: {self.folder.page}" if self._is_fresh() else None

    def ieee57_inputs(self, wildcards: Wildcards) -> list[Path]:
        layout = self._pipeline.layout(wildcards.study)
        return [
            *layout.models,
            layout.catalogue,
            *layout.chunks("cascades", ieee57_samples(self._pipeline.config.studies[wildcards.study])),
        ]

    def ieee300_inputs(self, wildcards: Wildcards, await_round: AwaitRound) -> list[Path]:
        """The finished study's rounds, with its chunks of cascades and of the hold-out."""
        return self._pipeline.summary_inputs(wildcards, await_round)

    def page_inputs(self, wildcards: Wildcards) -> list[Path]:
        if self._obstacle:  # the page was asked for by name
            with plain_errors():
                raise GridmaintError(f"The paper's experiments cannot be run: {self._obstacle}")
        return self._records()

    def redo_stale_page(self, wildcards: Wildcards) -> list[Path]:
        return self._pipeline.freshness.redo_unless(self.folder.page, self._is_fresh)

    def page_memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(branches=0, draws_held=0, attempt=attempt)

    def page_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.analysis_minutes(branches=0, draws=0, attempt=attempt)

    def _records(self) -> list[Path]:
        return [self.folder.record(self._pipeline.layout(name)) for name in STUDIES]

    def _is_fresh(self) -> bool:
        return has_stamp(self.folder.stamp, report_stamp(*self._records())) and self.folder.has_figures()

    @cached_property
    def _obstacle(self) -> str | None:
        """The sentence that says why the studies, as they are set, cannot stand for the paper's."""
        for name in STUDIES:
            settings = self._pipeline.config.studies.get(name)
            if settings is None or settings.case != name:
                return f"they need a study named {name} with `case: {name}`."
            self._pipeline.layout(name)  # a fault in the study itself gets its usual message
            catalogue = read_inputs(settings).catalogue
            assert catalogue.grid is not None
            if np.any(catalogue.grid.branches.is_transformer != load_grid(name).branches.is_transformer):
                return f"the asset table of {name} changes which branches are transformers."
            try:
                Transformers(catalogue).effects()
            except GridmaintError as error:
                return f"they maintain the transformers of {name}. {error}"
        return None
