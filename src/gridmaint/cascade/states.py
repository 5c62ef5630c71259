"""Solved states: what a cascade needs to know of the grid with some branches open.

At one operating point, states with few outages repeat, so they are kept. They are always solved from
cold with their outages in order, and never lend their basis to the next stage. A cascade therefore
comes out the same to the last bit whatever the cache holds, and so wherever its chunk begins.
"""

from typing import NamedTuple, cast

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.streams import scramble
from gridmaint.dispatch.solver import COLD, Dispatcher, solve_state

KEPT_OUTAGES = 3  # their indices make one exact 63-bit key
KEY_BITS = 21
KEPT_STATES = 1 << 17
KEPT_STRESSES = 1 << 21
# The places that are written over: before a cascade, after its first stage, and wherever it has got to.
START, FIRST, LATEST = PLACES = cast("list[int]", list(np.arange(3)))  # NumPy's, or numba compiles for each
UNSOLVED = -1


class States(NamedTuple):
    """State s has the stressed branches `stress_start[s]:stress_stop[s]`."""

    limit_mw: Floats
    ramp_start_mw: Floats
    slot_key: Ints  # an open-addressed hash table of the kept states
    slot_state: Ints
    outages: Ints  # how many, or UNSOLVED
    shed_mw: Floats
    by_highs: Bools
    stress_start: Ints
    stress_stop: Ints
    stressed_branch: Ints
    stressed_loading: Floats
    redispatch_mw: Floats  # PLACES by the dispatcher's variables, of which there are none unless wanted
    count: Counters


def build_states(model: CascadeModel, keeps_states: bool, variables: int) -> States:
    """START holds the model's own operating point."""
    branches, size = len(model.limit_mw), KEPT_STATES if keeps_states else len(PLACES)
    room = keeps_states * KEPT_STRESSES + (len(PLACES) + 1) * branches
    states = States(
        limit_mw=model.limit_mw.astype(np.float64),
        ramp_start_mw=np.minimum(model.limit_mw, np.finfo(np.float64).max) * model.curves.ramp_start,
        slot_key=np.zeros(2 * size, dtype=np.int64),
        slot_state=np.zeros(2 * size, dtype=np.int32),
        outages=np.zeros(size, dtype=np.int64),
        shed_mw=np.zeros(size),
        by_highs=np.zeros(size, dtype=np.bool_),
        stress_start=np.zeros(size, dtype=np.int32),
        stress_stop=np.zeros(size, dtype=np.int32),
        stressed_branch=np.zeros(room, dtype=np.int32),
        stressed_loading=np.zeros(room),
        redispatch_mw=np.zeros((len(PLACES), variables)),
        count=counters("states", "stresses", "kept_outages"),
    )
    stressed = np.flatnonzero(model.base_loading > model.curves.ramp_start)
    states.stressed_branch[: len(stressed)] = stressed
    states.stressed_loading[: len(stressed)] = np.minimum(model.base_loading[stressed], 1)
    states.stress_stop[START], states.stress_start[: len(PLACES)] = len(stressed), np.array(PLACES) * branches
    states.count[0] = len(PLACES), len(PLACES) * branches, KEPT_OUTAGES if keeps_states else -1
    return states


@inlined
def present_state(states: States, dispatcher: Dispatcher, place: int) -> int:
    """The state with the present outages: a kept one, or else this place, solved unless it already is."""
    count, outages = dispatcher.count[0], dispatcher.outages
    if count.outages > states.count[0].kept_outages:
        return place if states.outages[place] == count.outages else _solve_into(states, dispatcher, place)
    key = 0
    for index in range(count.outages):
        for other in range(index + 1, count.outages):
            if outages[other] < outages[index]:
                outages[index], outages[other] = outages[other], outages[index]
        key = (key << KEY_BITS) | (outages[index] + 1)
    mask = len(states.slot_key) - 1
    slot = int(np.int64(scramble(np.uint64(key)) & np.uint64(mask)))
    while states.slot_key[slot] != key and states.slot_key[slot] != 0:
        slot = (slot + 1) & mask
    if states.slot_key[slot] == key:
        return int(np.int64(states.slot_state[slot]))

    kept, state = states.count[0], place
    if kept.states < KEPT_STATES and kept.stresses + len(states.limit_mw) <= len(states.stressed_branch):
        state = kept.states
        states.slot_key[slot], states.slot_state[slot], states.stress_start[state] = key, state, kept.stresses
    _solve_into(states, dispatcher, state)
    if state != place:
        kept.states, kept.stresses = state + 1, states.stress_stop[state]
    count.solved = COLD
    return state


@kernel
def _solve_into(states: States, dispatcher: Dispatcher, state: int) -> int:
    fallbacks = dispatcher.count[0].fallbacks
    states.shed_mw[state], states.outages[state] = solve_state(dispatcher), dispatcher.count[0].outages
    states.by_highs[state] = dispatcher.count[0].fallbacks > fallbacks
    entry = states.stress_start[state]
    for branch in range(len(states.limit_mw)):
        flow_mw = abs(dispatcher.flow_mw[branch])
        if flow_mw > states.ramp_start_mw[branch]:
            states.stressed_branch[entry] = branch
            states.stressed_loading[entry] = min(flow_mw / states.limit_mw[branch], 1.0)
            entry += 1
    states.stress_stop[state] = entry
    for variable in range(states.redispatch_mw.shape[1]):
        states.redispatch_mw[state, variable] = dispatcher.change_mw[variable]
    return state
