"""Branches that fail together more often than false trips and chance explain.

Each pair of neighbours is tested against all the other pairs. Outages that the log lays to protection
are no evidence of a group.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import connected_components

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.history.events import NO_GROUP, places
from gridmaint.history.interval import SIGNIFICANCE, Interval
from gridmaint.history.log import OutageLog

FEWEST_EVENTS = 2
_PRIOR_CHANCES = 30  # before any evidence, a neighbour goes along once in so many chances
_WIDEST_EVENT = 40  # more outages at one bus than this are a blackout, and are paired only in part

Members = tuple[int, ...]


@dataclass(frozen=True)
class FittedGroup:
    name: str
    members: Members  # positions in the inventory
    outages_per_year: Interval
    repair_hours: float | None
    avoidable_share: float | None


def find_groups(log: OutageLog, event: Ints, coincidences: float) -> tuple[list[Members], Ints]:
    """The groups, and for each outage the one that it belongs to."""
    one, other, is_evidence = _outages_together(log, event)
    size = len(log.inventory)
    low, high = np.sort([log.branch[one], log.branch[other]], axis=0)
    pairs, which = np.unique(low * size + high, return_inverse=True)
    together = np.bincount(which[is_evidence], minlength=len(pairs))
    is_bound = _are_bound(log, pairs // size, pairs % size, together, coincidences)[which]

    bound: dict[int, dict[int, int]] = defaultdict(dict)  # by event: the outage of each bound branch
    outages = np.union1d(one[is_bound], other[is_bound])
    for outage, at, branch in np.column_stack([outages, event[outages], log.branch[outages]]).tolist():
        bound[at][branch] = outage
    seen = Counter(tuple(sorted(branches)) for branches in bound.values())
    bound_pairs = {divmod(pair, size) for pair in pairs[np.unique(which[is_bound])].tolist()}
    repeated = (members for members, count in seen.items() if count >= FEWEST_EVENTS)
    candidates = bound_pairs | {members for members in repeated if _hang_together(members, bound_pairs)}

    events_of: dict[int, set[int]] = defaultdict(set)
    for at, branches in bound.items():
        for branch in branches:
            events_of[branch].add(at)
    found: dict[Members, set[int]] = {}
    for members in sorted(candidates, key=lambda members: (-len(members), -seen[members], members)):
        events = set.intersection(*(events_of[branch] for branch in members))
        if len(events) >= FEWEST_EVENTS:
            found[members] = events
            for at in events:  # an event has one origin
                for branch in bound[at]:
                    events_of[branch].discard(at)

    groups, group = sorted(found), np.full(len(log), NO_GROUP)
    for index, members in enumerate(groups):
        group[[bound[at][branch] for at in found[members] for branch in members]] = index
    return groups, group


def _hang_together(members: Members, bound_pairs: set[tuple[int, int]]) -> bool:
    """Two groups that went out with one bus are still two."""
    is_bound = [[(one, other) in bound_pairs for other in members] for one in members]
    return connected_components(np.array(is_bound), directed=False)[0] == 1


def _outages_together(log: OutageLog, event: Ints) -> tuple[Ints, Ints, Bools]:
    """Each pair of outages in one event whose branches share a bus, and whether it is evidence of a group.

    It is none where a whole bus went out, as it may have from stuck protection, unless that bus often does.
    """
    degree, outage = log.inventory.degree, np.repeat(np.arange(len(log)), 2)
    place = places(log, event)
    order = np.argsort(place, kind="stable")
    order = order[~log.caused_by("protection")[outage[order]]]
    place, outage = place[order], outage[order]
    distinct, lost = np.unique(place, return_counts=True)
    bus = distinct % 2**32
    is_whole = (lost > 2) & (lost >= degree[bus])
    cleared, faults = (np.bincount(each, minlength=len(degree)) for each in (bus[is_whole], bus))
    faults = faults * (degree > 2)
    is_busbar = _in_excess(cleared, faults, faults.sum(), np.zeros(1), 0, SIGNIFICANCE / 2 / len(degree))
    is_evidence = np.repeat(~is_whole | is_busbar[bus], lost)

    ats = [np.flatnonzero(place[apart:] == place[:-apart]) for apart in range(1, _WIDEST_EVENT)]
    pairs = np.concatenate([outage[at] * len(log) + outage[at + apart] for apart, at in enumerate(ats, 1)])
    pairs, which = np.unique(pairs, return_inverse=True)
    is_doubted = np.bincount(which, ~is_evidence[np.concatenate(ats)], len(pairs)) > 0
    one, other = np.divmod(pairs, len(log))
    differ = log.branch[one] != log.branch[other]
    return one[differ], other[differ], ~is_doubted[differ]


def _are_bound(log: OutageLog, one: Ints, other: Ints, together: Ints, coincidences: float) -> Bools:
    """Which pairs of branches went out `together` too often, with Bonferroni's allowance for many tests."""
    inventory = log.inventory
    ends, degree = inventory.ends, inventory.degree
    count = np.bincount(log.branch[~log.caused_by("protection")], minlength=len(inventory))
    neighbours = degree[ends].sum(axis=1) - inventory.circuits - 1

    at_bus = np.bincount(ends.ravel(), np.repeat(count, 2))
    all_products = max((at_bus @ at_bus - 2 * count @ count) / 2, 1)
    shared_buses = (ends[one][:, :, None] == ends[other][:, None, :]).sum(axis=(1, 2))
    by_chance = coincidences * shared_buses * count[one] * count[other] / all_products

    # Parallel circuits are few and likely to be bound, so they get half of the allowance to themselves.
    tests = np.where(shared_buses > 1, (inventory.circuits - 1).sum(), neighbours.sum()) / 2
    allowed = SIGNIFICANCE / 2 / np.maximum(tests, 1)
    return _in_excess(
        together, count[one] + count[other], count @ neighbours, by_chance, coincidences, allowed
    )


def _in_excess(
    count: Ints, chances: Ints, all_chances: int, by_chance: Floats, all_by_chance: float,
    allowed: Floats | float,
) -> Bools:  # fmt: skip
    """Which counts are too high for the rate at which the rest came in their chances."""
    is_high = np.zeros(len(count), dtype=bool)
    while True:  # one that is found no longer hides the others
        rest = np.maximum(count[~is_high].sum() - count, 0) + 1
        rest_chances = np.maximum(all_chances - chances[is_high].sum() - chances, 0) + _PRIOR_CHANCES
        expected = np.maximum(rest - all_by_chance, 1) / rest_chances * chances + by_chance
        found = ~is_high & (stats.nbinom.sf(count - 1, rest, rest / (rest + expected)) < allowed)
        if not found.any():
            return is_high
        is_high |= found
