"""Who loses the load: a year's lost energy by substation and by area.

Rows store only their total, so some are solved again. Each is kept with a chance in proportion to its
energy, and then stands for that much more, which leaves every estimate unbiased.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridmaint.analysis.holdout import Portion
from gridmaint.analysis.losses import Losses, YearRows
from gridmaint.base.arrays import Ints
from gridmaint.cascade.year.by_bus import loss_by_bus
from gridmaint.cascade.year.model import YearModel
from gridmaint.grid.model import Buses
from gridmaint.risk.reweight import plan_ratios

SOLVED_BRANCHES = 1_000_000  # rows that are solved again, times the branches of the grid
FEWEST_SOLVED, MOST_SOLVED = 2000, 10_000


class Region(NamedTuple):
    """A substation or an area."""

    name: str
    area: str
    buses: Ints  # their positions in the grid
    lost: Portion


@dataclass(frozen=True)
class WhoLoses:
    """Those that lose any, the greatest first. A grid of one area has no split by area."""

    by_substation: list[Region]
    by_area: list[Region]


def who_loses(
    models: Sequence[YearModel],
    holdout: Iterable[YearRows],
    samples: int,
    actions: Ints,
    total_mwh: float,
    seed: int,
) -> WhoLoses:
    """`models` go by scenario, and `total_mwh` is what the hold-out loses in a year."""
    buses, parts = models[0].grid.buses, []
    solved = np.clip(SOLVED_BRANCHES / len(models[0].limit_mw), FEWEST_SOLVED, MOST_SOLVED)
    for rows in _thinned(holdout, samples * total_mwh / solved, np.random.default_rng(seed).random()):
        paths, by_bus = rows.paths, loss_by_bus(models[rows.place], rows.paths).tocoo()
        hours, ratio = (
            rows.energy_mwh / paths.loss_mw,
            plan_ratios(paths, rows.scenario.effects.select(actions)),
        )
        parts.append(
            (by_bus.col, paths.replicate[by_bus.row], hours[by_bus.row] * by_bus.data, ratio[by_bus.row])
        )
    bus, *columns = map(np.concatenate, zip(*parts, strict=True))
    losses, areas = Losses(samples, *columns), buses.area.labels if buses.area else ("",) * len(buses)

    def regions(names: Sequence[str]) -> list[Region]:
        distinct, region = np.unique_inverse(np.array(names))
        found = []
        for each in np.unique(region[bus]):
            members = np.flatnonzero(region == each)
            found.append(
                Region(str(distinct[each]), areas[members[0]], members, losses.portion(region[bus] == each))
            )
        return sorted(found, key=lambda each: -each.lost.before_mwh.mean)

    return WhoLoses(regions(_substations(buses)), regions(areas) if len(set(areas)) > 1 else [])


def _thinned(batches: Iterable[YearRows], step_mwh: float, offset: float) -> Iterator[YearRows]:
    """Systematic sampling: one row for each step along the running total, so the total hardly changes."""
    for rows in batches:
        chance = np.minimum(rows.energy_mwh / step_mwh, 1.0)
        line = offset + np.cumsum(np.append(0.0, chance))
        kept, offset = np.flatnonzero(np.diff(np.floor(line))), line[-1] % 1
        if len(kept):
            yield rows._replace(
                paths=rows.paths.select(kept), energy_mwh=rows.energy_mwh[kept] / chance[kept]
            )


def _substations(buses: Buses) -> Sequence[str]:
    """The grids of formats 1 and 2 have none."""
    return buses.substation or [f"bus {number}" for number in buses.number]
