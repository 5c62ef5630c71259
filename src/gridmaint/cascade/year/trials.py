"""A trial: one snapshot, the events and units standing out in it, and one more event that strikes."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, scrambled

NONE = -1  # in place of an event
NOMINAL_RESTORATION_HOURS = 3.0  # shares the effort between waiting and cascades, and enters no estimate
OWN_PLACES = 3  # of a seed's numbers, `draw_standing` leaves those before this to others

Entries = tuple[Ints, Ints]
"""Trials, each as often as it has entries, and those entries."""
NO_ENTRIES: Entries = (np.zeros(0, dtype=np.int64),) * 2

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


class Trials(NamedTuple):
    """All go by their indices. Trial i owns `x_start[i]:x_start[i + 1]` of each list, in rising order."""

    row: Ints
    event_start: Ints
    event: Ints
    unit_start: Ints
    unit: Ints
    starter: Ints  # with NONE, the overloads of the standing outages alone are followed
    seed: Ints
    effort: Floats  # how many chains to follow, if a further failure were certain; 0 follows no cascade
    chain_factor: Floats  # what an overload costs in its snapshot, over the average
    waiting_weight: Floats  # of the rows to store; 0 stores none
    cascade_weight: Floats


class Outcomes(NamedTuple):
    """Per trial, unweighted. Those of its cascade are unbiased estimates."""

    intact_shed_mw: Floats
    supply_shed_mw: Floats  # with its units out, and every branch closed
    waiting_mw: Floats  # the loss beyond that, with the starter standing too
    cascade_mw: Floats  # the loss beyond both
    # These only steer the draws.
    overload_chance: Floats  # that some branch trips on overload
    overload_mw: Floats  # the change of shed that such trips bring
    busbar_mw: Floats  # the demand at the buses that stuck breakers cut off
    bus_shed_mw: Floats  # trials x buses, with the starter standing too; empty unless asked for


def build_trials(
    row: Ints,
    events: Entries,
    starter: Ints | int = NONE,
    seed: Ints | int = 0,
    effort: Floats | float = 0.0,
    units: Entries = NO_ENTRIES,
) -> Trials:
    """Trials that store no rows. The entries may come in any order."""

    def each(values: object, kind: type) -> np.ndarray:
        return np.full(len(row), values, dtype=kind)

    return Trials(
        each(row, np.int64),
        *listed(events, len(row)),
        *listed(units, len(row)),
        starter=each(starter, np.int64),
        seed=each(seed, np.uint64),
        effort=each(effort, np.float64),
        chain_factor=np.ones(len(row)),
        waiting_weight=np.zeros(len(row)),
        cascade_weight=np.zeros(len(row)),
    )


def listed(entries: Entries, trials: int) -> tuple[Ints, Ints]:
    """Where each trial's distinct entries start, and all of them in rising order."""
    keys = np.sort(entries[0].astype(np.int64) << 32 | entries[1])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.searchsorted(keys >> 32, np.arange(trials + 1)), keys & (2**32 - 1)


def joined(*parts: Entries) -> Entries:
    return np.concatenate([trial for trial, _ in parts]), np.concatenate([entry for _, entry in parts])


def seeds_of(key: int, index: Ints) -> Ints:
    """A seed for each index, which depends on nothing but it and the key."""
    return scrambled(np.uint64(key % 2**64) + index.astype(np.uint64) * _GOLDEN_GAMMA)


def further_seeds(seed: Ints, purpose: int) -> Ints:
    """Seeds whose numbers are independent of these seeds', and of those for another purpose."""
    return scrambled(scrambled(seed ^ np.uint64(purpose)))


def uniforms(seed: Ints, place: int) -> Floats:
    """Each seed's number at this place, strictly between 0 and 1.

    The kernel counts up from a seed and these count down, so the two share no number.
    """
    bits = scrambled(seed - np.uint64(place * int(_GOLDEN_GAMMA) % 2**64))
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


def pick(line: Floats, point: Floats) -> Ints:
    """The stretch of a running total in which each point falls. One of no length is never picked."""
    return np.searchsorted(line, np.minimum(point, np.nextafter(line[-1], 0)), side="right")


def draw_standing(standing: Floats, seed: Ints) -> Entries:
    """What stands out in each trial, each with its own probability.

    They lie end to end, each as long as its hazard, and one number jumps to the next outage.
    """
    line = np.cumsum(-np.log1p(-standing))
    trial, point, found = np.arange(len(seed)), np.zeros(len(seed)), [NO_ENTRIES]
    while len(trial):
        point = point - np.log(uniforms(seed[trial], OWN_PLACES - 1 + len(found)))
        trial, point = trial[point < line[-1]], point[point < line[-1]]
        found.append((trial, pick(line, point)))
        point = line[found[-1][1]]
    return joined(*found)
