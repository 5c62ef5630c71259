"""All that we ask of the Snakemake that is reading the Snakefile."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gridmaint.settings.layers import load_config
from gridmaint.steps.order import Results
from gridmaint.store.layout import JOBS_PER_DOUBLING
from gridmaint.workflow.launch import BRIEF
from gridmaint.workflow.resolved import VARIABLE, Resolved


class Host:
    def __init__(self, workflow: Any, checkpoints: Any) -> None:
        self._workflow, self._checkpoints = workflow, checkpoints
        self._modules_before = sum(name.startswith(VARIABLE) for name in workflow.envvars)

    @property
    def slot(self) -> int | None:
        """Where to hand the settings on; None within a job."""
        return self._modules_before if self._workflow.is_main_process else None

    @property
    def variable(self) -> str:
        return f"{VARIABLE}_{self._modules_before}"

    @property
    def goal(self) -> Results:
        """New results wait for their report, unless the run asks for none."""
        targets = self._workflow.dag_settings.targets if self._workflow.dag_settings else ()
        return (
            "summary" if targets and all(each.endswith((".json", ".csv")) for each in targets) else "report"
        )

    @property
    def is_on_cluster(self) -> bool:
        return self._workflow.non_local_exec

    @property
    def runs_jobs(self) -> bool:
        """Not in a dry run, nor under such flags as --dag."""
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    @property
    def is_brief(self) -> bool:
        """Whether our progress takes the place of Snakemake's output."""
        settings = self._workflow.output_settings
        return BRIEF in os.environ and not settings.verbose and not settings.dryrun

    @property
    def cores(self) -> int:
        """The jobs that may run at once. A sample has only so many chunks to share out."""
        count = self._workflow.nodes if self.is_on_cluster else self._workflow.cores
        return min(count or 1, JOBS_PER_DOUBLING)

    @property
    def only_touches(self) -> bool:
        return self._workflow.touch

    def await_round(self, **wildcards: object) -> None:
        """Defer the asking job until that round has been judged."""
        self._checkpoints.credibility.get(**wildcards)

    def resolve(self, config: Mapping[str, Any]) -> Resolved:
        """The config.yaml of the working directory, or else the shipped one; then any others.

        As a module of another workflow, the config that it was given lies over the shipped one alone.
        """
        if self.slot is None:
            return Resolved.handed_on(self._modules_before)
        home, given = Path(str(self._workflow.current_basedir)).parents[1], self._workflow.config_settings
        if config and (home / "Snakefile").resolve() != Path(self._workflow.main_snakefile).resolve():
            return Resolved(load_config([home / "config.yaml"], config))
        files = [Path(file) for file in self._workflow.overwrite_configfiles or ()]
        if not (files and given.replace_workflow_config):
            here = Path("config.yaml")
            files.insert(0, here if here.exists() else home / here)
        return Resolved(load_config(files, given.config))
