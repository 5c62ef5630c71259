"""The first moment after a fault, in which protection may go wrong.

At each end of a faulted branch its breaker may stick, and then every branch at that bus opens: a bus
is taken to be one busbar. Each other closed branch at those buses has one chance of a false trip.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel
from gridmaint.cascade.failure import Protection
from gridmaint.cascade.paths import CLEARED, FALSE_TRIP, HELD, STUCK, STUCK_BREAKER, TRIPPED
from gridmaint.cascade.recorder import Recorder, record_try
from gridmaint.cascade.stage import Cascade, open_count, trip
from gridmaint.cascade.streams import uniform

BESIDE = -1  # in place of a node: the branch is no faulted one, and could only trip falsely
BY_CHANCE = -1  # in place of the first try that goes wrong


class Relays(NamedTuple):
    """The tries that the present fault makes of protection: breakers first, and then neighbours."""

    protection: Protection  # empty where it never errs
    branch: Ints
    node: Ints
    chance: Floats  # of going wrong
    count: Counters


def build_relays(protection: Protection | None) -> Relays:
    protection = protection or Protection(np.zeros(0), np.zeros(0))
    room = 2 * len(protection.stuck)
    branch, node = np.zeros((2, room), dtype=np.int64)
    return Relays(protection, branch, node, np.zeros(room), counters("tries"))


@kernel
def list_tries(cascade: Cascade, relays: Relays, since: int) -> None:
    """The faulted branches are those that opened after the first so many."""
    pattern, protection = cascade.dispatcher.network.pattern, relays.protection
    relays.count[0].tries = 0
    faulted = cascade.opened[since : open_count(cascade) if len(protection.stuck) else since]
    for branch in faulted:
        for node in (pattern.from_node[branch], pattern.to_node[branch]):
            _add_try(relays, branch, int(np.int64(node)), protection.stuck[branch])
    for branch in faulted:
        for node in (pattern.from_node[branch], pattern.to_node[branch]):
            for other in pattern.neighbour_edge[
                pattern.neighbour_start[node] : pattern.neighbour_start[node + 1]
            ]:
                if not cascade.is_open[other] and not _is_listed(relays, other):
                    _add_try(relays, other, BESIDE, protection.false_trip[other])


@kernel
def try_protection(cascade: Cascade, relays: Relays, recorder: Recorder, first_wrong: int) -> None:
    """The tries before `first_wrong` go right, and those after it by chance. The recorder must have room."""
    pattern = cascade.dispatcher.network.pattern
    for index in range(relays.count[0].tries):
        branch, node = relays.branch[index], relays.node[index]
        if node == BESIDE and cascade.is_open[branch]:  # a stuck breaker has left its relay no say
            continue
        is_wrong = index == first_wrong or (
            index > first_wrong and uniform(cascade.stream) < relays.chance[index]
        )
        if node == BESIDE:
            record_try(recorder, branch, TRIPPED if is_wrong else HELD)
            if is_wrong:
                trip(cascade, branch, FALSE_TRIP)
            continue
        record_try(recorder, branch, STUCK if is_wrong else CLEARED)
        for other in pattern.neighbour_edge[
            pattern.neighbour_start[node] : pattern.neighbour_start[node + 1]
        ]:
            if is_wrong and trip(cascade, other, STUCK_BREAKER):
                cascade.stuck_branch[other] = branch


@inlined
def _add_try(relays: Relays, branch: int, node: int, chance: float) -> None:
    if chance > 0:
        index = relays.count[0].tries
        relays.branch[index], relays.node[index], relays.chance[index] = branch, node, chance
        relays.count[0].tries += 1


@inlined
def _is_listed(relays: Relays, branch: int) -> bool:
    times = 0
    for index in range(relays.count[0].tries):
        times += relays.branch[index] == branch
    return times > 0
