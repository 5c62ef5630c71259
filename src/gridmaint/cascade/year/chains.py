"""The kernel that solves a trial and follows its cascade.

Each state has two futures. The quiet one is known, so it is summed exactly: a finished path, with
the state's weight times the probability that nothing more fails. The other is followed by a chain,
which draws the next failures given that there is at least one. A trial's first state may get
several chains, which share its weight. Later a chain plays Russian roulette, so that it ends sooner
than the overloads do, but later than a cascade left to chance would. A finished path is stored with
a probability that rises with its share of the risk. Every step keeps each path's expected weight.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, entry_point, inlined, kernel
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.plain import overload_probability
from gridmaint.cascade.recorder import Recorder, finish_path, has_room, record_failure, record_stage
from gridmaint.cascade.states import INTACT, LATEST, States, close_all, open_branch, solve_into
from gridmaint.cascade.streams import uniform
from gridmaint.cascade.year.trials import NOMINAL_RESTORATION_HOURS, NONE, Outcomes, Trials
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.dispatch.operating_point import BusConstants, set_operating_point
from gridmaint.dispatch.solver import COLD, Dispatcher

FIRST = INTACT  # no state is kept from one trial to the next, so this place holds a trial's first


class Rules(NamedTuple):
    threshold_mw: float = 0.0  # of the outcomes; rows are stored whatever it is
    rows_per_mw: float = 0.0  # paths to store, per MW of the risk that they stand for
    small_mw: float = 0.0  # added to a loss in that choice, so that small blackouts can be counted too
    roulette_power: float = 0.5  # a chain goes on with this power of the true probability
    most_chains: float = 16.0


class Block(NamedTuple):
    """Some snapshots, as snapshots x buses, and their trials in the order of the snapshots."""

    demand_mw: Floats
    generation_mw: Floats
    headroom_mw: Floats
    trial: Ints
    point: Ints  # per entry of `trial`: its snapshot's place in this block


class Workspace(NamedTuple):
    states: States
    dispatcher: Dispatcher
    constants: BusConstants
    curves: FailureCurves
    trials: Trials
    outcomes: Outcomes
    recorder: Recorder  # a path's replicate is its trial's place in the block
    trail: Recorder  # the path that the present chain has taken
    stream: Ints
    rules: Counters
    now: Counters


NOW = np.dtype(
    [(name, np.int64) for name in ("point", "place", "trial", "is_full")]
    + [(name, np.float64) for name in ("intact_mw", "before_mw", "row_credit")]
)


@entry_point
def run_block(work: Workspace, block: Block, start: int, stop: int) -> int:
    """Run the trials at these places of the block. Returns the first that it could not finish."""
    states, dispatcher, now = work.states, work.dispatcher, work.now[0]
    now.point, now.is_full = -1, False
    for place in range(start, stop):
        if block.point[place] != now.point:
            now.point = point = block.point[place]
            set_operating_point(
                dispatcher,
                work.constants,
                block.demand_mw[point],
                block.generation_mw[point],
                block.headroom_mw[point],
            )
            close_all(states, dispatcher)
            now.intact_mw = states.shed_mw[solve_into(states, dispatcher, int(np.int64(FIRST)))]
        now.place, now.trial = place, block.trial[place]
        if np.isnan(now.intact_mw) or not _run_trial(work) or now.is_full:
            return place
    return stop


@inlined
def _run_trial(work: Workspace) -> bool:
    """False if a solve failed."""
    states, outcomes, now, rules = work.states, work.outcomes, work.now[0], work.rules[0]
    trial = now.trial
    work.stream[0] = work.trials.seed[trial]
    now.row_credit = uniform(work.stream)  # one offset serves all its rows, so their number hardly varies
    if not _solve_first_state(work):
        return False
    unrest = _unrest(work, FIRST)
    outcomes.intact_shed_mw[trial], outcomes.unrest[trial] = now.intact_mw, unrest
    outcomes.cascade_mw[trial] = 0.0
    _wait(work)

    _begin_trail(work)
    _end_quietly(work, FIRST, 1 - unrest)
    deserved = max(work.trials.effort[trial] * unrest, unrest**rules.roulette_power)
    if work.trials.effort[trial] == 0 or uniform(work.stream) >= deserved:
        return True
    chains = int(min(np.ceil(deserved), rules.most_chains))
    outages = work.dispatcher.count[0].outages
    for chain in range(chains):
        if chain > 0:
            _close_after(states, work.dispatcher, outages)
            _begin_trail(work)
        chance = (chain + uniform(work.stream)) / chains  # so that the chains part ways at once
        if not _follow_chain(work, unrest, chance, unrest / (chains * min(deserved, 1.0))):
            return False
    return True


@inlined
def _solve_first_state(work: Workspace) -> bool:
    """Solve with the standing outages, and from there with the starter. Always from cold, so that a trial
    comes out the same to the last bit whichever came before it."""
    states, dispatcher, trials, now = work.states, work.dispatcher, work.trials, work.now[0]
    starter = trials.starter[now.trial]
    close_all(states, dispatcher)
    for entry in range(trials.standing_start[now.trial], trials.standing_start[now.trial + 1]):
        open_branch(states, dispatcher, trials.standing_branch[entry])
    now.before_mw = now.intact_mw
    if starter == NONE or dispatcher.count[0].outages > 0:
        now.before_mw = states.shed_mw[solve_into(states, dispatcher, int(np.int64(FIRST)))]
    if starter != NONE:
        open_branch(states, dispatcher, starter)
        solve_into(states, dispatcher, int(np.int64(FIRST)))
    return not np.isnan(now.before_mw + states.shed_mw[FIRST])


@inlined
def _follow_chain(work: Workspace, unrest: float, chance: float, weight: float) -> bool:
    """Go on from the first state, given that something fails in it. False if a solve failed."""
    states, state = work.states, int(np.int64(FIRST))
    while has_room(work.trail, len(states.is_open)):
        _fail_some(work, state, chance * unrest)
        state = solve_into(states, work.dispatcher, int(np.int64(LATEST)))
        if np.isnan(states.shed_mw[state]):
            return False
        record_stage(work.trail, states, state)
        unrest = _unrest(work, state)
        _end_quietly(work, state, weight * (1 - unrest))
        survival = unrest ** work.rules[0].roulette_power
        if uniform(work.stream) >= survival:
            return True
        weight, chance = weight * unrest / survival, uniform(work.stream)
    work.now[0].is_full = True
    return True


@inlined
def _overload(work: Workspace, entry: int) -> float:
    states = work.states
    return overload_probability(work.curves, states.stressed_branch[entry], states.stressed_loading[entry])


@kernel
def _unrest(work: Workspace, state: int) -> float:
    """The probability that some branch fails from overload in this state."""
    unrest = 0.0
    for entry in range(work.states.stress_start[state], work.states.stress_stop[state]):
        unrest += (1 - unrest) * max(_overload(work, entry), 0.0)
    return unrest


@inlined
def _fail_some(work: Workspace, state: int, point: float) -> None:
    """This point of the unrest picks the first branch to fail. Those after it fail by their own chance."""
    states = work.states
    so_far, first = 0.0, 0
    for entry in range(states.stress_start[state], states.stress_stop[state]):
        if so_far <= point and _overload(work, entry) > 0:
            first = entry
            so_far += (1 - so_far) * _overload(work, entry)
    for entry in range(first, states.stress_stop[state]):
        if entry == first or uniform(work.stream) < _overload(work, entry):
            open_branch(states, work.dispatcher, states.stressed_branch[entry])
            record_failure(work.trail, states.stressed_branch[entry])


@inlined
def _close_after(states: States, dispatcher: Dispatcher, outages: int) -> None:
    """Go back to the first so many outages."""
    count = dispatcher.count[0]
    for index in range(outages, count.outages):
        states.is_open[dispatcher.outages[index]] = False
    count.outages, count.solved = outages, COLD


@kernel
def _begin_trail(work: Workspace) -> None:
    """Stage 0, in which the starter fails and overload plays no part, and then the first state."""
    used = work.trail.used[0]
    used.stages, used.failures, used.stresses, used.fallbacks = 1, 0, 0, 0
    work.trail.paths.stage_shed_mw[0] = work.now[0].before_mw
    record_failure(work.trail, work.trials.starter[work.now[0].trial])
    record_stage(work.trail, work.states, FIRST)


@inlined
def _wait(work: Workspace) -> None:
    """Count what the first state loses for as long as it stands."""
    states, now, used = work.states, work.now[0], work.trail.used[0]
    loss_mw = _rounded(states.shed_mw[FIRST] - now.intact_mw)
    work.outcomes.waiting_mw[now.trial] = _counted(work, loss_mw)
    used.stages, used.failures, used.stresses, used.fallbacks = 1, 0, 0, states.by_highs[FIRST]
    work.trail.paths.stage_shed_mw[0] = states.shed_mw[FIRST]
    _offer_row(work, work.trials.waiting_weight[now.trial], loss_mw, loss_mw)


@kernel
def _end_quietly(work: Workspace, state: int, weight: float) -> None:
    """Count the cascade that ends in this state. What its first failure sheds is the waiting's."""
    now, shed_mw = work.now[0], work.states.shed_mw
    loss_mw = max(_rounded(shed_mw[state] - shed_mw[FIRST]), 0.0)
    size_mw = max(_rounded(shed_mw[state] - now.before_mw), loss_mw)
    work.outcomes.cascade_mw[now.trial] += weight * _counted(work, loss_mw)
    _offer_row(work, weight * work.trials.cascade_weight[now.trial], loss_mw, size_mw)


