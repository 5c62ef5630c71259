"""The energy that holding branches out for work adds, snapshot by snapshot.

Write F(G) for the energy lost per hour with the branches G open, the rest of the held branches H
closed and never failing, and all others at their usual chance. On the usual grid none of H stands
open with a probability p, and otherwise some G does, or one of H starts the cascade. So

    added = F(H) - p * F(none) - (1 - p) * mean of F(G) - the cascades that H itself starts

Every F is estimated on the same trials, so that what the outage does not touch cancels. What G
sheds by itself is solved exactly, and only what further outages, of events and of units, add to it is drawn.
Each kind of weather is priced apart. A group that holds one of H still strikes, and opens the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.chains import Rules
from gridmaint.cascade.year.probe import MOST_TRIALS, Probe
from gridmaint.cascade.year.proposal import EventProposal, FurtherOutages, Worths
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.cascade.year.survey import ROUNDS, YearSurvey
from gridmaint.cascade.year.trials import (
    NOMINAL_RESTORATION_HOURS,
    Entries,
    build_trials,
    further_seeds,
    joined,
    pick,
    seeds_of,
    uniforms,
)
from gridmaint.cascade.year.units import UnitProposal

DRAWS = 32
DRAWS_PER_OWN_FAILURE = 8  # the cascades that the held branches would have started are a small part
LEAST_SURVEY_TRIALS = 10_000
USUAL_UNITS_SHARE = 0.5
# Most of what cascades lose is the same with the outage and without.
RULES = Rules(overload_power=0.75, protection_power=0.7, most_chains=3)
GOLDEN_TURN = (5**0.5 - 1) / 2  # any run of its multiples is spread evenly between whole numbers


class AddedEnergy(NamedTuple):
    """Per snapshot. Their variances add; with staggered draws, to more than the variance of the sum."""

    mwh_per_hour: Floats
    stderr: Floats


class _Quote(NamedTuple):
    """What the kinds of weather share."""

    simulator: YearSimulator
    units: UnitProposal
    held: Ints
    rows: Ints
    worths: Worths | None  # None where no other event can strike
    threshold_mw: float
    restoration_hours: float
    staggered: bool


def price_outage(
    simulator: YearSimulator,
    branches: Sequence[int] | Ints,
    rows: Ints,
    threshold_mw: float,
    restoration_hours: float,
    key: int,
    draws: int = DRAWS,
    least_survey_trials: float = LEAST_SURVEY_TRIALS,
    staggered: bool = False,
) -> AddedEnergy:
    """What these branch numbers add, all out together, in each of these distinct snapshots.

    `draws` is the number of trials for each snapshot. Another `key` gives independent ones. If they are
    `staggered`, a snapshot tries the contingencies that its neighbours leave out, so their sum is closer.
    """
    model = simulator.year
    held = np.flatnonzero(np.isin(model.grid.branches.number, branches))
    if len(held) != len(set(branches)) or not len(held):
        raise ValueError(f"{branches} are not branches in service")
    rows, strata = np.asarray(rows, dtype=np.int64), max(-(-draws // 2), 1)
    mean, variance = np.zeros((2, len(rows)))
    if not len(rows):
        return AddedEnergy(mean, variance)
    units, worths = UnitProposal(model), None
    if (others := model.failures.with_rates(model.failures.branch[held], 0.0)).events.per_hour.any():
        size = min(max(len(rows) * strata // 2, least_survey_trials) / MOST_TRIALS, 1.0)
        probe = Probe(simulator, units, held, stream_key(key, "survey"), size / ROUNDS)
        worths = YearSurvey(probe, others, rows, np.ones(len(rows))).worths()
    quote = _Quote(simulator, units, held, rows, worths, threshold_mw, restoration_hours, staggered)
    pricers = [
        _Pricer(quote, weather, stream_key(key, f"{weather}")) for weather in range(len(others.by_weather))
    ]
    chances = model.weather_chance[:, rows]
    masses = np.array([pricer.mass * chance.mean() for pricer, chance in zip(pricers, chances, strict=True)])
    for pricer, chance, mass in zip(pricers, chances, masses / (masses.sum() or 1.0), strict=True):
        own_strata, comes = max(round(strata * mass), 1), np.flatnonzero(chance)
        step = max(pricer.trials_at_once // (2 * own_strata), 1)
        for places in (comes[start : start + step] for start in range(0, len(comes), step)):
            for part in (pricer.with_others(places, own_strata), -pricer.own_failures(places, own_strata)):
                # Each stratum has two independent draws, and their difference gives its variance.
                mean[places] += chance[places] * part.mean(axis=(1, 2))
                variance[places] += (
                    chance[places] ** 2 * (np.diff(part) ** 2).mean(axis=(1, 2)) / (4 * part.shape[1])
                )
    return AddedEnergy(mean, np.sqrt(variance))


class _Pricer:
    """In one kind of weather. Its estimates are in MW, as snapshots x strata x 2."""

    def __init__(self, quote: _Quote, weather: int, key: int) -> None:
        self._quote, self._key, self._outages = quote, key, quote.simulator.year.failures.by_weather[weather]
        is_held = np.isin(np.arange(len(self._outages.per_hour)), quote.held)
        others = self._outages._replace(per_hour=np.where(is_held, 0.0, self._outages.per_hour))
        self._no_other_stands, self._rules = (
            np.prod(1 - others.standing),
            RULES._replace(threshold_mw=quote.threshold_mw),
        )
        self._proposal, self.trials_at_once, self.mass = None, MOST_TRIALS, 1.0
        if quote.worths is not None and others.per_hour.any():
            self._proposal = EventProposal(others, quote.worths)
            self.trials_at_once, self.mass = (
                self._proposal.trials_at_once,
                float(self._proposal.mass_mw.sum()),
            )
            self._rules = self._rules._replace(chain_mw=quote.worths.chain_mw)

    def with_others(self, places: Ints, strata: int) -> Floats:
        """All but the last term of the added energy."""
        row, seed = self._trials_of(places, strata, "others")
        standing = self._outages.standing[self._quote.held]
        some_stand, everything = 1 - np.prod(1 - standing), np.ones((len(row), len(standing)), dtype=bool)
        # A side says which of the held branches are out in each trial.
        factors, sides = [1.0, some_stand - 1], [everything, ~everything]
        if len(standing) == 1:
            factors[0] -= some_stand
        elif some_stand > 0:
            factors.append(-some_stand)
            sides.append(_draw_some(standing, self._trials_of(places, strata, "held")[1]))
        alone_mw = np.array([self._alone_mw(row, out) for out in sides])
        energies_mw = alone_mw + self._units_add_mw(row, further_seeds(seed, 3), sides, alone_mw)
        energies_mw += self._events_add_mw(places, row, seed, sides, alone_mw)
        return (np.array(factors)[:, None] * energies_mw).sum(axis=0).reshape(len(places), -1, 2)

    def own_failures(self, places: Ints, strata: int) -> Floats:
        """The cascades that the held branches start when they are in service."""
        quote = self._quote
        row, seed = self._trials_of(places, -(-strata // DRAWS_PER_OWN_FAILURE), "own")
        line = np.cumsum((self._outages.per_hour * (1 - self._outages.standing))[quote.held])
        if line[-1] == 0:
            return np.zeros((len(places), 1, 2))
        starter = quote.held[pick(line, uniforms(seed, 0) * line[-1])]
        further = FurtherOutages(self._outages.standing)
        trial, event = further.draw(seed)
        stands, weight = event != starter[trial], further.weights(trial, event, len(row))
        units, unit_weight = quote.units.draw((np.arange(len(row)), starter), seed, USUAL_UNITS_SHARE)
        trials = build_trials(row, (trial[stands], event[stands]), starter, seed, 1.0, units)
        cascade_mw = quote.simulator.run(trials, self._rules)[0].cascade_mw
        return (quote.restoration_hours * line[-1] * weight * unit_weight * cascade_mw).reshape(
            len(places), -1, 2
        )

    def _alone_mw(self, row: Ints, out: Bools) -> Floats:
        """The waiting with only these of the held branches out. A run of like trials is solved once."""
        if not out.any():
            return np.zeros(len(row))
        if out.all():
            shed_mw = self._quote.simulator.alone_mw(self._quote.held, row)
            return np.where(shed_mw >= self._quote.threshold_mw, shed_mw, 0.0)
        is_new = np.append(True, (row[1:] != row[:-1]) | (out[1:] != out[:-1]).any(axis=1))
        trials = build_trials(row[is_new], self._standing(out[is_new]))
        return self._quote.simulator.run(trials, self._rules)[0].waiting_mw[np.cumsum(is_new) - 1]

    def _units_add_mw(self, row: Ints, seed: Ints, sides: list[Bools], alone_mw: Floats) -> Floats:
        """Sides x trials: what the units' outages add while no other event stands."""
        added_mw, simulator = np.zeros_like(alone_mw), self._quote.simulator
        if simulator.year.unavailability is not None:
            units, weight = self._quote.units.draw(self._standing(sides[0]), seed, USUAL_UNITS_SHARE)
            for side in np.flatnonzero([out.any() for out in sides]):
                outcomes, _ = simulator.run(
                    build_trials(row, self._standing(sides[side]), units=units), self._rules
                )
                added_mw[side] = self._no_other_stands * weight * (outcomes.waiting_mw - alone_mw[side])
        return added_mw

    def _events_add_mw(
        self, places: Ints, row: Ints, seed: Ints, sides: list[Bools], alone_mw: Floats
    ) -> Floats:
        """Sides x trials: what the other events add, by standing and by striking."""
        quote, proposal, added_mw = self._quote, self._proposal, np.zeros_like(alone_mw)
        if proposal is None:
            return added_mw
        strata = len(row) // (2 * len(places))
        cluster = np.repeat(proposal.worths.cluster[places], 2 * strata)
        point = (np.arange(len(row)) // 2 % strata + self._within_strata(row, seed, strata)) / strata
        picked, total_mw = np.zeros(len(row), dtype=np.int64), np.zeros(len(row))
        for each in np.unique(cluster):
            line, here = np.cumsum(proposal.mass_mw[each]), cluster == each
            picked[here], total_mw[here] = pick(line, point[here] * line[-1]), line[-1]
        drawn = proposal.draw(cluster, picked // 2, picked % 2, seed)
        units, weight = quote.units.draw(
            joined(drawn.events, self._standing(sides[0])), seed, USUAL_UNITS_SHARE
        )
        effort = proposal.worths.chain_mw * NOMINAL_RESTORATION_HOURS * drawn.cascade_weight * weight
        for side, out in enumerate(sides):
            standing = joined(drawn.standing, self._standing(out))
            trials = build_trials(row, standing, drawn.starter, seed, effort, units)
            outcomes, _ = quote.simulator.run(trials, self._rules)
            waiting_mw = drawn.waiting_weight * (outcomes.waiting_mw - alone_mw[side])
            cascade_mw = drawn.cascade_weight * outcomes.cascade_mw * quote.restoration_hours
            added_mw[side] = total_mw * weight * (waiting_mw + cascade_mw)
        return added_mw

    def _within_strata(self, row: Ints, seed: Ints, strata: int) -> Floats:
        """Per trial, a uniform number. Those of one snapshot are independent."""
        if not self._quote.staggered:
            return uniforms(seed, 0)
        first = uniforms(seeds_of(stream_key(self._key, "stagger"), np.arange(len(row)) % (2 * strata)), 0)
        return (first + row * GOLDEN_TURN) % 1

    def _standing(self, out: Bools) -> Entries:
        trial, place = np.nonzero(out)
        return trial, self._quote.held[place]

    def _trials_of(self, places: Ints, strata: int, purpose: str) -> tuple[Ints, Ints]:
        """The snapshot and the seed of two trials in each stratum."""
        index = self._quote.rows[places, None] << 32 | np.arange(2 * strata)
        return index.ravel() >> 32, seeds_of(stream_key(self._key, purpose), index.ravel())


def _draw_some(standing: Floats, seed: Ints) -> Bools:
    """Which branches stand open, as trials x branches, given that at least one does."""
    line = 1 - np.cumprod(1 - standing)
    first, places = pick(line, uniforms(seed, 0) * line[-1])[:, None], np.arange(len(standing))
    by_chance = np.column_stack([uniforms(seed, 1 + place) for place in range(len(standing))]) < standing
    return (places == first) | ((places > first) & by_chance)
