"""A year's hold-out, row by row: what each loses, in which snapshot, and with which outages."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.cascade.paths import Paths
from gridmaint.inputs.catalogue import YearCatalogue
from gridmaint.report.sizes import Blackouts
from gridmaint.risk.reweight import plan_ratios, row_weights
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.store.layout import Stream
from gridmaint.store.samples import Samples

MOST_PAIRS = 8

Pair = tuple[int, int]


class Losses(NamedTuple):
    """Rows of every scenario, each with its scenario's weight folded in. A replicate may own many."""

    replicate: Ints
    snapshot: Ints  # from 0, through the scenarios' years laid end to end
    is_waiting: Bools
    outages: Ints  # those that stand, and the one that starts a cascade
    has_pair: Bools  # rows by pairs: both are among those outages
    loss_mw: Floats
    per_hour: Floats  # of a cascade: how often it occurs
    energy_mwh: Floats  # a year's, before maintenance
    ratio: Floats  # by which the plan multiplies the last two

    def cascades(self, samples: int) -> Blackouts:
        rows = np.flatnonzero(~self.is_waiting)
        before = self.per_hour[rows]
        return Blackouts(samples, self.replicate[rows], self.loss_mw[rows], before, before * self.ratio[rows])


def read_losses(
    stored: Samples,
    catalogue: YearCatalogue,
    samples: int,
    actions: Ints,
    threshold_mw: float,
    pairs: Sequence[Pair],
) -> Losses:
    """`actions` are the plan's, in rising order."""
    scenarios = catalogue.scenarios
    first_snapshot = np.cumsum([0, *(len(each.timeline) for each in scenarios)])
    effects = [each.effects.select(actions) for each in scenarios]
    parts = []
    for scenario, paths, energy_mwh in _batches(stored, catalogue, "holdout", samples, threshold_mw):
        row, branch = _outages(paths)
        rows = len(energy_mwh)
        has_pair = np.zeros((rows, len(pairs)), dtype=bool)
        for place, (first, second) in enumerate(pairs):
            has_pair[:, place] = np.bincount(row[(branch == first) | (branch == second)], None, rows) == 2
        parts.append(
            Losses(
                replicate=paths.replicate,
                snapshot=first_snapshot[scenario] + paths.snapshot - 1,
                is_waiting=paths.is_waiting,
                outages=np.bincount(row, minlength=rows),
                has_pair=has_pair,
                loss_mw=paths.loss_mw,
                per_hour=scenarios[scenario].weight * paths.weight,
                energy_mwh=energy_mwh,
                ratio=plan_ratios(paths, effects[scenario]),
            )
        )
    return Losses(*map(np.concatenate, zip(*parts, strict=True)))


def leading_pairs(stored: Samples, catalogue: YearCatalogue, samples: int, threshold_mw: float) -> list[Pair]:
    """The pairs of outages under which most is lost. The hold-out would flatter those that it picked."""
    shape = (int(catalogue.assets.number.max()) + 1,) * 2
    total_mwh = sparse.csr_array(shape)
    for _, paths, energy_mwh in _batches(stored, catalogue, "cascades", samples, threshold_mw):
        row, branch = _outages(paths)
        for gap in range(1, np.bincount(row, minlength=1).max()):
            first = np.flatnonzero(row[:-gap] == row[gap:])
            total_mwh += sparse.csr_array(
                (energy_mwh[row[first]], (branch[first], branch[first + gap])), shape
            )
    pairs = total_mwh.tocoo()
    leading = np.argsort(-pairs.data, kind="stable")[:MOST_PAIRS]
    return list(zip(pairs.row[leading].tolist(), pairs.col[leading].tolist(), strict=True))


def _batches(
    stored: Samples, catalogue: YearCatalogue, stream: Stream, samples: int, threshold_mw: float
) -> Iterator[tuple[int, Paths, Floats]]:
    """A scenario, some of its blackouts, and the energy that each stands for."""
    for scenario, year in enumerate(catalogue.scenarios):
        for batch in stored.paths(stream, samples, scenario):
            paths = batch.blackouts(threshold_mw)
            hours = HOURS_PER_YEAR * year.weight * row_weights(paths, year.restoration_hours)
            yield scenario, paths, hours * paths.loss_mw


def _outages(paths: Paths) -> tuple[Ints, Ints]:
    """The row and the branch of every outage that owes nothing to overload, in rising order."""
    starts = paths.failed_stage == 0
    row = np.concatenate([owners(paths.standing_start), owners(paths.failed_start)[starts]])
    branch = np.concatenate([paths.standing_branch, paths.failed_branch[starts]])
    order = np.lexsort((branch, row))
    return row[order], branch[order]
