"""From what Snakemake was told to the pipeline of a run."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from gridmaint.base.errors import plain_errors
from gridmaint.settings.layers import load_config
from gridmaint.settings.study import Config
from gridmaint.steps.order import Results
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.resolved import VARIABLE, Resolved


def start_pipeline(workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> Pipeline:
    slot = sum(name.startswith(VARIABLE) for name in workflow.envvars)
    goal = partial(_goal, workflow)  # the targets are not known yet
    with plain_errors():
        if workflow.is_main_process:
            pipeline = Pipeline(Resolved(_config(workflow, config)), slot, checkpoints, goal)
        else:
            pipeline = Pipeline(Resolved.handed_on(slot), None, checkpoints, goal)
    workflow.register_envvars(f"{VARIABLE}_{slot}")
    return pipeline


def _config(workflow: Any, config: Mapping[str, Any]) -> Config:
    """The config.yaml of the working directory, or else the shipped one; then any others.

    As a module of another workflow, the config that it was given lies over the shipped one alone.
    """
    home, given = Path(str(workflow.current_basedir)).parents[1], workflow.config_settings
    if home.resolve() != Path(workflow.main_snakefile).parent.resolve() and config:
        return load_config([home / "config.yaml"], config)
    files = [Path(file) for file in workflow.overwrite_configfiles or ()]
    if not (files and given.replace_workflow_config):
        here = Path("config.yaml")
        files.insert(0, here if here.exists() else home / here)
    return load_config(files, given.config)


def _goal(workflow: Any) -> Results:
    """New results wait for their report, unless the run asks for none."""
    targets = workflow.dag_settings.targets if workflow.dag_settings else ()
    return "summary" if targets and all(each.endswith((".json", ".csv")) for each in targets) else "report"
