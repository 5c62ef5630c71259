"""A whole run of the workflow, timed by the clock, and the times of its jobs."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from scripts.benchmarks.workloads import ROOT

_COST = re.compile(r"(\w+) took (\S+) s .*at most (\d+) MB")


class Cost(NamedTuple):
    rule: str
    seconds: float
    peak_mb: float


@dataclass(frozen=True)
class Run:
    seconds: float
    jobs: dict[str, Cost]  # by the name of the log
    summaries: dict[str, Any]
    total_mb: float | None  # the peak of all processes together, where it was watched

    def peak_mb(self, rule: str | None = None) -> float:
        return max(job.peak_mb for job in self.jobs.values() if rule in (None, job.rule))

    def __str__(self) -> str:
        largest = max(self.jobs.values(), key=lambda job: job.peak_mb).rule
        sizes = "; ".join(
            f"{name}: {summary['samples']:,} draws, {len(summary['rounds'])} rounds, "
            f"{summary['fallbacks']} fallbacks, {'' if summary['converged'] else 'NOT '}converged, "
            f"regret {summary['regret']:.1%}"
            for name, summary in self.summaries.items()
        )
        memory = f"at most {self.peak_mb():.0f} MB ({largest})"
        memory += f", and {self.total_mb:.0f} MB in all processes together" if self.total_mb else ""
        return f"{self.seconds:.1f} s, {len(self.jobs)} jobs, {memory}; {sizes}"


def write_config(folder: Path, study: dict[str, Any]) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(json.dumps({"studies": {"study": study}}))


def run_workflow(
    folder: Path,
    study: dict[str, Any] | None,
    cores: int = 2,
    checkout: Path = ROOT,
    watch_memory: bool = False,
) -> Run:
    """Run one study through to its report or, given None, the default target."""
    if study is not None:
        write_config(folder, study)
    total_mb = None
    with ThreadPoolExecutor(1) as pool:
        seconds = pool.submit(time_snakemake, folder, checkout / "Snakefile", cores)
        while watch_memory and not wait([seconds], timeout=1).done:
            total_mb = max(total_mb or 0, _children_mb())
    logs = {log.name: _COST.match(log.read_text()) for log in folder.glob("results/*/logs/*")}
    return Run(
        seconds.result(),
        {name: Cost(cost[1], float(cost[2]), float(cost[3])) for name, cost in logs.items() if cost},
        {path.parent.name: json.loads(path.read_text()) for path in folder.glob("results/*/summary.json")},
        total_mb,
    )


def _children_mb() -> float:
    """Pages that processes share count once."""
    total = 0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += child.memory_full_info().pss
    return total / 2**20


def time_snakemake(folder: Path, snakefile: Path, cores: int, longest_seconds: float | None = None) -> float:
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile), "--cores", str(cores)]
    # Each checkout may keep its bytecode, as an installed package does.
    variables = os.environ | {"PYTHONPATH": str(snakefile.with_name("src")), "PYTHONDONTWRITEBYTECODE": ""}
    started = time.perf_counter()
    output = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=variables, start_new_session=True, **output) as process:
        try:
            _, errors = process.communicate(timeout=longest_seconds)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    if process.returncode:
        sys.exit(errors[-3000:])
    return time.perf_counter() - started
