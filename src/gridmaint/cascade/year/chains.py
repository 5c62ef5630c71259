"""The kernel that solves a trial and follows its cascade.

Wherever chance has a say there are two futures. The one in which nothing more goes wrong is known, so
it is summed exactly. The other is drawn, given that something does.

In the first moment, the cascade in which all protection works is always followed. Each way in which it
could first go wrong is followed with a probability that rises with what is at stake. After that, each
state is a finished path, with its weight times the probability that nothing trips on overload. A chain
draws the next trips given that there is at least one. The first state may get several chains, which
share its weight. Later a chain plays Russian roulette, so that it ends sooner than the overloads do,
but later than a cascade left to chance would. A finished path is stored with a probability that rises
with its share of the risk. Every step keeps each path's expected weight.

A long chain that is likelier than not to go on has run away. Such chains take most of the time, so they are
kept to about one weight (a weight window): the light play roulette, and the heavy split in two. In a long
chain, transformers are also spared some trips (see `trips`). The factor that makes up for that is its tilt.
A chain counts as heavier the more it is exposed to the contenders for a plan.

The steps return False if a solve failed or the recorder is full.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, entry_point, inlined, kernel
from gridmaint.cascade.paths import FAULT
from gridmaint.cascade.protection import BESIDE, Relays, list_tries, try_protection
from gridmaint.cascade.recorder import (
    NO_LENGTH,
    Recorder,
    advance,
    cut_path,
    fork_path,
    has_room,
    path_length,
    record_stage,
)
from gridmaint.cascade.stage import NO_STATE, Cascade, open_count, rewind, stress_chance, trip
from gridmaint.cascade.states import FIRST, LATEST, START, UNSOLVED, present_state
from gridmaint.cascade.streams import uniform
from gridmaint.cascade.year.trials import NOMINAL_RESTORATION_HOURS, NONE, Outcomes, Trials
from gridmaint.cascade.year.trips import Trips, set_true_chances, spare, trip_some
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.dispatch.operating_point import BusConstants, set_operating_point

ROUNDING_MW = 1e-9  # what is left at a bus once all its units are taken off
LONG_STAGES, RUNAWAY_CHANCE = 6, 0.5
RUNAWAY_COPIES = 3.0  # of a first chain that runs away: few do, and they hold most of the error
WINDOW = 1.5  # the factor by which their weights may differ from the aim
LARGE_LOSS = 10.0  # times what an overload costs: beyond it, a chain counts as heavier for its loss too
MOST_FORKS = 16


class Rules(NamedTuple):
    threshold_mw: float = 0.0  # of the outcomes; rows are stored whatever it is
    chain_mw: float = 1e30  # what an overload costs on average, against which other stakes are measured
    rows_per_mw: float = 0.0  # paths to store, per MW of the risk that they stand for
    small_mw: float = 0.0  # added to a loss in that choice, so that small blackouts can be counted too
    small_waiting_mw: float = 0.0  # the same for waiting, of which LOLE counts the hours
    # An overload, and a fault of protection, are followed with at least this power of their probability.
    overload_power: float = 0.5
    protection_power: float = 0.5
    most_chains: float = 16.0
    steers_long_chains: float = False


class Block(NamedTuple):
    """Some snapshots, and their trials in the order of the snapshots."""

    bus_mw: Floats  # snapshots x 3 x buses: demand, generation and headroom
    unit_mw: Floats  # snapshots x 2 x units: their part in the last two
    intact_mw: Floats  # NaN until it is solved
    trial: Ints
    point: Ints  # per entry of `trial`: its snapshot's place in this block


class Equipment(NamedTuple):
    constants: BusConstants
    member_start: Ints  # the branches that each event opens
    member: Ints
    unit_bus: Ints


class Workspace(NamedTuple):
    cascade: Cascade
    relays: Relays
    equipment: Equipment
    bus_mw: Floats  # those of the present trial
    trials: Trials
    outcomes: Outcomes
    recorder: Recorder  # a path's replicate is its trial's place in the block
    rules: Counters
    now: Counters
    forks: Counters  # the halves of split chains that wait for their turn
    trips: Trips


NOW = np.dtype(
    [(name, np.int64) for name in ("point", "place", "trial", "standing", "struck")]
    + [(name, np.float64) for name in ("before_mw", "struck_mw", "row_credit", "tilt", "stake")]
)
FORK = np.dtype(
    [(name, np.int64) for name in ("stages", "failures", "stresses", "tries", "fallbacks")]
    + [("outages", np.int64), ("weight", np.float64), ("tilt", np.float64)]
)


@entry_point
def run_block(work: Workspace, block: Block, start: int, stop: int) -> int:
    """Run the trials at these places of the block. Returns the first that it could not finish."""
    trials, now = work.trials, work.now[0]
    now.point = -1
    for place in range(start, stop):
        point, trial = block.point[place], block.trial[place]
        now.place, now.trial = place, trial
        if np.isnan(block.intact_mw[point]):
            _begin(work, block, point, trials.unit[:0])
            block.intact_mw[point] = _shed_mw(work.cascade, START)
        work.outcomes.intact_shed_mw[trial] = block.intact_mw[point]
        _begin(work, block, point, trials.unit[trials.unit_start[trial] : trials.unit_start[trial + 1]])
        if not _run_trial(work):
            return place
    return stop


@kernel
def _begin(work: Workspace, block: Block, point: int, units: Ints) -> None:
    """Close every branch, at this snapshot with these units out. A trial always starts from cold, so that
    it comes out the same to the last bit whichever came before it."""
    now, bus_mw, cascade = work.now[0], work.bus_mw, work.cascade
    if point != now.point or len(units):
        for figure in range(3):
            for bus in range(bus_mw.shape[1]):
                bus_mw[figure, bus] = block.bus_mw[point, figure, bus]
        for unit in units:
            bus = work.equipment.unit_bus[unit]
            for figure in range(1, 3):
                left_mw = bus_mw[figure, bus] - block.unit_mw[point, figure - 1, unit]
                bus_mw[figure, bus] = left_mw if left_mw > ROUNDING_MW else 0.0
        set_operating_point(cascade.dispatcher, work.equipment.constants, bus_mw[0], bus_mw[1], bus_mw[2])
        now.point = -1 if len(units) else point
    rewind(cascade, 0)
    cascade.states.outages[START] = UNSOLVED


@inlined
def _run_trial(work: Workspace) -> bool:
    cascade, trials, outcomes, now = work.cascade, work.trials, work.outcomes, work.now[0]
    trial = now.trial
    cascade.stream[0] = trials.seed[trial]
    now.row_credit = uniform(cascade.stream)  # one offset serves all its rows, so their number hardly varies
    now.tilt = now.stake = 1.0
    outcomes.cascade_mw[trial] = outcomes.overload_chance[trial] = 0.0
    outcomes.overload_mw[trial] = outcomes.busbar_mw[trial] = 0.0
    if not has_room(work.recorder, 2) or not _solve_standing_states(work) or not _wait(work):
        return False
    if trials.effort[trial] == 0 or (now.struck == now.standing and trials.starter[trial] != NONE):
        return True
    return _follow_first_moments(work)


@inlined
def _solve_standing_states(work: Workspace) -> bool:
    """With the units out, then with the standing events too, and then with the starter."""
    cascade, trials, outcomes, now = work.cascade, work.trials, work.outcomes, work.now[0]
    trial, starter = now.trial, trials.starter[now.trial]
    events = trials.event[trials.event_start[trial] : trials.event_start[trial + 1]]
    now.before_mw = outcomes.intact_shed_mw[trial]
    if trials.unit_start[trial + 1] > trials.unit_start[trial]:
        now.before_mw = _shed_mw(cascade, START if len(events) or starter != NONE else FIRST)
    outcomes.supply_shed_mw[trial] = now.before_mw
    for event in events:
        _strike(work, event)
    now.standing = open_count(cascade)
    if starter != NONE:
        if len(cascade.instant_limit_mw) or (now.standing > 0 and trials.cascade_weight[trial] > 0):
            now.before_mw = _shed_mw(cascade, START)
        cascade.states.outages[START] = now.standing
        _strike(work, starter)
    now.struck, now.struck_mw = open_count(cascade), _shed_mw(cascade, FIRST)
    dispatcher = cascade.dispatcher
    for variable in range(len(dispatcher.bus_index) if outcomes.bus_shed_mw.shape[1] else 0):
        shed_mw = max(dispatcher.change_mw[variable] - dispatcher.headroom_mw[variable], 0.0)
        outcomes.bus_shed_mw[trial, dispatcher.bus_index[variable]] = shed_mw
    return not np.isnan(
        outcomes.intact_shed_mw[trial] + outcomes.supply_shed_mw[trial] + now.before_mw + now.struck_mw
    )


@inlined
def _strike(work: Workspace, event: int) -> None:
    equipment = work.equipment
    for branch in equipment.member[equipment.member_start[event] : equipment.member_start[event + 1]]:
        trip(work.cascade, branch, FAULT)


@kernel
def _shed_mw(cascade: Cascade, place: int) -> float:
    """A standing state is solved directly, with no instant trips."""
    return float(cascade.states.shed_mw[present_state(cascade.states, cascade.dispatcher, place)])


@inlined
def _wait(work: Workspace) -> bool:
    """Count what the struck state loses for as long as it stands."""
    now, supply_mw = work.now[0], work.outcomes.supply_shed_mw[work.now[0].trial]
    loss_mw = max(_rounded(now.struck_mw - supply_mw), 0.0)
    work.outcomes.waiting_mw[now.trial] = _counted(work, loss_mw)
    if loss_mw == 0 and not now.struck_mw == 0 < supply_mw:  # an outage that ends all shedding lowers LOLE
        return True
    _begin_path(work, now.struck_mw, work.cascade.states.by_highs[FIRST])
    return _offer_row(work, work.trials.waiting_weight[now.trial], loss_mw, loss_mw, supply_mw)


@inlined
def _follow_first_moments(work: Workspace) -> bool:
    cascade, relays, now, rules = work.cascade, work.relays, work.now[0], work.rules[0]
    list_tries(cascade, relays, now.standing if work.trials.starter[now.trial] != NONE else now.struck)
    tries, all_right = relays.count[0].tries, 1.0
    for index in range(tries):
        all_right *= 1 - relays.chance[index]
    if not _follow_first_moment(work, tries, all_right):
        return False
    credit, right_so_far = uniform(cascade.stream), 1.0
    for index in range(tries):
        chance, node = right_so_far * relays.chance[index], relays.node[index]
        right_so_far -= chance
        stake_mw = 0.0 if node == BESIDE else work.bus_mw[0, cascade.dispatcher.node_bus[node]]
        work.outcomes.busbar_mw[now.trial] += chance * stake_mw
        survival = min(max(_deserved(work, chance, stake_mw), chance**rules.protection_power), 1.0)
        credit += survival
        if credit >= 1:
            credit -= 1
            if not _follow_first_moment(work, index, chance / survival):
                return False
    return True


@kernel
def _follow_first_moment(work: Workspace, first_wrong: int, weight: float) -> bool:
    """Follow the cascade in which this try of protection is the first to go wrong."""
    cascade, recorder, now, rules = work.cascade, work.recorder, work.now[0], work.rules[0]
    rewind(cascade, now.struck)
    _begin_path(work, now.before_mw, False)
    if not has_room(recorder, work.relays.count[0].tries):
        return False
    try_protection(cascade, work.relays, recorder, first_wrong)
    last = FIRST if work.trials.starter[now.trial] == NONE else START
    if advance(cascade, recorder, last, FIRST) == NO_STATE:
        return False
    chance, loss_mw = _overload_chance(cascade, FIRST), _loss_mw(work, FIRST)
    work.outcomes.overload_chance[now.trial] += weight * chance
    if not _end_quietly(work, FIRST, weight * (1 - chance)):
        return False

    deserved = max(_deserved(work, weight * chance, loss_mw), chance**rules.overload_power)
    if uniform(cascade.stream) >= deserved:
        return True
    chains, outages, length = (
        int(min(np.ceil(deserved), rules.most_chains)),
        open_count(cascade),
        path_length(recorder),
    )
    for chain in range(chains):
        rewind(cascade, outages)
        cut_path(recorder, length)
        point = (chain + uniform(cascade.stream)) / chains  # so that the chains part ways at once
        if not _follow_chain(work, chance, point, weight * chance / (chains * min(deserved, 1.0))):
            return False
    return True


@inlined
def _follow_chain(work: Workspace, chance: float, point: float, weight: float) -> bool:
    """Go on from the first state, given that something trips in it."""
    cascade, now, rules, state, forks = work.cascade, work.now[0], work.rules[0], FIRST, 0
    _prepare_trips(work, state)
    while True:
        now.tilt *= trip_some(cascade, work.trips, state, point) / chance
        state = advance(cascade, work.recorder, state, LATEST)
        if state == NO_STATE:
            return False
        chance = _prepare_trips(work, state)
        change_mw = abs(cascade.states.shed_mw[state] - cascade.states.shed_mw[FIRST])
        work.outcomes.overload_mw[now.trial] += now.tilt * weight * (1 - chance) * change_mw
        if not _end_quietly(work, state, weight * (1 - chance)):
            return False
        survival, heaviness = chance**rules.overload_power, 0.0
        if _is_long(work) and chance >= RUNAWAY_CHANCE:
            stake = RUNAWAY_COPIES * now.stake * max(change_mw / (LARGE_LOSS * rules.chain_mw), 1.0)
            heaviness = work.trials.effort[now.trial] * weight * chance * stake
            survival = min(WINDOW * heaviness, 1.0)
        if uniform(cascade.stream) < survival:
            weight *= chance / survival
            if heaviness > WINDOW and forks < MOST_FORKS:
                weight /= 2
                _leave_fork(work, forks, weight)
                forks += 1
        elif forks == 0:
            now.tilt = now.stake = 1.0
            return True
        else:
            forks -= 1
            weight = _return_to_fork(work, forks)
            if np.isnan(_shed_mw(cascade, LATEST)):
                return False
            chance = _prepare_trips(work, LATEST)
        point = uniform(cascade.stream)


@kernel
def _prepare_trips(work: Workspace, state: int) -> float:
    """Set the chances in the path's last state, and its stake. Returns the true chance of any trip."""
    now = work.now[0]
    set_true_chances(work.cascade, work.trips, state)
    exposure = spare(work.cascade, work.recorder, work.trips, state) if _is_long(work) else 0.0
    now.stake = max(now.tilt, 1.0) + now.tilt * exposure
    return _overload_chance(work.cascade, state)


