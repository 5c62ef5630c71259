"""How a run would go on 32 cores, from its jobs' times on two and the order of the steps.

Left out: Snakemake's start, and the imports of the further workers. The report keeps its time on two cores.
"""

import heapq
from collections import Counter
from pathlib import Path
from typing import Any

from gridmaint.analysis.rounds import Verdict
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from gridmaint.steps.keys import layout_of
from gridmaint.steps.order import Job, Order
from scripts.benchmarks.runs import Run, run_workflow

CORES = 32


def measure(name: str, study: dict[str, Any], folder: Path) -> Run:
    run = run_workflow(folder, study, watch_memory=True)
    jobs, waits_for = _graph(study, folder / "results" / "study")
    seconds = {path: _seconds(job, run) for path, job in jobs.items()}
    chain: dict[Path, list[Path]] = {}
    for path in jobs:
        before = (chain[each] for each in waits_for[path])
        chain[path] = [*max(before, key=lambda paths: sum(map(seconds.__getitem__, paths)), default=[]), path]
    critical = chain[path]
    print(f"{name} on two cores: {run}")
    print(
        f"  {sum(seconds.values()):.1f} s of jobs; on {CORES} cores {_finish(seconds, waits_for):.1f} s; "
        f"the critical path is {sum(seconds[each] for each in critical):.1f} s, in {len(critical)} jobs:"
    )
    for title, paths in (("all jobs", jobs), ("critical path", critical)):
        by_rule = Counter[str]()
        for path in paths:
            by_rule[jobs[path].rule] += seconds[path]
        print(f"    {title}: " + ", ".join(f"{rule} {each:.1f} s" for rule, each in by_rule.most_common(6)))
    return run


def _graph(study: dict[str, Any], folder: Path) -> tuple[dict[Path, Job], dict[Path, set[Path]]]:
    """The jobs in an order that could be run, and those that each waits for."""
    settings = parse_study(study)
    order = Order(layout_of(read_inputs(settings), folder), settings, lambda job: Verdict.read(job.writes))
    jobs, waits_for = dict[Path, Job](), dict[Path, set[Path]]()

    def add(job: Job, verdicts: list[Job]) -> Path:
        """No job can start before the round that calls for it has been judged."""
        if job.writes not in jobs:
            waits_for[job.writes] = {add(each, verdicts) for each in (*verdicts, *job.reads())}
            jobs[job.writes] = job
        return job.writes

    for job in order.model():
        add(job, [])
    rounds = order.rounds()
    for index, job in enumerate(rounds):
        add(job, rounds[:index])
    add(order.publish("report"), rounds)
    return jobs, waits_for


def _seconds(job: Job, run: Run) -> float:
    """A log's name holds its rule, and whatever tells that rule's jobs apart."""
    words = {str(each) for each in job.arguments}
    for name, cost in run.jobs.items():
        parts = name.removesuffix(".log").split("-")
        if cost.rule == job.rule and words <= {*parts, *(part.lstrip("0") or "0" for part in parts)}:
            return cost.seconds
    raise LookupError(f"no log of {job.writes}")


def _finish(seconds: dict[Path, float], waits_for: dict[Path, set[Path]]) -> float:
    """Each job in turn goes to the core that is free first."""
    free, done = [0.0] * CORES, dict[Path, float]()
    for path, took in seconds.items():
        done[path] = max([heapq.heappop(free), *(done[each] for each in waits_for[path])]) + took
        heapq.heappush(free, done[path])
    return max(free)
