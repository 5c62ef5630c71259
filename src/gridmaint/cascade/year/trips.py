"""Drawing which stressed branches trip next in a chain, given that some do.

Maintenance makes it likelier that a branch survives under stress, by a factor for each stage. Left to chance,
the long chain in which one holds out is so rare, and its ratio so large, that the variance of an action's
gain may have no bound. So in a long chain each transformer is taken to be maintained with a small
probability, which Bayes' rule raises with every stage that it survives (a defensive mixture). Its ratio times
the weight that makes up for this then stays below about 1 / MAINTAINED_SHARE. Only transformers are spared:
the weights of all that are would multiply.

The same ratios tell how much a chain bears on the transformers that contend for a plan: its exposure.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.jit.compiled import inlined, kernel
from gridmaint.cascade.paths import OVERLOAD
from gridmaint.cascade.recorder import Recorder
from gridmaint.cascade.stage import Cascade, overload_chance, stress_chance, trip
from gridmaint.cascade.streams import uniform

MAINTAINED_SHARE, OVERLOAD_FACTOR = 0.15, 0.3  # both steer the draws, and enter no estimate
MOST_CHANCE = 0.99  # keeps the odds finite


class Trips(NamedTuple):
    is_spared: Bools  # per branch
    contends: Bools
    log_ratio: Floats  # of its surviving so far if it is maintained; zero between uses
    chance: Floats  # per stressed branch of the present state: that with which it is drawn to trip


def build_trips(is_transformer: Bools) -> Trips:
    return Trips(np.array(is_transformer), np.zeros_like(is_transformer), *np.zeros((2, len(is_transformer))))


@inlined
def set_true_chances(cascade: Cascade, trips: Trips, state: int) -> None:
    start = cascade.states.stress_start[state]
    for place in range(cascade.states.stress_stop[state] - start):
        trips.chance[place] = max(stress_chance(cascade, start + place), 0.0)


@kernel
def spare(cascade: Cascade, recorder: Recorder, trips: Trips, state: int) -> float:
    """Lower the chances of the path's last state. Returns its exposure: about how far from 1 the ratios of
    the contenders will end."""
    paths, used, start = recorder.paths, recorder.used[0], cascade.states.stress_start[state]
    first, present = (
        paths.stressed_start[used.paths],
        used.stresses - cascade.states.stress_stop[state] + start,
    )
    for entry in range(first, used.stresses):
        branch = paths.stressed_branch[entry]
        if trips.is_spared[branch]:
            if entry >= present:
                against = (1 / MAINTAINED_SHARE - 1) * np.exp(-trips.log_ratio[branch])
                trips.chance[entry - present] *= 1 - (1 - OVERLOAD_FACTOR) / (1 + against)
            true = min(overload_chance(cascade.curves, branch, paths.stressed_loading[entry]), MOST_CHANCE)
            trips.log_ratio[branch] += np.log((1 - OVERLOAD_FACTOR * true) / (1 - true))
    squares = 0.0
    for branch in paths.stressed_branch[first : used.stresses]:
        if trips.contends[branch] and trips.log_ratio[branch] != 0:
            ratio = np.exp(trips.log_ratio[branch])
            squares += (OVERLOAD_FACTOR * ratio - 1) ** 2 if cascade.is_open[branch] else ratio * (ratio - 1)
        trips.log_ratio[branch] = 0.0
    return float(np.sqrt(squares))


@kernel
def trip_some(cascade: Cascade, trips: Trips, state: int, point: float) -> float:
    """Trip at least one branch. Returns the true chance of these trips, over that of drawing them.

    `point` is a uniform number that picks the first to trip. Those after it go by chance.
    """
    start, some = cascade.states.stress_start[state], 0.0
    count = cascade.states.stress_stop[state] - start
    for place in range(count):
        some += (1 - some) * trips.chance[place]
    so_far, first = 0.0, 0
    for place in range(count):
        if so_far <= point * some and trips.chance[place] > 0:
            first = place
            so_far += (1 - so_far) * trips.chance[place]
    ratio = some
    for place in range(count):
        true, drawn = max(stress_chance(cascade, start + place), 0.0), trips.chance[place]
        if place == first or (place > first and uniform(cascade.stream) < drawn):
            trip(cascade, cascade.states.stressed_branch[start + place], OVERLOAD)
            ratio *= true / drawn
        else:
            ratio *= (1 - true) / (1 - drawn)
    return ratio
