"""Plain Monte Carlo, with work that follows the failures and not the draws or the branches.

Lay the branches end to end on a line, each as long as its hazard -log(1 - p). The points of a
Poisson process then hit each branch independently with its probability p, so one exponential
number jumps straight to the next failure. The same jump skips the draws in which nothing fails.
A stressed branch gets a second, separate chance to fail, which together with the first is phi.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import entry_point, inlined
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.recorder import Recorder, finish_path, has_room, record_failure, record_stage
from gridmaint.cascade.simulator import BATCH_ENTRIES, Simulator
from gridmaint.cascade.states import INTACT, States, close_all, open_branch, present_state
from gridmaint.cascade.streams import exponential, start_stream, uniform
from gridmaint.dispatch.solver import Dispatcher

BLOCK_DRAWS = 1 << 14  # the draws that share one stream of jumps
CERTAIN_HAZARD = 50.0  # stands for infinity: no exponential number drawn here is this large


class Hazards(NamedTuple):
    """Running totals of hazard over the branches, and the curves for the stressed ones."""

    first_stage: Floats
    random: Floats
    curves: FailureCurves


def build_hazards(model: CascadeModel) -> Hazards:
    def running_total(probability: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.cumsum(np.minimum(-np.log1p(-probability), CERTAIN_HAZARD))

    curves = model.curves
    return Hazards(
        running_total(curves.probability(model.base_loading)), running_total(curves.random), curves
    )


def sample_plain(
    simulator: Simulator, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The cascades among the draws from `start` to `stop` of the streams with this key."""
    hazards, streams = build_hazards(simulator.model), np.zeros((2, 1), dtype=np.uint64)

    def draw(recorder: Recorder, first: int, last: int) -> int:
        return _draw_plain(
            simulator.states, simulator.dispatcher, hazards, recorder, streams, key, first, last
        )

    return simulator.batches(draw, start, stop, room)


@entry_point
def _draw_plain(
    states: States,
    dispatcher: Dispatcher,
    hazards: Hazards,
    recorder: Recorder,
    streams: Ints,
    key: int,
    start: int,
    stop: int,
) -> int:
    jumps, stream = streams[0], streams[1]
    for block in range(start // BLOCK_DRAWS, (stop - 1) // BLOCK_DRAWS + 1):
        start_stream(jumps, key, -1 - block)
        draw, block_stop = block * BLOCK_DRAWS - 1, min((block + 1) * BLOCK_DRAWS, stop)
        while True:
            draw += 1 + int(min(exponential(jumps) / hazards.first_stage[-1], BLOCK_DRAWS))
            if draw >= block_stop:
                break
            if draw >= start:
                start_stream(stream, key, draw)
                if not _follow_cascade(states, dispatcher, hazards, recorder, stream):
                    return draw
                finish_path(recorder, draw, 1.0)
    return stop


@inlined
def _follow_cascade(
    states: States, dispatcher: Dispatcher, hazards: Hazards, recorder: Recorder, stream: Ints
) -> bool:
    """Record one cascade, given that something fails in its first stage. False if it could not finish."""
    close_all(states, dispatcher)
    state = INTACT
    while has_room(recorder, len(states.is_open)) and not np.isnan(states.shed_mw[state]):
        record_stage(recorder, states, state)
        outages = dispatcher.count[0].outages
        if state == INTACT:
            line = hazards.first_stage
            point = min(-np.log1p(uniform(stream) * np.expm1(-line[-1])), line[-1] * (1 - 1e-15))
        else:
            line, point = hazards.random, exponential(stream)
            for entry in range(states.stress_start[state], states.stress_stop[state]):
                branch = states.stressed_branch[entry]
                if uniform(stream) < overload_probability(
                    hazards.curves, branch, states.stressed_loading[entry]
                ):
                    open_branch(states, dispatcher, branch)
        while point < line[-1]:
            branch = np.searchsorted(line, point, side="right")
            open_branch(states, dispatcher, branch)
            point = line[branch] + exponential(stream)
        if dispatcher.count[0].outages == outages:
            return True
        for index in range(outages, dispatcher.count[0].outages):
            record_failure(recorder, dispatcher.outages[index])
        state = present_state(states, dispatcher)
    return False


@inlined
def overload_probability(curves: FailureCurves, branch: int, loading: float) -> float:
    """The second chance of a branch whose loading is between its ramp start and 1."""
    ramp_start = curves.ramp_start[branch]
    return curves.at_limit[branch] * (loading - ramp_start) / (1 - ramp_start)
