"""The energy that holding branches out for work adds, snapshot by snapshot.

Write F(G) for the energy lost per hour with the branches G open, the rest of the held branches H
closed and never failing, and all others at their usual chance. On the usual grid none of H stands
open with a probability p, and otherwise some G does, or one of H starts the cascade. So

    added = F(H) - p * F(none) - (1 - p) * mean of F(G) - the cascades that H itself starts

Every F is estimated on the same trials, so that what the outage does not touch cancels. What G
sheds by itself is solved exactly, and only what further outages add to it is drawn.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.probe import MOST_TRIALS
from gridmaint.cascade.year.proposal import FurtherOutages, Proposal
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.survey import survey
from gridmaint.cascade.year.trials import (
    NOMINAL_RESTORATION_HOURS,
    NONE,
    Outcomes,
    build_trials,
    pick,
    seeds_of,
    uniforms,
)

DRAWS = 32
DRAWS_PER_OWN_FAILURE = 8  # the cascades that the held branches would have started are a small part
LEAST_SURVEY_TRIALS = 10_000


class AddedEnergy(NamedTuple):
    """Per snapshot. Snapshots are drawn independently, so their variances add."""

    mwh_per_hour: Floats
    stderr: Floats


def price_outage(
    model: YearModel,
    branches: Sequence[int] | Ints,
    rows: Ints,
    threshold_mw: float,
    restoration_hours: float,
    key: int,
    draws: int = DRAWS,
) -> AddedEnergy:
    """What these branch numbers add, all out together, in each of these distinct snapshots.

    `draws` is the number of trials for each snapshot. Another `key` gives independent ones.
    """
    held = np.flatnonzero(np.isin(model.grid.branches.number, branches))
    if len(held) != len(set(branches)) or not len(held):
        raise ValueError(f"{branches} are not branches in service")
    rows, strata = np.asarray(rows, dtype=np.int64), max(-(-draws // 2), 1)
    added = AddedEnergy(np.zeros(len(rows)), np.zeros(len(rows)))
    if len(rows):
        pricer = _Pricer(model, held, rows, threshold_mw, restoration_hours, key, strata)
        step = max(pricer.trials_at_once // (2 * strata), 1)
        for start in range(0, len(rows), step):
            places = np.arange(start, min(start + step, len(rows)))
            parts = (pricer.with_others(places), -pricer.own_failures(places))
            # Each stratum has two independent draws, and their difference gives its variance.
            added.mwh_per_hour[places] = sum(part.mean(axis=(1, 2)) for part in parts)
            variance = sum((np.diff(part) ** 2).mean(axis=(1, 2)) / (4 * part.shape[1]) for part in parts)
            added.stderr[places] = np.sqrt(variance)
    return added


class _Pricer:
    """Its estimates are in MW, as snapshots x strata x 2."""

    def __init__(
        self,
        model: YearModel,
        held: Ints,
        rows: Ints,
        threshold_mw: float,
        restoration_hours: float,
        key: int,
        strata: int,
    ) -> None:
        self._held, self._rows, self._key, self._strata = held, rows, key, strata
        self._rules, self._restoration_hours = Rules(threshold_mw), restoration_hours
        self._simulator, self._outages = YearSimulator(model), model.outages
        is_held = np.isin(np.arange(len(model.limit_mw)), held)
        others = model.outages._replace(per_hour=np.where(is_held, 0.0, model.outages.per_hour))
        self._proposal, self.trials_at_once = None, MOST_TRIALS
        if others.per_hour.any():
            size = min(max(len(rows) * strata // 2, LEAST_SURVEY_TRIALS) / MOST_TRIALS, 1.0)
            hours, survey_key = np.ones(len(rows)), stream_key(key, "survey")
            worths = survey(self._simulator, others, rows, hours, held, survey_key, size)
            self._proposal = Proposal(others, worths)
            self.trials_at_once = self._proposal.trials_at_once

    def with_others(self, places: Ints) -> Floats:
        """All but the last term of the added energy."""
        row, seed = self._trials_of(places, self._strata, "others")
        standing = self._outages.standing[self._held]
        some_stand, everything = 1 - np.prod(1 - standing), np.ones((len(row), len(standing)), dtype=bool)
        sides = [(1.0, everything), (some_stand - 1, ~everything)]
        if len(standing) == 1:
            sides[0] = (1 - some_stand, everything)
        elif some_stand > 0:
            sides.append(
                (-some_stand, _draw_some(standing, self._trials_of(places, self._strata, "held")[1]))
            )
        total_mw = sum(
            factor * energy_mw
            for (factor, _), energy_mw in zip(
                sides, self._energies_mw(places, row, seed, [out for _, out in sides]), strict=True
            )
        )
        return np.reshape(total_mw, (len(places), -1, 2))

    def own_failures(self, places: Ints) -> Floats:
        """The cascades that the held branches start when they are in service."""
        row, seed = self._trials_of(places, -(-self._strata // DRAWS_PER_OWN_FAILURE), "own")
        line = np.cumsum((self._outages.per_hour * (1 - self._outages.standing))[self._held])
        if line[-1] == 0:
            return np.zeros((len(places), 1, 2))
        starter = self._held[pick(line, uniforms(seed, 0) * line[-1])]
        further = FurtherOutages(self._outages.standing)
        trial, branch = further.draw(seed)
        stands = branch != starter[trial]
        outcomes = self._run(row, (trial[stands], branch[stands]), starter, seed, 1.0)
        share = self._restoration_hours * line[-1] * further.weights(trial, branch, len(row))
        return (share * outcomes.cascade_mw).reshape(len(places), -1, 2)

    def _energies_mw(self, places: Ints, row: Ints, seed: Ints, sides: list[Bools]) -> list[Floats]:
        """Per trial, F for each side, which says which of the held branches are out in it."""
        energies_mw = [self._alone_mw(row, out) for out in sides]
        if self._proposal is None:
            return energies_mw
        cell = np.repeat(self._proposal.worths.cell[places], 2 * self._strata)
        point = (np.arange(len(row)) // 2 % self._strata + uniforms(seed, 0)) / self._strata
        picked, total_mw = np.zeros(len(row), dtype=np.int64), np.zeros(len(row))
        for each in np.unique(cell):
            line, here = np.cumsum(self._proposal.mass_mw[each]), cell == each
            picked[here], total_mw[here] = pick(line, point[here] * line[-1]), line[-1]
        drawn = self._proposal.draw(cell, picked // 2, picked % 2, seed)
        effort = self._proposal.worths.chain_mw * NOMINAL_RESTORATION_HOURS * drawn.cascade_weight
        for energy_mw, out in zip(energies_mw, sides, strict=True):
            trial, branch = map(np.concatenate, zip(drawn.standing, self._standing(out), strict=True))
            outcomes = self._run(row, (trial, branch), drawn.starter, seed, effort)
            energy_mw += total_mw * (
                drawn.waiting_weight * (outcomes.waiting_mw - energy_mw)
                + drawn.cascade_weight * outcomes.cascade_mw * self._restoration_hours
            )
        return energies_mw

    def _alone_mw(self, row: Ints, out: Bools) -> Floats:
        """The waiting with only these of the held branches out. A run of like trials is solved once."""
        if not out.any():
            return np.zeros(len(row))
        is_new = np.append(True, (row[1:] != row[:-1]) | (out[1:] != out[:-1]).any(axis=1))
        outcomes = self._run(row[is_new], self._standing(out[is_new]), NONE, 0, 0.0)
        return outcomes.waiting_mw[np.cumsum(is_new) - 1]

    def _standing(self, out: Bools) -> tuple[Ints, Ints]:
        trial, place = np.nonzero(out)
        return trial, self._held[place]

    def _trials_of(self, places: Ints, strata: int, purpose: str) -> tuple[Ints, Ints]:
        """The snapshot and the seed of two trials in each stratum."""
        index = self._rows[places, None] << 32 | np.arange(2 * strata)
        return index.ravel() >> 32, seeds_of(stream_key(self._key, purpose), index.ravel())

    def _run(
        self,
        row: Ints,
        standing: tuple[Ints, Ints],
        starter: Ints | int,
        seed: Ints | int,
        effort: Floats | float,
    ) -> Outcomes:
        return self._simulator.run(build_trials(row, standing, starter, seed, effort), self._rules)[0]


def _draw_some(standing: Floats, seed: Ints) -> Bools:
    """Which branches stand open, as trials x branches, given that at least one does."""
    line = 1 - np.cumprod(1 - standing)
    first, places = pick(line, uniforms(seed, 0) * line[-1])[:, None], np.arange(len(standing))
    by_chance = np.column_stack([uniforms(seed, 1 + place) for place in range(len(standing))]) < standing
    return (places == first) | ((places > first) & by_chance)
