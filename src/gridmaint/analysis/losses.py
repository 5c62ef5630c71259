"""A year's sample, row by row: what each loses, when, why, and with which outages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridmaint.analysis.holdout import Portion
from gridmaint.analysis.sizes import Blackouts
from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.base.estimate import Estimate, mean_of, ratio_of
from gridmaint.cascade.paths import Paths
from gridmaint.inputs.catalogue import YearCatalogue, YearScenario
from gridmaint.risk.matrices import SUMMED
from gridmaint.risk.reweight import plan_ratios, row_weights
from gridmaint.settings.year import HOURS_PER_YEAR

MOST_PAIRS = 8

Pair = tuple[int, int]
Batches = Iterable[tuple[int, Paths]]
"""The stored rows of one stream, each batch with the place of its scenario."""


@dataclass(frozen=True)
class Losses:
    """Rows of every scenario, each with its scenario's weight folded in. A replicate may own many."""

    samples: int
    replicate: Ints
    energy_mwh: Floats  # a year's, before maintenance
    ratio: Floats  # by which the plan multiplies that

    def portion(self, is_within: Bools) -> Portion:
        rows = np.flatnonzero(is_within)
        before, after = (
            self._terms(rows, each)
            for each in (self.energy_mwh[rows], self.energy_mwh[rows] * self.ratio[rows])
        )

        def mean(terms: Floats) -> Estimate:
            return mean_of(terms[1:], self.samples, heavy_tailed=True, exact=float(terms[0]))

        def ratio(part: Floats, whole: Floats) -> Estimate:
            exact = float(part[0]), float(whole[0])
            return ratio_of(part[1:], whole[1:], self.samples, heavy_tailed=True, exact=exact)

        return Portion(
            blackouts=int(np.count_nonzero(before[1:])),
            before_mwh=mean(before),
            after_mwh=mean(after),
            share=ratio(before, self._total_mwh),
            removed=ratio(before - after, before),
        )

    def _terms(self, rows: Ints, energy_mwh: Floats) -> Floats:
        """First the summed rows' part of the mean, and then what each replicate that has any rows loses."""
        terms = np.bincount(self._term[rows], energy_mwh, self._term.max(initial=0) + 1).astype(float)
        terms[0] /= self.samples
        return terms

    @cached_property
    def _term(self) -> Ints:
        return np.unique_inverse(np.append(SUMMED, self.replicate)).inverse_indices[1:]

    @cached_property
    def _total_mwh(self) -> Floats:
        return self._terms(np.arange(len(self.energy_mwh)), self.energy_mwh)


class YearRows(NamedTuple):
    """A batch of the rows that count toward the risk."""

    place: int  # of its scenario
    scenario: YearScenario
    paths: Paths
    energy_mwh: Floats


def counted_rows(catalogue: YearCatalogue, batches: Batches, threshold_mw: float) -> Iterator[YearRows]:
    for place, batch in batches:
        scenario, paths = catalogue.scenarios[place], batch.blackouts(threshold_mw)
        yield YearRows(place, scenario, paths, energy_mwh(scenario, paths))


def energy_mwh(scenario: YearScenario, paths: Paths) -> Floats:
    """What each row stands for in a year, with its scenario's weight folded in."""
    return HOURS_PER_YEAR * scenario.weight * row_weights(paths, scenario.restoration_hours) * paths.loss_mw


def read_losses(
    rows: Iterable[YearRows], samples: int, actions: Ints, *labellers: Callable[[YearRows], NDArray[Any]]
) -> tuple[Losses, list[NDArray[Any]]]:
    """The losses under these actions, which rise, and what each labeller says of every row."""
    parts = [
        (
            each.paths.replicate,
            each.energy_mwh,
            plan_ratios(each.paths, each.scenario.effects.select(actions)),
            *(label(each) for label in labellers),
        )
        for each in rows
    ]
    replicate, lost_mwh, ratio, *labels = map(np.concatenate, zip(*parts, strict=True))
    return Losses(samples, replicate, lost_mwh, ratio), labels


def blackouts_by_size(
    catalogue: YearCatalogue, batches: Batches, samples: int, actions: Ints, threshold_mw: float
) -> Blackouts:
    """Each failure that sheds load, by its whole loss, whether or not anything trips after it."""
    parts = []
    for place, batch in batches:
        scenario, paths = catalogue.scenarios[place], batch.whole_blackouts(threshold_mw)
        per_hour, ratio = scenario.weight * paths.weight, plan_ratios(paths, scenario.effects.select(actions))
        parts.append((paths.replicate, paths.loss_mw, per_hour, per_hour * ratio))
    replicate, loss_mw, before, after = map(np.concatenate, zip(*parts, strict=True))
    return Blackouts(samples, replicate, loss_mw, before, after, heavy_tailed=True)


def leading_pairs(rows: Iterable[YearRows]) -> list[Pair]:
    """The pairs of events under which most is lost. The hold-out would flatter those that it picked."""
    keys, energies_mwh = [np.zeros(0, np.int64)], [np.zeros(0)]
    for each in rows:
        row, event = _events(each.paths)
        for gap in range(1, np.bincount(row, minlength=1).max()):
            first = np.flatnonzero(row[:-gap] == row[gap:])
            keys.append(event[first].astype(np.int64) << 32 | event[first + gap])
            energies_mwh.append(each.energy_mwh[row[first]])
    pairs, pair = np.unique_inverse(np.concatenate(keys))
    leading = np.argsort(-np.bincount(pair, np.concatenate(energies_mwh)), kind="stable")[:MOST_PAIRS]
    return [divmod(key, 1 << 32) for key in pairs[leading].tolist()]


def count_events(rows: YearRows, among: Sequence[int] | None = None) -> Ints:
    """Per row, how many events stand or strike in it: of all, or among these."""
    row, event = _events(rows.paths)
    return np.bincount(row if among is None else row[np.isin(event, among)], minlength=len(rows.energy_mwh))


def _events(paths: Paths) -> tuple[Ints, Ints]:
    """The row and the number of every event that stands or strikes, in rising order."""
    striking = np.flatnonzero(~paths.is_waiting)
    row = np.concatenate([owners(paths.event_start), striking])
    event = np.concatenate([paths.event_standing, paths.first_event[striking]])
    order = np.lexsort((event, row))
    return row[order], event[order]
