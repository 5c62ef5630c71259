"""A cascade simulator that knows nothing of gridmaint, and is small enough to be solved exactly.

Five transformers in parallel feed a town, and share its demand in proportion to their ratings. Each
can fail at random, and more readily the more it is loaded. What the survivors cannot carry is lost.

    python examples/other_simulator/simulate.py results/town_cascades.csv
"""

import argparse
import csv
import itertools
import math
import random
from collections.abc import Iterator
from functools import cache
from pathlib import Path

DEMAND_MW = 300
RATING_MW = {"East": 120, "Harbour": 60, "North": 100, "South": 80, "West": 60}
RANDOM_FAILURE = {"East": 0.01, "Harbour": 0.05, "North": 0.04, "South": 0.02, "West": 0.01}
MAINTENANCE_FACTOR = 0.3
ALL = frozenset(RATING_MW)
HEADER = ["draw", "loss_mw", "stage", "component", "failed", "probability", "probability_maintained"]


def failure_probability(name: str, working: frozenset[str], maintained: bool) -> float:
    loading = DEMAND_MW / sum(RATING_MW[other] for other in working)
    probability = RANDOM_FAILURE[name] + 0.3 * min(max(loading - 0.8, 0) / 0.4, 1)
    return probability * MAINTENANCE_FACTOR if maintained else probability


def loss_mw(working: frozenset[str]) -> float:
    return max(DEMAND_MW - sum(RATING_MW[name] for name in working), 0)


def simulate(draws: int, seed: int) -> Iterator[list]:
    """The rows of a cascade table."""
    generator = random.Random(seed)
    for draw in range(1, draws + 1):
        working, stage_rows = ALL, []
        for stage in itertools.count(1):
            failures = set()
            for name in sorted(working):
                before, after = (failure_probability(name, working, state) for state in (False, True))
                if generator.random() < before:
                    failures.add(name)
                stage_rows.append([stage, name, int(name in failures), before, after])
            if not failures:  # only now, so that the quiet last stage is written too
                break
            working -= failures
        if loss := loss_mw(working):
            yield from ([draw, loss, *row] for row in stage_rows)
        else:
            yield [draw, 0, "", "", "", "", ""]


@cache
def exact_risk_mw(
    plan: frozenset[str] = frozenset(), threshold_mw: float = 0, working: frozenset[str] = ALL
) -> float:
    """The expected loss from this state on with `plan` maintained, summed over all that can happen."""
    chance = {name: failure_probability(name, working, name in plan) for name in sorted(working)}
    loss = loss_mw(working)
    risk = math.prod(1 - p for p in chance.values()) * (loss if loss >= threshold_mw else 0)
    for count in range(1, len(working) + 1):
        for failures in itertools.combinations(chance, count):
            likelihood = math.prod(p if name in failures else 1 - p for name, p in chance.items())
            risk += likelihood * exact_risk_mw(plan, threshold_mw, working.difference(failures))
    return risk


def write_table(path: Path, draws: int, seed: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(itertools.chain([HEADER], simulate(draws, seed)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a cascade table, and print the exact answer.")
    parser.add_argument("table", type=Path, help="the CSV file to write")
    parser.add_argument("--draws", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    write_table(arguments.table, arguments.draws, arguments.seed)
    best = min(map(frozenset, itertools.combinations(RATING_MW, 2)), key=exact_risk_mw)
    print(f"Exact risk: {exact_risk_mw():.3f} MW per draw")
    print(f"Best two to maintain: {' and '.join(sorted(best))}, which leaves {exact_risk_mw(best):.3f} MW")


if __name__ == "__main__":
    main()
