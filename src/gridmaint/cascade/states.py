"""The set of open branches, and what a cascade needs to know of the state that follows from it.

States with few outages repeat, so they are kept. They are always solved from cold with their
outages in order, and never lend their basis to the next stage. A cascade therefore comes out the
same to the last bit whatever the cache holds, and so wherever its chunk begins.
"""

from typing import NamedTuple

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
INTACT, LATEST = 0, 1  # the states that are always there: the base case, and the last one not kept


class States(NamedTuple):
    """State s has the stressed branches `stress_start[s]:stress_stop[s]`."""

    is_open: Bools
    limit_mw: Floats
    ramp_start_mw: Floats
    slot_key: Ints  # an open-addressed hash table of the kept states
    slot_state: Ints
    shed_mw: Floats
    by_highs: Bools
    stress_start: Ints
    stress_stop: Ints
    stressed_branch: Ints
    stressed_loading: Floats
    count: Counters


def build_states(model: CascadeModel) -> States:
    branches = len(model.limit_mw)
    room = KEPT_STRESSES + 3 * branches
    states = States(
        is_open=np.zeros(branches, dtype=np.bool_),
        limit_mw=model.limit_mw.astype(np.float64),
        ramp_start_mw=np.minimum(model.limit_mw, np.finfo(np.float64).max) * model.curves.ramp_start,
        slot_key=np.zeros(2 * KEPT_STATES, dtype=np.int64),
        slot_state=np.zeros(2 * KEPT_STATES, dtype=np.int32),
        shed_mw=np.zeros(KEPT_STATES),
        by_highs=np.zeros(KEPT_STATES, dtype=np.bool_),
        stress_start=np.zeros(KEPT_STATES, dtype=np.int32),
        stress_stop=np.zeros(KEPT_STATES, dtype=np.int32),
        stressed_branch=np.zeros(room, dtype=np.int32),
        stressed_loading=np.zeros(room),
        count=counters("states", "stresses"),
    )
    stressed = np.flatnonzero(model.base_loading > model.curves.ramp_start)
    states.stressed_branch[: len(stressed)] = stressed
    states.stressed_loading[: len(stressed)] = np.minimum(model.base_loading[stressed], 1)
    states.stress_stop[INTACT], states.stress_start[LATEST] = len(stressed), branches
    states.count["states"], states.count["stresses"] = LATEST + 1, 2 * branches
    return states


@inlined
def close_all(states: States, dispatcher: Dispatcher) -> None:
    """Go back to the intact grid."""
    count = dispatcher.count[0]
    for index in range(count.outages):
        states.is_open[dispatcher.outages[index]] = False
    count.outages, count.solved = 0, COLD


@inlined
def open_branch(states: States, dispatcher: Dispatcher, branch: int) -> bool:
    """Open a branch. False if it was open already."""
    if states.is_open[branch]:
        return False
    states.is_open[branch] = True
    dispatcher.outages[dispatcher.count[0].outages] = branch
    dispatcher.count[0].outages += 1
    return True


@inlined
def present_state(states: States, dispatcher: Dispatcher) -> int:
    """The state with the present outages, of which there is at least one."""
    count, outages = dispatcher.count[0], dispatcher.outages
    if count.outages > KEPT_OUTAGES:
        return solve_into(states, dispatcher, LATEST)
    key = 0
    for index in range(count.outages):
        for other in range(index + 1, count.outages):
            if outages[other] < outages[index]:
                outages[index], outages[other] = outages[other], outages[index]
        key = (key << KEY_BITS) | (outages[index] + 1)
    mask = len(states.slot_key) - 1
    slot = int(np.int64(scramble(np.uint64(key)))) & mask
    while states.slot_key[slot] != key and states.slot_key[slot] != 0:
        slot = (slot + 1) & mask
    if states.slot_key[slot] == key:
        return int(np.int64(states.slot_state[slot]))

    kept, state = states.count[0], LATEST
    if kept.states < KEPT_STATES and kept.stresses + len(states.is_open) <= len(states.stressed_branch):
        state = kept.states
        states.slot_key[slot], states.slot_state[slot], states.stress_start[state] = key, state, kept.stresses
    solve_into(states, dispatcher, state)
    if state != LATEST:
        kept.states, kept.stresses = state + 1, states.stress_stop[state]
    count.solved = COLD
    return state


@kernel
def solve_into(states: States, dispatcher: Dispatcher, state: int) -> int:
    """Solve for the present outages, and keep the answer as this state."""
    fallbacks = dispatcher.count[0].fallbacks
    states.shed_mw[state] = solve_state(dispatcher)
    states.by_highs[state] = dispatcher.count[0].fallbacks > fallbacks
    entry = states.stress_start[state]
    for branch in range(len(states.is_open)):
        flow_mw = abs(dispatcher.flow_mw[branch])
        if flow_mw > states.ramp_start_mw[branch]:
            states.stressed_branch[entry] = branch
            states.stressed_loading[entry] = min(flow_mw / states.limit_mw[branch], 1.0)
            entry += 1
    states.stress_stop[state] = entry
    return state
