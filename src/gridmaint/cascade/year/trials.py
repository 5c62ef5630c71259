"""A trial: one snapshot, the branches standing open in it, and one more that fails."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, scrambled

NONE = -1  # in place of a branch
NOMINAL_RESTORATION_HOURS = 3.0  # shares the effort between waiting and cascades, and enters no estimate

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


class Trials(NamedTuple):
    """Branches go by their indices. Trial i owns `standing_start[i]:standing_start[i + 1]`, which rise."""

    row: Ints
    standing_start: Ints
    standing_branch: Ints
    starter: Ints  # with NONE, the overloads of the standing outages alone are followed
    seed: Ints
    effort: Floats  # how many chains to follow, if a further failure were certain
    waiting_weight: Floats  # of the rows to store; 0 stores none
    cascade_weight: Floats


class Outcomes(NamedTuple):
    """Per trial, unweighted."""

    intact_shed_mw: Floats
    waiting_mw: Floats  # the loss with the starter standing open too
    cascade_mw: Floats  # an unbiased estimate of what the cascade loses beyond that
    unrest: Floats  # the probability that an overload follows the starter


def build_trials(
    row: Ints, standing: tuple[Ints, Ints], starter: Ints | int, seed: Ints | int, effort: Floats | float
) -> Trials:
    """Trials that store no rows. `standing` pairs trials with their branches, in any order."""
    trial, branch = standing
    order = np.argsort(trial.astype(np.int64) << 32 | branch)

    def each(values: object, kind: type) -> np.ndarray:
        return np.full(len(row), values, dtype=kind)

    return Trials(
        row=each(row, np.int64),
        standing_start=np.searchsorted(trial[order], np.arange(len(row) + 1)),
        standing_branch=branch[order].astype(np.int64),
        starter=each(starter, np.int64),
        seed=each(seed, np.uint64),
        effort=each(effort, np.float64),
        waiting_weight=np.zeros(len(row)),
        cascade_weight=np.zeros(len(row)),
    )


def seeds_of(key: int, index: Ints) -> Ints:
    """A seed for each index, which depends on nothing but it and the key."""
    return scrambled(np.uint64(key % 2**64) + index.astype(np.uint64) * _GOLDEN_GAMMA)


def uniforms(seed: Ints, place: int) -> Floats:
    """Each seed's number at this place, strictly between 0 and 1.

    The kernel counts up from a seed and these count down, so the two share no number.
    """
    bits = scrambled(seed - np.uint64(place * int(_GOLDEN_GAMMA) % 2**64))
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


def pick(line: Floats, point: Floats) -> Ints:
    """The stretch of a running total in which each point falls. One of no length is never picked."""
    return np.searchsorted(line, np.minimum(point, np.nextafter(line[-1], 0)), side="right")
