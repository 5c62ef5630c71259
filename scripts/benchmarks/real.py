"""Whole studies of the size that users bring, on two cores, from an empty folder through to the report."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

from gridmaint.settings.config import read_config_file
from gridmaint.settings.values import merged
from gridmaint.steps.prepare_case import compile_kernels
from scripts.benchmarks.many_cores import measure
from scripts.benchmarks.runs import run_workflow, time_snakemake, write_config
from scripts.benchmarks.workloads import MATPOWER_CASES, last_release, rts_register, rts_year

# What `gridmaint init` wrote in the last release.
RELEASED_STARTER = """
year: {demand: generic, restoration_hours: 3}
maintenance: {candidates: transformers, min_gain: 0.01}
scenarios:
  low:
    weight: 1
    failure:
      line: {outages_per_year: 0.2, at_limit: 0.03}
      transformer: {outages_per_year: 0.01, at_limit: 0.03}
    maintenance: {random_factor: 0.5, overload_factor: 0.8}
  middle: {weight: 2}
  high:
    weight: 1
    failure:
      line: {outages_per_year: 0.8, at_limit: 0.3}
      transformer: {outages_per_year: 0.04, at_limit: 0.3}
    maintenance: {random_factor: 0.05, overload_factor: 0.3}
credibility: {error: 0.1, regret: 0.05, max_samples: 1000000}
sampling: {method: auto}
"""


def register(rts: Path, changes: dict[str, Any], patience: float) -> None:
    with tempfile.TemporaryDirectory() as name:
        study = merged(rts_register(rts, Path(name)), changes)
        beside_release("The RTS-GMLC register", study, study, Path(name), patience)


def pegase(changes: dict[str, Any], patience: float) -> None:
    study = merged(yaml.safe_load(RELEASED_STARTER) | {"case": _matpower("case1354pegase")}, changes)
    with tempfile.TemporaryDirectory() as name:
        beside_release("case1354pegase", study, study, Path(name), patience)


def ten_thousand_buses(changes: dict[str, Any], patience: float) -> None:
    """The release is asked for the risk alone. Today's study must also be sure of its plan."""
    maintenance = {"candidates": "all", "max_components": 20}
    study = {"case": _matpower("case_ACTIVSg10k"), "year": {"demand": "generic"}, "maintenance": maintenance}
    study = merged(study | {"credibility": {"error": 0.1}}, changes)
    with tempfile.TemporaryDirectory() as name:
        sure = merged(study, {"credibility": {"regret": 0.1}})
        beside_release("case_ACTIVSg10k", sure, study, Path(name), patience)


def all_failures(rts: Path, changes: dict[str, Any]) -> None:
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        study = merged(rts_year(rts, Path(name), "all-failures"), changes)
        measure("RTS-GMLC with every way of failing", study, Path(name))


def as_init_starts_it(case: Path, changes: dict[str, Any]) -> None:
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        init = [sys.executable, "-m", "gridmaint", "init", str(case.resolve())]
        subprocess.run(init, cwd=name, check=True, capture_output=True)
        (study,) = read_config_file(Path(name) / "config.yaml")["studies"].values()
        measure(case.name, merged(study, changes), Path(name))


def beside_release(
    title: str, study: dict[str, Any], as_released: dict[str, Any], folder: Path, patience: float
) -> None:
    """The release is stopped once it has taken `patience` times as long as today's study."""
    compile_kernels()
    seconds = measure(title, study, folder).seconds
    if not patience:
        return
    old = last_release(folder / "release")
    run_workflow(folder / "warm-up", {"case": "ieee14", "year": {"demand": "generic"}}, checkout=old)
    write_config(folder / "before", as_released)
    try:
        before = time_snakemake(folder / "before", old / "Snakefile", 2, patience * seconds)
        print(f"  the last release takes {before:.0f} s: a ratio of {seconds / before:.2f}")
    except subprocess.TimeoutExpired:
        print(
            f"  the last release is unfinished after {patience * seconds:.0f} s, or {patience:g} times that"
        )


def _matpower(case: str) -> str:
    return str(MATPOWER_CASES / f"{case}.m")
