"""Drawing outages by their likely share of the risk, and the weights that undo it.

Call A the standing outages together with the starter k. As u / (1 - u) = rate * r, cascades that
reach A by way of k come at the rate P(A) / r_k, where P(A) is the probability that just A stands
open. So one trial serves both the waiting in A and a cascade into it.

A trial begins with a core C: no branch, one, or a pair, picked by its mass. Its starter is one of
the core, or any other branch by its rate of failing. Every remaining branch stands open with b times
its own chance, where b >= 1 keeps further outages from being so rare that a sample's error misses
them. Each core of A could have led to the same trial. With h hours to restore, and rho the sum of
1 / r over C, the probability of (A, k) is Q(A) / r_k times

    D = sum over the cores C in A of  b^-|C| / Z * (shed * (1 / rho + h) + latent * h   if k is in C
                                                    latent * h / b                      if it is not)

where Z is the sum of all cores' masses, and Q(A) is P(A) with every chance raised b times. A
cascade's weight is P / (Q * D), and the waiting's is P / Q over the sum of D / r_k over the k in A.
`shed` and `latent` are only guesses: the weights are exact whatever they are, so long as the empty
core's `latent` is above zero.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.trials import NOMINAL_RESTORATION_HOURS, NONE, pick, uniforms

INSTANT_HOURS = 1e-12  # stands for no repair time, so that the same formulas hold
FROM_CORE, FROM_OUTSIDE = 0, 1  # where a trial's starter comes from
LEAST_FURTHER_OUTAGES, MOST_RAISE = 0.15, 1000.0  # the mean number in a trial, and the limit on b
_OWN_PLACES = 2  # of a seed's numbers, those before this are the caller's


class Cores(NamedTuple):
    """No branch, then each branch, then some pairs in rising order. NONE fills the gaps."""

    first: Ints
    second: Ints


class Worths(NamedTuple):
    """What each core is thought to lose beyond what its parts do, as cells x cores.

    A cell is a group of like snapshots.
    """

    cell: Ints  # per snapshot
    cores: Cores
    shed_mw: Floats  # at once
    latent_mw: Floats  # in the overloads that may follow
    chain_mw: float  # what one such overload costs on average


class Drawn(NamedTuple):
    """The outages of some trials. The weights are still to be multiplied by Z."""

    standing: tuple[Ints, Ints]  # trials, and their branches
    starter: Ints
    waiting_weight: Floats
    cascade_weight: Floats


def list_cores(branches: int, pairs: Ints) -> Cores:
    """`pairs` holds `low * branches + high` for each, in rising order."""
    return Cores(
        np.concatenate([np.arange(NONE, branches), pairs // branches]),
        np.concatenate([np.full(branches + 1, NONE), pairs % branches]),
    )


class Chances:
    """How likely each core is, and each branch."""

    def __init__(self, outages: Outages, cores: Cores) -> None:
        outages = Outages(outages.per_hour, np.maximum(outages.repair_hours, INSTANT_HOURS))
        self.standing = outages.standing
        self.repairs_per_hour = np.append(1 / outages.repair_hours, 0.0)  # the last is that of NONE
        self.failures_per_hour = self.standing / outages.repair_hours
        standing = np.append(self.standing, 1.0)
        self.core_standing = standing[cores.first] * standing[cores.second]
        self.core_repairs_per_hour = self.repairs_per_hour[cores.first] + self.repairs_per_hour[cores.second]

    def masses_mw(self, shed_mw: Floats | float, latent_mw: Floats | float) -> Floats:
        """The risk that these worths imply, with a last axis for where the starter comes from."""
        restoring = NOMINAL_RESTORATION_HOURS * self.core_repairs_per_hour
        from_core = shed_mw * (restoring > 0) + (shed_mw + latent_mw) * restoring
        from_outside = latent_mw * NOMINAL_RESTORATION_HOURS * self.failures_per_hour.sum()
        return np.stack([from_core * self.core_standing, from_outside * self.core_standing], axis=-1)


class Proposal:
    def __init__(self, outages: Outages, worths: Worths) -> None:
        self.worths, self.chances = worths, Chances(outages, worths.cores)
        self._further = FurtherOutages(self.chances.standing)
        self.mass_mw = self.chances.masses_mw(worths.shed_mw, worths.latent_mw)  # cells x cores x 2
        self._branches = len(outages.per_hour)
        self._pairs = (worths.cores.first * self._branches + worths.cores.second)[self._branches + 1 :]

    @property
    def trials_at_once(self) -> int:
        """As many as memory has room for, with every pair of their outages and their cascades."""
        pairs = (self.chances.standing.sum() + 3) ** 2 / 2
        return max(int(min(2**21 / pairs, 2**26 / self._branches, 2**17)), 1)

    def draw(self, cell: Ints, core: Ints, source: Ints, seed: Ints) -> Drawn:
        """Complete the trials that begin with these cores, and weigh them."""
        chances, trials = self.chances, np.arange(len(seed))
        first, second = self.worths.cores.first[core], self.worths.cores.second[core]
        chance, line = uniforms(seed, _OWN_PLACES), np.cumsum(chances.failures_per_hour)
        is_second = chance * chances.core_repairs_per_hour[core] < chances.repairs_per_hour[second]
        outsider = pick(line, chance * line[-1])
        starter = np.where(source == FROM_CORE, np.where(is_second, second, first), outsider)

        other_trial, other_branch = self._further.draw(seed)
        trial = np.concatenate([trials, trials, trials, other_trial])
        branch = np.concatenate([first, second, starter, other_branch])
        events = np.sort((trial * self._branches + branch)[branch != NONE])
        trial, branch = np.divmod(events[np.diff(events, prepend=-1) > 0], self._branches)
        waiting_density, cascade_density = self._densities(cell, trial, branch, starter)
        # A starter that should have come from outside its core and did not makes a trial of no weight.
        counts = (source == FROM_CORE) | ((starter != first) & (starter != second))
        ratio, stands = counts * self._further.weights(trial, branch, len(seed)), branch != starter[trial]
        return Drawn(
            (trial[stands], branch[stands]), starter, ratio / waiting_density, ratio / cascade_density
        )

    def _densities(self, cell: Ints, trial: Ints, branch: Ints, starter: Ints) -> tuple[Floats, Floats]:
        """The sum of D / r_k, and D, both times Z. The outages are in order, and include the starters."""
        worths, hours, factor = self.worths, NOMINAL_RESTORATION_HOURS, self._further.factor
        pair_trial, pair_core = self._pairs_within(trial, branch)
        trials = np.arange(len(cell))
        owner = np.concatenate([trials, trial, pair_trial])
        core = np.concatenate([np.zeros_like(trials), branch + 1, pair_core])
        scale = factor ** -np.repeat([0.0, 1.0, 2.0], [len(trials), len(trial), len(pair_trial)])
        shed_mw, latent_mw = (scale * each[cell[owner], core] for each in (worths.shed_mw, worths.latent_mw))

        repairs = self.chances.core_repairs_per_hour[core]
        other_repairs = np.bincount(trial, self.chances.repairs_per_hour[branch], len(cell))[owner] - repairs
        from_core = shed_mw * (repairs > 0) + (shed_mw + latent_mw) * hours * repairs
        from_outside = latent_mw * hours / factor
        starts = (worths.cores.first[core] == starter[owner]) | (worths.cores.second[core] == starter[owner])
        return (
            np.bincount(owner, from_core + from_outside * other_repairs).astype(float, copy=False),
            np.bincount(owner, np.divide(from_core, repairs, out=from_outside, where=starts)).astype(float),
        )

    def _pairs_within(self, trial: Ints, branch: Ints) -> tuple[Ints, Ints]:
        """Each trial with each pair of its outages that is a core."""
        offsets, high = gather_ranges(np.arange(len(trial)) + 1, np.searchsorted(trial, trial, "right"))
        pair = branch[owners(offsets)] * self._branches + branch[high]
        place = np.searchsorted(self._pairs, pair)
        is_core = np.append(self._pairs, NONE)[place] == pair
        return trial[high[is_core]], self._branches + 1 + place[is_core]


class FurtherOutages:
    """Outages by their own chances, all raised by one factor where they would be too rare to be seen."""

    def __init__(self, standing: Floats) -> None:
        least = max(float(standing.sum()), LEAST_FURTHER_OUTAGES / MOST_RAISE)
        self.factor = max(LEAST_FURTHER_OUTAGES / least, 1.0)
        self._raised = self.factor * standing
        self._closed_log_ratio = np.log1p(-standing) - np.log1p(-self._raised)

    def draw(self, seed: Ints) -> tuple[Ints, Ints]:
        return draw_standing(self._raised, seed)

    def weights(self, trial: Ints, branch: Ints, trials: int) -> Floats:
        """Per trial, the true chance that just its branches stand open, over the raised one."""
        open_log_ratio = np.bincount(trial, -np.log(self.factor) - self._closed_log_ratio[branch], trials)
        return np.exp(self._closed_log_ratio.sum() + open_log_ratio)


def draw_standing(standing: Floats, seed: Ints) -> tuple[Ints, Ints]:
    """Trials, and the branches that stand open in them, each with its own probability.

    The branches lie end to end, each as long as its hazard, and one number jumps to the next outage.
    """
    line = np.cumsum(-np.log1p(-standing))
    trial, point = np.arange(len(seed)), np.zeros(len(seed))
    trials: list[Ints] = [trial[:0]]
    branches: list[Ints] = [trial[:0]]
    while len(trial):
        point = point - np.log(uniforms(seed[trial], _OWN_PLACES + len(trials)))
        trial, point = trial[point < line[-1]], point[point < line[-1]]
        trials.append(trial)
        branches.append(pick(line, point))
        point = line[branches[-1]]
    return np.concatenate(trials), np.concatenate(branches)
