"""How often the year's 95% intervals hold the exact six-bus values, over many seeds. From the root:

scripts/run python -m scripts.year_coverage [--seeds N] [STUDY ...]

Exits with 1 if a kind of interval holds less than 93% of the time, over all the studies together.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.adequacy import adequacy_terms, intact_adequacy
from gridmaint.cascade.year.pricer import price_outage
from gridmaint.cascade.year.sampler import YearSampler, prepare_year_sampler
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.risk.matrices import reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.study import Credibility
from gridmaint.settings.year import HOURS_PER_YEAR
from tests.reference_year import (
    EXPECTED_FAILURES,
    EXPECTED_YEAR,
    PARTS,
    RATES,
    asset_number,
    reference_year,
    year_effects,
)

LEAST_COVERAGE = 0.93
TRANSFORMERS = [4, 5, 6, 7]
RESTORATION_HOURS = 3.0

Figure = tuple[str, Estimate, float]  # its kind, its estimate, and its exact value


def study_figures(name: str, sampler: YearSampler, seed: int, samples: int) -> Iterator[Figure]:
    paths = join_paths(list(sampler.draw(stream_key(seed, "holdout"), 0, samples)))
    if name in RATES:
        references = EXPECTED_YEAR[name]["energy"]
    else:
        references = [EXPECTED_FAILURES[name]["year"] | {"plans": EXPECTED_FAILURES[name].get("plans", [])}]
    for exact in references:
        plans = [sorted(map(asset_number, each.get("assets") or each["plan"])) for each in exact["plans"]]
        effects = year_effects(sampler.model, sorted({asset for plan in plans for asset in plan}))
        whole = build_matrices([paths], samples, effects, exact.get("threshold_mw", 0.0), RESTORATION_HOURS)
        whole = replace(whole, heavy_tailed=True)  # as a year's study reports it
        before_mwh = exact["waiting_mwh"] + exact["cascades_mwh"]
        yield "before", risk_before(whole).scaled(HOURS_PER_YEAR), before_mwh
        for kind, rows in (("waiting", whole.is_waiting), ("cascades", ~whole.is_waiting)):
            yield kind, risk_before(whole.where(rows)).scaled(HOURS_PER_YEAR), exact[f"{kind}_mwh"]
        for assets, each in zip(plans, exact["plans"], strict=True):
            plan = np.searchsorted(effects.asset, assets).tolist()
            yield "after", risk_after(whole, plan).scaled(HOURS_PER_YEAR), each["after_mwh"]
            yield "reduction", reduction(whole, plan), 1 - each["after_mwh"] / before_mwh
    if name in PARTS:
        intact_mwh, intact_hours = intact_adequacy(sampler.intact, sampler.model.snapshots.timeline)
        supply_mwh, lole_hours = (
            np.bincount(paths.replicate, terms, samples) for terms in adequacy_terms(paths, sampler.intact)
        )
        yield "LOLE", mean_of(intact_hours + lole_hours, samples, heavy_tailed=True), exact["lole_hours"]
        if sampler.supply is not None:
            network_mwh = HOURS_PER_YEAR * np.bincount(whole.replicate, whole.weighted_loss_mw, samples)
            yield "supply", mean_of(intact_mwh + supply_mwh, samples, heavy_tailed=True), exact["supply_mwh"]
            yield (
                "EENS",
                mean_of(intact_mwh + supply_mwh + network_mwh, samples, heavy_tailed=True),
                exact["supply_mwh"] + before_mwh,
            )


def outage_figures(rates: str, seed: int, draws: int) -> Iterator[Figure]:
    branch = TRANSFORMERS[seed % len(TRANSFORMERS)]
    exact = EXPECTED_YEAR[rates]["added_mwh_per_hour_taken_out"][str(branch)]
    rows, key = np.arange(len(exact)), stream_key(seed, "windows")
    added = price_outage(
        YearSimulator(reference_year(rates)), [branch], rows, 0.0, RESTORATION_HOURS, key, draws
    )
    for mean, stderr, value in zip(*added, exact, strict=True):
        yield "added by an outage", Estimate(mean, stderr), value


def coverage(scores: list[float]) -> float:
    return float(np.mean(np.abs(scores) <= Estimate(0, 1).half_width()))


def report(name: str, scores: dict[str, list[float]]) -> None:
    for kind, z in scores.items():
        print(
            f"{name}, {kind}: {coverage(z):.1%} of {len(z):,} intervals hold; in standard errors they miss "
            f"by {np.mean(z):+.2f} on average, and {np.abs(z).max():.1f} at most",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of a year's intervals.")
    parser.add_argument("studies", nargs="*", default=[*RATES, *PARTS], help=", ".join([*RATES, *PARTS]))
    parser.add_argument("--seeds", type=int, default=500)
    parser.add_argument("--seeds-per-survey", type=int, default=10, help="a survey costs more than a sample")
    parser.add_argument("--samples", type=int, default=Credibility().initial_samples)
    parser.add_argument("--draws", type=int, default=5000, help="for an outage in one snapshot")
    options, pooled = parser.parse_args(), defaultdict(list)
    for name in options.studies:
        scores = defaultdict(list)
        for seed in range(options.seeds):
            if seed % options.seeds_per_survey == 0:
                sampler = prepare_year_sampler(reference_year(name), seed)
            own_seed = stream_key(seed, name)  # so that the studies are independent
            figures = list(study_figures(name, sampler, own_seed, options.samples))
            figures += outage_figures(name, own_seed, options.draws) if name in RATES else ()
            for kind, estimate, exact in figures:
                scores[kind].append((estimate.mean - exact) / estimate.stderr)
                pooled[kind].append(scores[kind][-1])
        report(name, scores)
    report("together", pooled)
    sys.exit(0 if all(coverage(z) >= LEAST_COVERAGE for z in pooled.values()) else 1)


if __name__ == "__main__":
    main()
