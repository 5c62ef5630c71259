"""Whether a run reproduces the paper, and the files that each job of the reproduction needs."""

from functools import cached_property
from pathlib import Path
from typing import Any

from gridmaint.base.errors import GridmaintError
from gridmaint.inputs.catalogue import GridCatalogue
from gridmaint.reproduction.experiments.design import ieee57_samples
from gridmaint.reproduction.layout import Folder
from gridmaint.settings.study import REPRODUCTION, Study
from gridmaint.workflow.pipeline import Pipeline, Wildcards

STUDIES = ("ieee57", "ieee300")


class Reproduction:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self.folder = pipeline, Folder(pipeline.results / REPRODUCTION)
        self._is_wanted = pipeline.config.reproduce_paper and set(STUDIES) <= set(pipeline.run)

    def targets(self, _: Wildcards = None) -> list[Path]:
        return [self.stamp] if self._is_wanted and not self.obstacle else []

    def closing_line(self) -> str | None:
        if not self._is_wanted:
            return None
        if self.obstacle:
            left = f" {self.folder.path} is from earlier settings." if self.folder.page.exists() else ""
            return f"The paper's experiments were skipped: {self.obstacle}{left}"
        return f"The paper's experiments: {self.folder.page}" if self.stamp.exists() else None

    def ieee57_inputs(self, wildcards: Wildcards) -> list[Path]:
        order = self._pipeline.order(wildcards.study)
        jobs = [*order.model(), *order.chunks("cascades", ieee57_samples(order.settings))]
        return [job.writes for job in jobs]

    def ieee300_inputs(self, wildcards: Wildcards) -> list[str]:
        return self._pipeline.written_by(self._pipeline.order(wildcards.study).samples)

    def run_experiments(self, wildcards: Wildcards, output: Any, log: Any) -> None:
        order = self._pipeline.order(wildcards.study)
        rule = f"reproduce_{wildcards.study}"
        self._pipeline.run_step(log, rule, order.layout, order.settings, Path(output[0]))

    def page_inputs(self, wildcards: Wildcards) -> list[Path]:
        return [self.folder.record(self._pipeline.layout(name)) for name in STUDIES]

    def draw_page(self, wildcards: Wildcards, log: Any) -> None:
        self._pipeline.run_step(log, "reproduction_report", self.folder.path, *self.page_inputs(wildcards))

    @cached_property
    def stamp(self) -> Path:
        stamp = self.folder.stamp(*self.page_inputs(None))
        if not self.folder.is_whole():
            stamp.unlink(missing_ok=True)
        return stamp

    @cached_property
    def obstacle(self) -> str | None:
        """The sentence that says why the studies, as they are set, cannot stand for the paper's."""
        studies = self._pipeline.config.studies
        for name in STUDIES:
            if name not in studies or studies[name].case != name:
                return f"they need a study named {name} with `case: {name}`."
            if studies[name].year is not None or studies[name].scenarios:
                return f"the study {name} has a year or scenarios, and the paper has neither."
        if self.stamp.exists():  # they have been run on these very inputs
            return None
        return next(filter(None, (_obstacle_in_inputs(name, studies[name]) for name in STUDIES)), None)


def _obstacle_in_inputs(name: str, settings: Study) -> str | None:
    from gridmaint.grid.load import load_grid
    from gridmaint.inputs.read import read_inputs
    from gridmaint.reproduction.experiments.transformers import Transformers

    catalogue = read_inputs(settings).catalogue
    assert isinstance(catalogue, GridCatalogue)
    if (catalogue.grid.branches.is_transformer != load_grid(name).branches.is_transformer).any():
        return f"the asset table of {name} changes which branches are transformers."
    try:
        Transformers(catalogue).effects()
    except GridmaintError as error:
        return f"they maintain the transformers of {name}. {error}"
    return None
