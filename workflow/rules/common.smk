"""What the rules share. The logic behind it is in gridmaint.workflow."""

import re

from gridmaint.workflow.cluster import check_can_submit
from gridmaint.workflow.console import Console
from gridmaint.settings.layers import config_files, load_config
from gridmaint.workflow.pipeline import Pipeline, chunk_priority, job_runner, plain_errors
from gridmaint.workflow.reproduction import Reproduction

with plain_errors():
    pipeline = Pipeline(load_config(config_files(workflow), workflow.config_settings.config), workflow)
reproduction = Reproduction(pipeline)
console = Console(pipeline, reproduction)

STUDY = pipeline.results / "{study}"
WORK = STUDY / "work" / "{key}"
LOGS = STUDY / "logs"
BEFORE_ANY_CHUNK = 2  # the priority of a step that later ones wait for


wildcard_constraints:
    study="|".join(map(re.escape, pipeline.config.studies)),
    stream="cascades|holdout|resimulation",
    key="[0-9a-f]{12}",
    start=r"\d+",
    stop=r"\d+",
    samples=r"\d+",
    round=r"\d+",


def after_rounds(inputs):
    """An input function that waits for the credibility checkpoint."""
    return lambda wildcards: inputs(wildcards, checkpoints.credibility.get)


def check_executor():
    with plain_errors():
        check_can_submit(workflow.executor_plugin.name)
