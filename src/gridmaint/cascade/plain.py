"""Plain Monte Carlo, with work that follows the failures and not the draws or the branches.

Lay the branches end to end on a line, each as long as its hazard -log(1 - p). The points of a
Poisson process then hit each branch independently with its probability p, so one exponential
number jumps straight to the next failure. The same jump skips the draws in which nothing fails.
A stressed branch gets a second, separate chance to fail, which together with the first is phi.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import entry_point, inlined
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import FAULT, Paths
from gridmaint.cascade.recorder import Recorder, advance, finish_path, has_room, record_state
from gridmaint.cascade.simulator import BATCH_ENTRIES, Simulator
from gridmaint.cascade.stage import NO_STATE, Cascade, open_count, rewind, trip, trip_by_chance
from gridmaint.cascade.states import LATEST, START
from gridmaint.cascade.streams import exponential, start_stream, uniform

BLOCK_DRAWS = 1 << 14  # the draws that share one stream of jumps
CERTAIN_HAZARD = 50.0  # stands for infinity: no exponential number drawn here is this large


class Hazards(NamedTuple):
    """Running totals of hazard over the branches."""

    first_stage: Floats
    random: Floats


def build_hazards(model: CascadeModel) -> Hazards:
    def running_total(probability: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.cumsum(np.minimum(-np.log1p(-probability), CERTAIN_HAZARD))

    curves = model.curves
    return Hazards(running_total(curves.probability(model.base_loading)), running_total(curves.random))


def sample_plain(
    simulator: Simulator, key: int, start: int, stop: int, room: int = BATCH_ENTRIES
) -> Iterator[Paths]:
    """The cascades among the draws from `start` to `stop` of the streams with this key."""
    hazards, jumps = build_hazards(simulator.model), np.zeros(1, dtype=np.uint64)
    return simulator.batches(partial(_draw_plain, simulator.cascade, hazards, jumps, key), start, stop, room)


@entry_point
def _draw_plain(
    cascade: Cascade, hazards: Hazards, jumps: Ints, key: int, recorder: Recorder, start: int, stop: int
) -> int:
    for block in range(start // BLOCK_DRAWS, (stop - 1) // BLOCK_DRAWS + 1):
        start_stream(jumps, key, -1 - block)
        draw, block_stop = block * BLOCK_DRAWS - 1, min((block + 1) * BLOCK_DRAWS, stop)
        while True:
            draw += 1 + int(min(exponential(jumps) / hazards.first_stage[-1], BLOCK_DRAWS))
            if draw >= block_stop:
                break
            if draw >= start:
                start_stream(cascade.stream, key, draw)
                if not _follow_cascade(cascade, hazards, recorder):
                    return draw
                finish_path(recorder, draw, 1.0)
    return stop


@inlined
def _follow_cascade(cascade: Cascade, hazards: Hazards, recorder: Recorder) -> bool:
    """Record one cascade, given that something fails in its first stage. False if it could not finish."""
    if not has_room(recorder, len(cascade.is_open)):
        return False
    rewind(cascade, 0)
    record_state(recorder, cascade.states, START)
    state = START
    while state != NO_STATE:
        outages = open_count(cascade)
        _choose_failures(cascade, hazards, state)
        if open_count(cascade) == outages:
            return True
        state = advance(cascade, recorder, state, LATEST)
    return False


@inlined
def _choose_failures(cascade: Cascade, hazards: Hazards, state: int) -> None:
    if state == START:
        line = hazards.first_stage
        point = min(-np.log1p(uniform(cascade.stream) * np.expm1(-line[-1])), line[-1] * (1 - 1e-15))
    else:
        line, point = hazards.random, exponential(cascade.stream)
        trip_by_chance(cascade, cascade.states.stress_start[state], cascade.states.stress_stop[state])
    while point < line[-1]:
        branch = int(np.searchsorted(line, point, side="right"))
        trip(cascade, branch, FAULT)
        point = line[branch] + exponential(cascade.stream)
