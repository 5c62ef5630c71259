"""Outages that began together at one bus are one event, with one origin."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridmaint.base.arrays import Bools, Ints
from gridmaint.history.log import OutageLog

TOGETHER_MINUTES = 1
COARSEST_MINUTES = 60  # starts that are rounded further cannot tell what began together
NO_GROUP = -1
_BACKGROUND_MINUTES = 60


@dataclass(frozen=True)
class LogEvents:
    """Each outage counts once: as its branch's own, as a group's, or as a consequence."""

    event: Ints  # of each outage
    group: Ints  # whose outage it is, or NO_GROUP
    is_first: Bools  # one outage stands for each event: its origin, or one of its group's

    @property
    def is_own(self) -> Bools:
        return self.is_first & (self.group == NO_GROUP)

    @property
    def is_consequence(self) -> Bools:
        return ~self.is_first & (self.group == NO_GROUP)

    def without_consequences(self) -> "LogEvents":
        """For a log in which chance explains them: each is an event of its own."""
        alone = self.is_consequence
        event = np.where(alone, self.event.max() + np.cumsum(alone), self.event)
        return LogEvents(event, self.group, self.is_first | alone)


def link(log: OutageLog) -> Ints:
    """The event of each outage, counted from 0."""
    if log.resolution_minutes > COARSEST_MINUTES:
        return np.arange(len(log))
    moment = _moments_by_bus(log, np.arange(len(log)))
    order = np.argsort(moment, kind="stable")
    joined = np.flatnonzero(np.diff(moment[order]) <= TOGETHER_MINUTES)
    edges = (order[joined] // 2, order[joined + 1] // 2)
    graph = sparse.coo_array((np.ones(len(joined), dtype=bool), edges), shape=(len(log), len(log)))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def attribute(log: OutageLog, event: Ints, group: Ints) -> LogEvents:
    """An event's origin is its group; else what is not laid to protection, touches the rest and began first.

    Among equals it is the likelier fault: the longer outage, of the branch that fails alone more often.
    """
    inventory, size = log.inventory, np.bincount(event)[event]
    which, at_bus = np.unique(places(log, event), return_inverse=True, return_counts=True)[1:]
    is_remote = at_bus[which].reshape(-1, 2).sum(axis=1) <= size
    alone = np.bincount(log.branch[size == 1], minlength=len(inventory)).astype(float)
    for chosen in inventory.kinds.values():
        alone[chosen] += (alone[chosen].sum() + 1) / chosen.sum()
    likelihood = alone[log.branch] * np.nan_to_num(log.hours)
    order = np.lexsort(
        (-likelihood, log.start, is_remote, log.caused_by("protection"), group == NO_GROUP, event)
    )
    is_first = np.zeros(len(log), dtype=bool)
    is_first[order[np.diff(event[order], prepend=-1) > 0]] = True
    return LogEvents(event, group, is_first)


def coincidences(log: OutageLog, event: Ints) -> float:
    """How many outages chance alone would join to a neighbour's event.

    It is measured on neighbours that fail within the hour after, so that storms are allowed for.
    """
    step = log.resolution_minutes
    steps = max(2, _BACKGROUND_MINUTES // step)
    moment = np.sort(_moments_by_bus(log, np.unique(event, return_index=True)[1]))
    first, last = (
        np.searchsorted(moment, moment + TOGETHER_MINUTES + lag, side="right") for lag in (0, steps * step)
    )
    pairs_per_step = ((last - first).sum() + 1) / steps
    return pairs_per_step * (0.5 + TOGETHER_MINUTES // step)  # a lag of 0 has no two orders


def places(log: OutageLog, event: Ints) -> Ints:
    """A number for both ends of each outage: its event in the high bits, and its bus in the low 32."""
    return ((event[:, None] << 32) + log.inventory.ends[log.branch]).ravel()


def _moments_by_bus(log: OutageLog, outages: Ints) -> Ints:
    """A number for both ends of each outage. Two are close only if they are close in time, at one bus."""
    return ((log.inventory.ends[log.branch[outages]] << 32) + log.start[outages, None]).ravel()
