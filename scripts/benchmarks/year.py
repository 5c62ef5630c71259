"""A year's sampler against the simple way, and a year of hours for each bus of ACTIVSg2000."""

import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridmaint.base.estimate import Estimate
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.intact import solve_intact
from gridmaint.cascade.year.sampler import prepare_year_sampler
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.grid.load import load_case
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.matrices import RiskMatrices, reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.config import parse_study
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.generic import generic_shape, generic_times
from scripts.benchmarks.many_cores import measure
from scripts.benchmarks.workloads import MATPOWER_CASES, rts_year
from scripts.benchmarks.year_baseline import draw_baseline

RTS_PLAN = (51, 53, 54, 89)
SECONDS = 30.0  # for each method
SLICE_REPLICATES, SLICE_BASELINE_DRAWS = 30_000, 500_000


@dataclass
class Sample:
    seconds: float = 0.0
    replicates: int = 0
    batches: list[Paths] = field(default_factory=list)

    def add(self, batches: list[Paths], replicates: int, seconds: float) -> None:
        self.batches += batches
        self.replicates += replicates
        self.seconds += seconds


def against_baseline(study: dict[str, Any], seed: int, seconds: float = SECONDS) -> None:
    """The methods take turns, so that a change in the machine's speed hits them alike."""
    inputs = read_inputs(parse_study(study))
    model, catalogue = inputs.model, inputs.catalogue
    solve_intact(model)  # the kernel is now loaded
    started = time.process_time()
    sampler, simulator = prepare_year_sampler(model, seed), YearSimulator(model)
    survey_seconds = time.process_time() - started
    ours, simple, key = Sample(), Sample(), stream_key(seed, "benchmark")
    while min(ours.seconds + survey_seconds, simple.seconds) < seconds:
        if ours.seconds + survey_seconds < simple.seconds:
            started = time.process_time()
            batches = list(sampler.draw(key, ours.replicates, ours.replicates + SLICE_REPLICATES))
            ours.add(batches, SLICE_REPLICATES, time.process_time() - started)
        else:
            stop = simple.replicates + SLICE_BASELINE_DRAWS
            paths, took = draw_baseline(simulator, key + 1, simple.replicates, stop)
            simple.add([paths], SLICE_BASELINE_DRAWS, took)

    effects, costs = (
        catalogue.scenarios[0].effects.select(np.flatnonzero(np.isin(catalogue.actions.asset, RTS_PLAN))),
        [],
    )
    for name, sample in (("baseline", simple), ("sampler", ours)):
        matrices = build_matrices(
            sample.batches, sample.replicates, effects, 0.0, catalogue.scenarios[0].restoration_hours
        )
        before, after, cut = _figures(matrices)
        print(
            f"{name}: {sample.replicates:,} draws in {sample.seconds:.1f} s; {before} MWh before, "
            f"{after} after, a reduction of {cut}%"
        )
        costs.append(np.array([before.stderr, cut.stderr]) ** 2 * sample.seconds)
    counted = ours.seconds / (ours.seconds + survey_seconds)
    for figure, gain in zip(("risk", "reduction"), costs[0] / costs[1], strict=True):
        print(
            f"squared error times time of the {figure}: {gain * counted:.0f} times less, "
            f"or {gain:.0f} without the survey's {survey_seconds:.1f} s"
        )


def _figures(matrices: RiskMatrices) -> tuple[Estimate, Estimate, Estimate]:
    plan = range(matrices.columns)
    before, after = risk_before(matrices), risk_after(matrices, plan)
    return before.scaled(HOURS_PER_YEAR), after.scaled(HOURS_PER_YEAR), reduction(matrices, plan).scaled(100)


def rts(data: Path, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        against_baseline(rts_year(data, Path(folder)), seed)


def large() -> None:
    """Every load bus has a column of its own: the generic shape, with 3% of noise."""
    case = MATPOWER_CASES / "case_ACTIVSg2000.m"
    buses, shape, rng = load_case(case).buses, generic_shape(generic_times()), np.random.default_rng(0)
    columns = {
        str(number): peak_mw * shape * rng.normal(1, 0.03, len(shape))
        for number, peak_mw in zip(buses.number, buses.demand_mw, strict=True)
        if peak_mw > 0
    }
    with tempfile.TemporaryDirectory() as name:
        table = Path(name) / "demand.parquet"
        pq.write_table(pa.table({"time": generic_times().astype("datetime64[s]")} | columns), table)
        year = {"demand": str(table), "demand_by": "bus"}
        study = {"case": str(case), "year": year, "maintenance": {"candidates": "all"}}
        measure(f"ACTIVSg2000, {len(shape):,} hours of {len(columns):,} buses", study, Path(name))
