"""Squared error times time for `sampling.method: auto`, against plain sampling in the same run.

Each method gets the same CPU time, out of which it pays for all its preparation. The methods take
turns in short slices, so that a change in the machine's speed hits them alike. Only sampling is timed.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate
from gridmaint.base.notices import note_texts
from gridmaint.cascade.failure import Effects
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.rare import sample_guided
from gridmaint.cascade.sampler import Sampler, prepare_sampler
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.streams import stream_key
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.plan.search import choose_plan
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.config import parse_study
from gridmaint.settings.study import Method
from scripts.benchmarks.workloads import shipped_settings

IEEE300_SECONDS = {0: 15.0, 1500: 50.0}  # by threshold
RTS_SECONDS = 5.0
SLICES = 50  # about; also the blocks of the bootstrap
PLANNING_REPLICATES = 4000
RESAMPLES = 1000


@dataclass(frozen=True)
class Result:
    """One method's run. Pairs are for the risk and for the plan's reduction of it."""

    replicates: int
    pilot_seconds: float
    sampling_seconds: float
    risk_mw: Estimate
    reduction: Estimate
    gain: tuple[Estimate, Estimate]  # plain's squared error times time over this method's, pilot counted
    gain_without_pilot: tuple[Estimate, Estimate]
    # As `gain`, with plain's variance read from these weighted rows, which reach further into its tail.
    gain_from_rows: tuple[Estimate, Estimate]


@dataclass
class Run:
    """One method's sample so far. Each slice keeps only the sums that the errors need."""

    draw: Callable[[int, int], Iterator[Paths]]
    pilot_seconds: float = 0.0
    replicates: int = 0
    slice_replicates: int = 16
    slices: list[tuple[float, ...]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return self.pilot_seconds + sum(sums[0] for sums in self.slices)

    def advance(self, effects: Effects, threshold_mw: float, slice_seconds: float) -> None:
        start, self.replicates = self.replicates, self.replicates + self.slice_replicates
        started = time.process_time()
        batches = list(self.draw(start, self.replicates))
        seconds = time.process_time() - started
        matrices = build_matrices(batches, self.replicates, effects, threshold_mw)
        saved_mw = matrices.loss_mw * -np.expm1(matrices.log_ratio(range(matrices.columns)))
        by_row = np.array([matrices.loss_mw, saved_mw])
        terms = np.array([matrices.per_replicate(matrices.weight * values) for values in by_row])
        products = (terms @ terms.T, (matrices.weight * by_row) @ by_row.T)
        sums = np.concatenate([terms.sum(axis=1), *(each[np.triu_indices(2)] for each in products)])
        self.slices.append((seconds, self.slice_replicates, *sums))
        if seconds < slice_seconds / 2:
            self.slice_replicates *= 2

    def totals(self, rng: np.random.Generator) -> Floats:
        """The sums over all slices in the first column, and over resampled slices in the others."""
        count = len(self.slices)
        times = np.vstack([np.ones(count), rng.multinomial(count, np.full(count, 1 / count), RESAMPLES)])
        return (times @ np.array(self.slices)).T


def measure(inputs: Inputs, seconds: float, seed: int, methods: Sequence[Method]) -> dict[str, Result]:
    """Give plain sampling and each method this much CPU time on one study, at its threshold."""
    threshold_mw = inputs.settings.threshold_mw
    effects, runs = _good_plan(inputs, seed), {}  # this loads the kernels too
    for method in ("plain", *methods):
        started = time.process_time()
        sampler = _prepared(inputs, method, seed)
        pilot_seconds = time.process_time() - started
        for note in note_texts(sampler.notices):
            print(f"  {note}")
        # A new simulator, because a sampling job does not inherit the states that the pilot has kept.
        simulator, key = Simulator(sampler.model), stream_key(seed, method)
        if sampler.guide is None:
            runs[method] = Run(partial(sample_plain, simulator, key), pilot_seconds)
        else:
            runs[method] = Run(partial(sample_guided, simulator, sampler.guide, key), pilot_seconds)
    while (behind := min(runs.values(), key=lambda run: run.seconds)).seconds < seconds:
        behind.advance(effects, threshold_mw, seconds / SLICES)

    rng, results = np.random.default_rng(seed), {}
    totals = {method: run.totals(rng) for method, run in runs.items()}
    plain_work = _estimates(totals["plain"])[1] * totals["plain"][0]
    draw_seconds = totals["plain"][0] / totals["plain"][1]
    for method, run in runs.items():
        (means, variances), (sampling_seconds, replicates) = _estimates(totals[method]), totals[method][:2]
        work_from_rows = _estimates(totals[method], as_plain=True)[1] * replicates * draw_seconds
        without_pilot = variances * sampling_seconds
        with_pilot = without_pilot * run.seconds / sampling_seconds[0]
        gains = (plain_work / with_pilot, plain_work / without_pilot, work_from_rows / with_pilot)
        results[method] = Result(
            run.replicates,
            run.pilot_seconds,
            sampling_seconds[0],
            *map(Estimate, means[:, 0], np.sqrt(variances[:, 0])),
            *(tuple(Estimate(gain[0], gain[1:].std()) for gain in pair) for pair in gains),
        )
    return results


def _estimates(totals: Floats, as_plain: bool = False) -> tuple[Floats, Floats]:
    """The risk and the reduction, and their squared standard errors, the second by the delta method."""
    replicates, loss, saved = totals[1:4]
    loss_squares, products, saved_squares = totals[7:] if as_plain else totals[4:7]
    risk, reduction = loss / replicates, saved / loss
    residual_squares = saved_squares - 2 * reduction * products + reduction**2 * loss_squares
    variances = (loss_squares / replicates - risk**2) / replicates, residual_squares / loss**2
    return np.array([risk, reduction]), np.array(variances)


def _prepared(inputs: Inputs, method: Method, seed: int) -> Sampler:
    candidates = np.unique(inputs.catalogue.choices.asset)
    return prepare_sampler(inputs.model, method, inputs.settings.threshold_mw, seed, candidates)


def _good_plan(inputs: Inputs, seed: int) -> Effects:
    """The greedy plan of a pilot and a sample that play no other part."""
    catalogue, settings = inputs.catalogue, inputs.settings
    batches = _prepared(inputs, "auto", seed + 1).draw(stream_key(seed, "planning"), 0, PLANNING_REPLICATES)
    effects = catalogue.scenarios[0].effects.select(catalogue.candidates)
    matrices = build_matrices(batches, PLANNING_REPLICATES, effects, settings.threshold_mw)
    search = choose_plan(matrices, catalogue.choices, "greedy", shortlist=1, search_limit=1)
    return catalogue.scenarios[0].effects.select(catalogue.candidates[list(search.plan)])


def rts_settings(folder: Path) -> dict[str, object]:
    """RTS-GMLC with its published outage rates and one-hour stages. Its risk lies in lines."""
    headers = {"name": "UID", "from_bus": "From Bus", "to_bus": "To Bus", "outages_per_year": "Perm OutRate"}
    return {
        "case": str(folder / "RTS_GMLC.m"),
        "assets": str(folder / "branch.csv"),
        "asset_columns": headers,
        "maintenance": {"candidates": "all"},
    }


def report(
    name: str, settings: dict[str, object], seconds: float, seed: int, methods: Sequence[Method]
) -> None:
    print(f"{name}: {seconds:g} s of CPU time for each method, seed {seed}; ± is a 95% interval")
    results = measure(read_inputs(parse_study(settings)), seconds, seed, methods)
    plain = results["plain"]
    for method, result in results.items():
        each_us = 1e6 * result.sampling_seconds / result.replicates
        print(f"  {method}: {result.replicates:,} replicates at {each_us:.3g} µs", end="")
        print("" if result is plain else f", after a pilot of {result.pilot_seconds:.2f} s")
        for index, (label, unit, scale) in enumerate([("risk_mw", "MW", 1), ("reduction", "%", 100)]):
            ours, theirs = getattr(result, label), getattr(plain, label)
            line = f"    {label.removesuffix('_mw')} {ours.scaled(scale)} {unit}"
            if result is not plain:
                apart = (ours.mean - theirs.mean) / np.hypot(ours.stderr, theirs.stderr)
                line += f" ({apart:+.1f} standard errors from plain); gain {result.gain[index]}"
                line += f", {result.gain_from_rows[index]} by the weighted rows"
                line += f", {result.gain_without_pilot[index]} without the pilot"
            print(line, flush=True)


def main(rts_folder: Path | None, seed: int, methods: Sequence[Method] = ("auto",)) -> None:
    for threshold_mw, seconds in IEEE300_SECONDS.items():
        settings = shipped_settings("ieee300") | {"threshold_mw": threshold_mw}
        report(f"ieee300 from {threshold_mw:,} MW", settings, seconds, seed, methods)
    if rts_folder and all((rts_folder / name).is_file() for name in ("RTS_GMLC.m", "branch.csv")):
        report("RTS-GMLC", rts_settings(rts_folder), RTS_SECONDS, seed, methods)
    else:
        print(
            "RTS-GMLC: skipped. Its data is not shipped; give --rts a folder with RTS_GMLC.m and branch.csv."
        )