@inlined
def _is_long(work: Workspace) -> bool:
    return work.rules[0].steers_long_chains > 0 and path_length(work.recorder)[0] > LONG_STAGES


@inlined
def _leave_fork(work: Workspace, place: int, weight: float) -> None:
    fork = work.forks[place]
    fork.weight, fork.tilt, fork.outages = weight, work.now[0].tilt, open_count(work.cascade)
    fork.stages, fork.failures, fork.stresses, fork.tries, fork.fallbacks = path_length(work.recorder)


@inlined
def _return_to_fork(work: Workspace, place: int) -> float:
    fork = work.forks[place]
    rewind(work.cascade, fork.outages)
    cut_path(work.recorder, (fork.stages, fork.failures, fork.stresses, fork.tries, fork.fallbacks))
    work.now[0].tilt = fork.tilt
    return float(fork.weight)


@inlined
def _deserved(work: Workspace, chance: float, stake_mw: float) -> float:
    """How many times to follow a future of this chance, which risks this much more than an overload does."""
    trials, trial = work.trials, work.now[0].trial
    return float(
        trials.effort[trial] * chance * (trials.chain_factor[trial] + stake_mw / work.rules[0].chain_mw)
    )


@kernel
def _overload_chance(cascade: Cascade, state: int) -> float:
    """The probability that some branch trips on overload in this state."""
    chance = 0.0
    for entry in range(cascade.states.stress_start[state], cascade.states.stress_stop[state]):
        chance += (1 - chance) * max(stress_chance(cascade, entry), 0.0)
    return chance


