"""Drawing outages by their likely share of the risk, and the weights that undo it.

Call A the standing outages together with the starter k. As u / (1 - u) = rate * r, cascades that
reach A by way of k come at the rate P(A) / r_k, where P(A) is the probability that just A stands
open. So one trial serves both the waiting in A and a cascade into it.

A trial begins with a core C: no branch, one, or a pair. Its starter is one of the core, or any other
branch by its rate of failing. Every remaining branch stands open by its own chance. Each core of A
could have led to the same trial, and with h hours to restore and rho(C) the sum of 1 / r over C,
the probability of (A, k) is P(A) / r_k times

    D = (h * sum of latent over the cores in A  +  sum of shed * (1 / rho + h) over those with k) / Z

where Z is the sum of all cores' masses. A cascade's weight is 1 / D, and the waiting's is one over
the sum of D / r_k over the k in A. `shed` and `latent` are only guesses: the weights are exact
whatever they are, so long as the empty core's `latent` is above zero.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import Outages
from gridmaint.cascade.year.trials import NOMINAL_RESTORATION_HOURS, NONE, pick, uniforms

INSTANT_HOURS = 1e-12  # stands for no repair time, so that the same formulas hold
FROM_CORE, FROM_OUTSIDE = 0, 1  # where a trial's starter comes from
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

        other_trial, other_branch = draw_standing(chances.standing, seed)
        trial = np.concatenate([trials, trials, trials, other_trial])
        branch = np.concatenate([first, second, starter, other_branch])
        events = np.sort((trial * self._branches + branch)[branch != NONE])
        trial, branch = np.divmod(events[np.diff(events, prepend=-1) > 0], self._branches)
        waiting_density, cascade_density = self._densities(cell, trial, branch, starter)
        # A starter that should have come from outside its core and did not makes a trial of no weight.
        counts = (source == FROM_CORE) | ((starter != first) & (starter != second))
        stands = branch != starter[trial]
        return Drawn(
            (trial[stands], branch[stands]), starter, counts / waiting_density, counts / cascade_density
        )

    def _densities(self, cell: Ints, trial: Ints, branch: Ints, starter: Ints) -> tuple[Floats, Floats]:
        """The sum of D / r_k, and D, both times Z. The outages are in order, and include the starters."""
        worths, hours = self.worths, NOMINAL_RESTORATION_HOURS
        pair_trial, pair_core = self._pairs_within(trial, branch)
        owner, core = np.concatenate([trial, pair_trial]), np.concatenate([branch + 1, pair_core])

        def total(values: Floats) -> Floats:
            return np.bincount(owner, values, len(cell)).astype(float, copy=False)

        shed_mw, repairs = worths.shed_mw[cell[owner], core], self.chances.core_repairs_per_hour[core]
        latent_mwh = hours * (worths.latent_mw[cell, 0] + total(worths.latent_mw[cell[owner], core]))
        starts = (worths.cores.first[core] == starter[owner]) | (worths.cores.second[core] == starter[owner])
        all_repairs = np.bincount(trial, self.chances.repairs_per_hour[branch], len(cell))
        return (
            latent_mwh * all_repairs + total(shed_mw * (1 + hours * repairs)),
            latent_mwh + total(starts * shed_mw * (1 / repairs + hours)),
        )

    def _pairs_within(self, trial: Ints, branch: Ints) -> tuple[Ints, Ints]:
        """Each trial with each pair of its outages that is a core."""
        offsets, high = gather_ranges(np.arange(len(trial)) + 1, np.searchsorted(trial, trial, "right"))
        pair = branch[owners(offsets)] * self._branches + branch[high]
        place = np.searchsorted(self._pairs, pair)
        is_core = np.append(self._pairs, NONE)[place] == pair
        return trial[high[is_core]], self._branches + 1 + place[is_core]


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