@inlined
def _rounded(loss_mw: float) -> float:
    return np.rint(loss_mw * 10**SHED_DECIMALS) / 10**SHED_DECIMALS


@inlined
def _counted(work: Workspace, loss_mw: float) -> float:
    return loss_mw if loss_mw >= work.rules[0].threshold_mw else 0.0


@kernel
def _offer_row(work: Workspace, weight: float, loss_mw: float, size_mw: float) -> None:
    """Store the trail as a row, or leave it to chance if it stands for little of the risk."""
    if size_mw <= 0:
        return
    rules, now, recorder = work.rules[0], work.now[0], work.recorder
    is_waiting = work.trail.used[0].failures == 0
    hours = 1.0 if is_waiting else NOMINAL_RESTORATION_HOURS
    survival = min(weight * hours * (size_mw + rules.small_mw) * rules.rows_per_mw, 1.0)
    now.row_credit += survival
    if now.row_credit < 1:
        return
    now.row_credit -= 1
    paths, path = recorder.paths, recorder.used[0].paths
    entries = work.trail.used[0].stresses + len(work.states.is_open) + 1
    if not has_room(recorder, entries) or paths.standing_start[path] + entries >= len(paths.replicate):
        now.is_full = True
        return
    _copy_trail(work.trail, recorder)
    _record_standing(work, is_waiting)
    finish_path(recorder, now.place, weight / survival)
    paths.loss_mw[path], paths.is_waiting[path] = loss_mw, is_waiting
    paths.snapshot[path] = work.trials.row[now.trial] + 1
    paths.shed_before_mw[path] = now.intact_mw if is_waiting else now.before_mw