@inlined
def _begin_path(work: Workspace, shed_mw: float, by_highs: bool) -> None:
    """With a stage in which overload plays no part."""
    states = work.cascade.states
    cut_path(work.recorder, NO_LENGTH)
    record_stage(work.recorder, shed_mw, by_highs, states.stressed_branch[:0], states.stressed_loading[:0])


@inlined
def _loss_mw(work: Workspace, state: int) -> float:
    """What the starter sheds by itself is the waiting's, and no part of this."""
    return max(_rounded(work.cascade.states.shed_mw[state] - work.now[0].struck_mw), 0.0)


@kernel
def _end_quietly(work: Workspace, state: int, weight: float) -> bool:
    """Count the cascade that ends in this state."""
    now, loss_mw = work.now[0], _loss_mw(work, state)
    work.outcomes.cascade_mw[now.trial] += now.tilt * weight * _counted(work, loss_mw)
    size_mw = max(_rounded(work.cascade.states.shed_mw[state] - now.before_mw), loss_mw)
    weight *= work.trials.cascade_weight[now.trial]
    return size_mw == 0 or _offer_row(work, weight, loss_mw, size_mw, now.before_mw)


@inlined
def _rounded(loss_mw: float) -> float:
    return np.rint(loss_mw * 10**SHED_DECIMALS) / 10**SHED_DECIMALS


@inlined
def _counted(work: Workspace, loss_mw: float) -> float:
    return loss_mw if loss_mw >= work.rules[0].threshold_mw else 0.0


@kernel
def _offer_row(work: Workspace, weight: float, loss_mw: float, size_mw: float, before_mw: float) -> bool:
    """Store the present path as a row, or leave that to chance if it stands for little of the risk."""
    rules, now, recorder = work.rules[0], work.now[0], work.recorder
    is_waiting = path_length(recorder)[0] == 1
    worth_mw = (
        size_mw + rules.small_waiting_mw
        if is_waiting
        else NOMINAL_RESTORATION_HOURS * (size_mw + rules.small_mw)
    )
    survival = min(weight * now.stake * worth_mw * rules.rows_per_mw, 1.0)
    now.row_credit += survival
    if now.row_credit < 1:
        return True
    now.row_credit -= 1
    paths, path = recorder.paths, recorder.used[0].paths
    if not fork_path(recorder, now.place, now.tilt * weight / survival):
        return False
    paths.loss_mw[path], paths.is_waiting[path], paths.shed_before_mw[path] = loss_mw, is_waiting, before_mw
    return True
