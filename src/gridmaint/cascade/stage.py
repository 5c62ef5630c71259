"""One stage of a cascade.

From a solved state, some branches `trip`. Then the grid `settle`s: relays open what is far over its
rating, and the operator redispatches and sheds. In the state that this leaves, each stressed branch
has its `overload_chance` of tripping in the next stage.

Every sampler runs these steps, and so does a told cascade. They differ in how they choose what trips.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.jit.compiled import inlined, kernel
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import INSTANT_TRIP, OVERLOAD
from gridmaint.cascade.states import FIRST, LATEST, UNSOLVED, States, build_states, present_state
from gridmaint.cascade.streams import uniform
from gridmaint.dispatch.before_redispatch import flow_before_redispatch
from gridmaint.dispatch.solver import CHECK_MW, COLD, Dispatcher

NO_STATE = -1  # no solver could find it, or there is no room to record it


class Cascade(NamedTuple):
    """A cascade under way. Branches go by their indices."""

    dispatcher: Dispatcher
    states: States
    curves: FailureCurves
    instant_limit_mw: Floats  # empty where nothing trips before the operator acts
    stream: Ints
    is_open: Bools
    opened: Ints  # in order; the dispatcher counts them
    cause: Ints  # per open branch
    stuck_branch: Ints  # per branch that a stuck breaker opened: whose it was


def build_cascade(
    model: CascadeModel, dispatcher: Dispatcher, instant_trip: float | None, keeps_states: bool
) -> Cascade:
    """States can be kept only at one operating point, and with no instant trips."""
    branches, variables = len(model.limit_mw), len(dispatcher.change_mw) if instant_trip else 0
    return Cascade(
        dispatcher,
        build_states(model, keeps_states, variables),
        model.curves,
        instant_trip * model.limit_mw + CHECK_MW if instant_trip else np.zeros(0),
        np.zeros(1, dtype=np.uint64),
        np.zeros(branches, dtype=np.bool_),
        *np.zeros((3, branches), dtype=np.int64),
    )


@inlined
def open_count(cascade: Cascade) -> int:
    return int(cascade.dispatcher.count[0].outages)


@inlined
def trip(cascade: Cascade, branch: int, cause: int) -> bool:
    """Open a branch. False if it was open already."""
    if cascade.is_open[branch]:
        return False
    count = cascade.dispatcher.count[0]
    cascade.is_open[branch], cascade.cause[branch] = True, cause
    cascade.opened[count.outages] = cascade.dispatcher.outages[count.outages] = branch
    count.outages += 1
    return True


@inlined
def settle(cascade: Cascade, last: int, place: int) -> int:
    """The state that follows from what has tripped since the state `last`. It may be written to `place`."""
    if len(cascade.instant_limit_mw) and not _trip_instantly(cascade, last):
        return NO_STATE
    state = present_state(cascade.states, cascade.dispatcher, place)
    return NO_STATE if np.isnan(cascade.states.shed_mw[state]) else state


@kernel
def _trip_instantly(cascade: Cascade, last: int) -> bool:
    opened = cascade.states.outages[last]
    while open_count(cascade) > opened:
        opened = open_count(cascade)
        if not flow_before_redispatch(cascade.dispatcher, cascade.states.redispatch_mw[last]):
            return False
        for branch in range(len(cascade.is_open)):
            if abs(cascade.dispatcher.flow_mw[branch]) > cascade.instant_limit_mw[branch]:
                trip(cascade, branch, INSTANT_TRIP)
    return True


@inlined
def overload_chance(curves: FailureCurves, branch: int, loading: float) -> float:
    """Of a branch whose loading is between its ramp start and 1."""
    ramp_start = curves.ramp_start[branch]
    return curves.at_limit[branch] * (loading - ramp_start) / (1 - ramp_start)


@inlined
def stress_chance(cascade: Cascade, entry: int) -> float:
    """The same, of an entry in a state's list of stressed branches."""
    states = cascade.states
    return overload_chance(cascade.curves, states.stressed_branch[entry], states.stressed_loading[entry])


@inlined
def trip_by_chance(cascade: Cascade, start: int, stop: int) -> None:
    """Give each of these entries of stressed branches its chance."""
    for entry in range(start, stop):
        if uniform(cascade.stream) < stress_chance(cascade, entry):
            trip(cascade, cascade.states.stressed_branch[entry], OVERLOAD)


@inlined
def rewind(cascade: Cascade, outages: int) -> None:
    """Close all but the first so many branches that opened, which is none where states are kept."""
    count, states = cascade.dispatcher.count[0], cascade.states
    if outages == 0 or outages < count.outages:
        for index in range(outages, count.outages):
            cascade.is_open[cascade.opened[index]] = False
        count.outages, count.solved, states.outages[LATEST] = outages, COLD, UNSOLVED
        if outages == 0 or states.outages[FIRST] > outages:
            states.outages[FIRST] = UNSOLVED
