"""What the rules share.

What each reads and writes is stated in gridmaint.steps.order, which `run_study` follows too. From there,
scripts/show_rule_files.py writes the paths into the rules as comments. They are within results/{study}/.
"""

import re

from gridmaint.base.errors import plain_errors
from gridmaint.store.layout import PAGES, TABLES
from gridmaint.workflow.cluster import check_can_submit
from gridmaint.workflow.console import Console
from gridmaint.workflow.host import Host
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.reproduction_result import reproduction_inputs
from gridmaint.workflow.resources import for_a_page, for_analysis, for_sampling
from gridmaint.workflow.result import NamedResults

host = Host(workflow, checkpoints)
with plain_errors():
    pipeline = Pipeline(host.resolve(config), host)
reproduction, named = Reproduction(pipeline), NamedResults(pipeline, host)
console = Console(pipeline, reproduction, named, host)

SAMPLING, ANALYSIS = for_sampling(pipeline), for_analysis(pipeline)
HAS_HORIZON = any(study.horizon for study in pipeline.config.studies.values())
BEFORE_ANY_CHUNK = 2  # the priority of a step that later ones wait for
KEY, NUMBER = "[0-9a-f]{12}", r"\d+"


def chunk_priority(wildcards):
    """The sample that chooses goes first. The others then keep cores busy during the steps that use one."""
    return int(wildcards.stream == "cascades")


def report_cores(wildcards):
    """A cluster's nodes may have fewer, and the job would wait for ever."""
    return 1 if host.is_on_cluster or host.slot is None else 4


def one_of(*names):
    return "|".join(map(re.escape, names))


def check_executor():
    with plain_errors():
        check_can_submit(workflow.executor_plugin.name)


envvars:
    host.variable,


wildcard_constraints:
    study=one_of(*pipeline.config.studies),
    stream="cascades|holdout|resimulation",
    results="summary|report",
    key=KEY,
    study_key=KEY,
    report_key=KEY,
    start=NUMBER,
    stop=NUMBER,
    samples=NUMBER,
    round=NUMBER,
    asset=NUMBER,