@inlined
def _copy_trail(trail: Recorder, recorder: Recorder) -> None:
    source, length, target, used = trail.paths, trail.used[0], recorder.paths, recorder.used[0]
    for entry in range(length.stages):
        target.stage_shed_mw[used.stages + entry] = source.stage_shed_mw[entry]
    for entry in range(length.failures):
        target.failed_branch[used.failures + entry] = source.failed_branch[entry]
        target.failed_stage[used.failures + entry] = source.failed_stage[entry]
    for entry in range(length.stresses):
        target.stressed_branch[used.stresses + entry] = source.stressed_branch[entry]
        target.stressed_stage[used.stresses + entry] = source.stressed_stage[entry]
        target.stressed_loading[used.stresses + entry] = source.stressed_loading[entry]
    used.stages += length.stages
    used.failures += length.failures
    used.stresses += length.stresses
    used.fallbacks = length.fallbacks


@inlined
def _record_standing(work: Workspace, with_starter: bool) -> None:
    """The first of the dispatcher's outages are the standing ones, and the next is the starter."""
    paths, path, trial = work.recorder.paths, work.recorder.used[0].paths, work.now[0].trial
    count = work.trials.standing_start[trial + 1] - work.trials.standing_start[trial] + with_starter
    for index in range(count):
        paths.standing_branch[paths.standing_start[path] + index] = work.dispatcher.outages[index]
    paths.standing_start[path + 1] = paths.standing_start[path] + count
