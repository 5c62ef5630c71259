"""How often the 95% intervals of `gridmaint fit` hold the truth, and what it finds where there is nothing.

scripts/run python -m scripts.fit_coverage [--logs 200] [--seed 0] [WORLD ...]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridmaint.history.fit import LogFit, fit_log
from gridmaint.history.interval import FittedFigure, Interval
from tests.history.simulated import INDEPENDENT, Simulated, World, simulate

WORLDS = {
    "usual": World(),
    "short": World(years=2),
    # Repair times and rates as uneven as in Bonneville's log, short storms, and no cause that names a relay.
    "rough": World(
        repair_sigma=2.0, shape=1.1, storm_length_hours=5, storms_vary=False, labels_consequences=False
    ),
    "independent": INDEPENDENT,
    "storms_alone": replace(INDEPENDENT, storm_hours=130),
}


def figures(fit: LogFit, truth: Simulated) -> Iterator[tuple[str, FittedFigure, float]]:
    world = truth.world
    yield "false_trip", fit.false_trip, world.false_trip
    yield "stuck", fit.stuck, world.stuck
    yield "storm hours", fit.storms.hours_per_year, world.storm_hours
    yield "storm share", fit.storms.share_of_failures, world.storm_share * bool(world.storm_hours)
    for (kind, chosen), hours in zip(truth.inventory.kinds.items(), world.repair_hours, strict=True):
        true_values = (truth.rates[chosen].mean(), hours, world.avoidable_share)
        for (name, fitted), value in zip(fit.kinds[kind].figures.items(), true_values, strict=True):
            yield f"{kind} {name}", fitted, value
    for group in fit.groups:
        if tuple(member + 1 for member in group.members) in world.groups:
            yield "group's rate", group.outages_per_year, world.group_rate


def measure(world: World, seeds: range) -> None:
    held, ratio, other = defaultdict(list), defaultdict(list), defaultdict(list)
    for seed in seeds:
        truth = simulate(world, seed)
        fit = fit_log(truth.log())
        for name, fitted, value in figures(fit, truth):
            if not value:
                other[f"logs with a false {name}"].append(isinstance(fitted, Interval))
            elif isinstance(fitted, Interval):
                held[name].append(fitted.low <= value <= fitted.high)
                ratio[name].append(fitted.mean / value)
        inside = (fit.rates.low <= truth.rates) & (truth.rates <= fit.rates.high)
        for kind, chosen in truth.inventory.kinds.items():
            held[f"each {kind}'s rate"] += inside[chosen].tolist()
            ratio[f"each {kind}'s rate"].append(fit.rates.mean[chosen].sum() / truth.rates[chosen].sum())
        found = {tuple(member + 1 for member in group.members) for group in fit.groups}
        other["logs with a false group"].append(bool(found - set(world.groups)))
        other["groups found"] += [group in found for group in world.groups]
        errors = np.linalg.norm([fit.rates.mean, fit.outages_seen / world.years] - truth.rates, axis=1)
        other["error of the rates, over the raw counts'"].append(errors[0] / errors[1])
    for name, holds in held.items():
        print(
            f"  {name:30} {np.mean(holds):6.1%} of {len(holds):6,}   fit/truth {np.median(ratio[name]):.2f}"
        )
    for name, values in other.items():
        if values:
            print(f"  {name:42} {np.mean(values):6.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs="*", default=list(WORLDS), help=f"any of {', '.join(WORLDS)}")
    parser.add_argument("--logs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for name in options.worlds:
        print(name, flush=True)
        measure(WORLDS[name], range(options.seed, options.seed + options.logs))


if __name__ == "__main__":
    main()
