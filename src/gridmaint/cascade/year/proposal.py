"""Drawing events by their likely share of the risk, and the weights that undo it, in one kind of weather.

Call A the standing events together with the starter k. As u / (1 - u) = rate * r, cascades that
reach A by way of k come at the rate P(A) / r_k, where P(A) is the probability that just A stands.
So one trial serves both the waiting in A and a cascade into it.

A trial begins with a contingency C: no event, one, or a pair, picked by its mass. Its starter is one of
C, or any other event by its rate. Every remaining event stands with b times its own chance, where b >= 1
keeps further outages from being so rare that a sample's error misses them. Each contingency within A
could have led to the same trial. With h hours to restore, and rho the sum of 1 / r over C, the
probability of (A, k) is Q(A) / r_k times

    D = sum over the C in A of  b^-|C| / Z * (shed * (1 / rho + h) + latent * h   if k is in C
                                              latent * h / b                      if it is not)

where Z is the sum of all masses, and Q(A) is P(A) with every chance raised b times. A cascade's weight
is P / (Q * D), and the waiting's is P / Q over the sum of D / r_k over the k in A. `shed` and `latent`
are only guesses: the weights are exact whatever they are, so long as the empty contingency's `latent`
is above zero. The term shed * h is no risk. It keeps count of the blackouts that one event brings alone.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.trials import (
    NOMINAL_RESTORATION_HOURS,
    NONE,
    OWN_PLACES,
    Entries,
    draw_standing,
    joined,
    listed,
    pick,
    uniforms,
)

INSTANT_HOURS = 1e-12  # stands for no repair time, so that the same formulas hold
FROM_WITHIN, FROM_OUTSIDE = 0, 1  # where a trial's starter comes from
LEAST_FURTHER_OUTAGES, MOST_RAISE = 0.15, 1000.0  # the mean number in a trial, and the limit on b


class Contingencies(NamedTuple):
    """No event, then each event (N-1), then some pairs in rising order (N-2). NONE fills the gaps."""

    first: Ints
    second: Ints


class Worths(NamedTuple):
    """What each contingency is thought to lose beyond what its parts do, as clusters x contingencies."""

    cluster: Ints  # per snapshot
    contingencies: Contingencies
    shed_mw: Floats  # at once
    latent_mw: Floats  # in the cascade that may follow
    chain_mw: float  # what one overload costs on average
    chain_factor: Floats | None = None  # per cluster, on that; format 2 lacks it
    contenders: Ints | None = None  # the riskiest transformers; the same
    unsummed_share: float = 1.0  # of the risk that was found: what these worths are for

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        return {
            {"cell": "cluster", "cores": "contingencies"}.get(name, name): each
            for name, each in fields.items()
        }


class DrawnEvents(NamedTuple):
    """The events of some trials. The weights are still to be multiplied by Z."""

    standing: Entries
    starter: Ints
    waiting_weight: Floats
    cascade_weight: Floats

    @property
    def events(self) -> Entries:
        return joined(self.standing, (np.arange(len(self.starter)), self.starter))


def list_contingencies(events: int, pairs: Ints) -> Contingencies:
    """`pairs` holds `low * events + high` for each, in rising order."""
    return Contingencies(
        np.concatenate([np.arange(NONE, events), pairs // events]),
        np.concatenate([np.full(events + 1, NONE), pairs % events]),
    )


class Exposure(NamedTuple):
    """The risk per MW of each kind of worth, as contingencies x where the starter comes from."""

    per_shed: Floats
    per_latent: Floats

    @staticmethod
    def of(
        by_weather: Sequence[Outages], shares: Sequence[float] | Floats, among: Contingencies
    ) -> "Exposure":
        """The mean over kinds of weather that have these shares of the time."""
        exposure = np.zeros((2, len(among.first), 2))
        for outages, share in zip(map(_mended_in_time, by_weather), shares, strict=True):
            standing, repairs = np.append(outages.standing, 1.0), _repairs_per_hour(outages)
            chance = share * standing[among.first] * standing[among.second]
            restoring = NOMINAL_RESTORATION_HOURS * (repairs[among.first] + repairs[among.second])
            exposure[:, :, FROM_WITHIN] += chance * np.array([(restoring > 0) + restoring, restoring])
            exposure[1, :, FROM_OUTSIDE] += chance * NOMINAL_RESTORATION_HOURS * (standing * repairs).sum()
        return Exposure(*exposure)

    def masses_mw(self, shed_mw: Floats | float, latent_mw: Floats | float) -> Floats:
        """The risk that these worths imply, with a last axis for where the starter comes from."""
        return (
            np.asarray(shed_mw)[..., None] * self.per_shed
            + np.asarray(latent_mw)[..., None] * self.per_latent
        )


class EventProposal:
    def __init__(self, outages: Outages, worths: Worths) -> None:
        outages, among = _mended_in_time(outages), worths.contingencies
        self.worths, self._events, self._further = (
            worths,
            len(outages.per_hour),
            FurtherOutages(outages.standing),
        )
        # clusters x contingencies x 2
        self.mass_mw = Exposure.of([outages], [1.0], among).masses_mw(worths.shed_mw, worths.latent_mw)
        self._repairs_per_hour = _repairs_per_hour(outages)
        self._own_repairs_per_hour = (
            self._repairs_per_hour[among.first] + self._repairs_per_hour[among.second]
        )
        self._strike_line = np.cumsum(outages.standing / outages.repair_hours)
        self._pairs = (among.first * self._events + among.second)[self._events + 1 :]
        # As many as memory has room for, with every pair of their events and their cascades.
        pairs = (outages.standing.sum() + 3) ** 2 / 2
        self.trials_at_once = max(int(min(2**21 / pairs, 2**26 / self._events, 2**17)), 1)

    def draw(self, cluster: Ints, contingency: Ints, source: Ints, seed: Ints) -> DrawnEvents:
        """Complete the trials that begin with these contingencies, and weigh them."""
        trials, chance = np.arange(len(seed)), uniforms(seed, OWN_PLACES - 1)
        first, second = (member[contingency] for member in self.worths.contingencies)
        is_second = chance * self._own_repairs_per_hour[contingency] < self._repairs_per_hour[second]
        outsider = pick(self._strike_line, chance * self._strike_line[-1])
        starter = np.where(source == FROM_WITHIN, np.where(is_second, second, first), outsider)

        trial, event = joined((trials, first), (trials, second), (trials, starter), self._further.draw(seed))
        start, event = listed((trial[event != NONE], event[event != NONE]), len(seed))
        trial = owners(start)
        waiting_density, cascade_density = self._densities(cluster, trial, event, starter)
        # A starter that should have come from outside and did not makes a trial of no weight.
        counts = (source == FROM_WITHIN) | ((starter != first) & (starter != second))
        ratio, stands = counts * self._further.weights(trial, event, len(seed)), event != starter[trial]
        return DrawnEvents(
            (trial[stands], event[stands]), starter, ratio / waiting_density, ratio / cascade_density
        )

    def _densities(self, cluster: Ints, trial: Ints, event: Ints, starter: Ints) -> tuple[Floats, Floats]:
        """The sum of D / r_k, and D, both times Z. The events are in order, and include the starters."""
        worths, hours, factor = self.worths, NOMINAL_RESTORATION_HOURS, self._further.factor
        pair_trial, pair = self._pairs_within(trial, event)
        trials = np.arange(len(cluster))
        owner = np.concatenate([trials, trial, pair_trial])
        within = np.concatenate([np.zeros_like(trials), event + 1, pair])
        scale = factor ** -np.repeat([0.0, 1.0, 2.0], [len(trials), len(trial), len(pair_trial)])
        shed_mw, latent_mw = (
            scale * each[cluster[owner], within] for each in (worths.shed_mw, worths.latent_mw)
        )

        repairs = self._own_repairs_per_hour[within]
        other_repairs = np.bincount(trial, self._repairs_per_hour[event], len(cluster))[owner] - repairs
        from_within = shed_mw * (repairs > 0) + (shed_mw + latent_mw) * hours * repairs
        from_outside = latent_mw * hours / factor
        first, second = worths.contingencies
        starts = (first[within] == starter[owner]) | (second[within] == starter[owner])
        return (
            np.bincount(owner, from_within + from_outside * other_repairs).astype(float, copy=False),
            np.bincount(owner, np.divide(from_within, repairs, out=from_outside, where=starts)).astype(float),
        )

    def _pairs_within(self, trial: Ints, event: Ints) -> Entries:
        """Each trial with each pair of its events that is a listed contingency."""
        offsets, high = gather_ranges(np.arange(len(trial)) + 1, np.searchsorted(trial, trial, "right"))
        pair = event[owners(offsets)] * self._events + event[high]
        place = np.searchsorted(self._pairs, pair)
        is_listed = np.append(self._pairs, NONE)[place] == pair
        return trial[high[is_listed]], self._events + 1 + place[is_listed]


class FurtherOutages:
    """Events by their own chances, all raised by one factor where they would be too rare to be seen."""

    def __init__(self, standing: Floats) -> None:
        least = max(float(standing.sum()), LEAST_FURTHER_OUTAGES / MOST_RAISE)
        self.factor = max(LEAST_FURTHER_OUTAGES / least, 1.0)
        self._raised = self.factor * standing
        self._closed_log_ratio = np.log1p(-standing) - np.log1p(-self._raised)

    def draw(self, seed: Ints) -> Entries:
        return draw_standing(self._raised, seed)

    def weights(self, trial: Ints, event: Ints, trials: int) -> Floats:
        """Per trial, the true chance that just its events stand, over the raised one."""
        open_log_ratio = np.bincount(trial, -np.log(self.factor) - self._closed_log_ratio[event], trials)
        return np.exp(self._closed_log_ratio.sum() + open_log_ratio)


def _mended_in_time(outages: Outages) -> Outages:
    return Outages(outages.per_hour, np.maximum(outages.repair_hours, INSTANT_HOURS))


def _repairs_per_hour(outages: Outages) -> Floats:
    """The last is that of NONE."""
    return np.append(1 / outages.repair_hours, 0.0)
