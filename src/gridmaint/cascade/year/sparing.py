"""Drawing a long chain's trips as if some transformers might be maintained.

Maintenance makes it likelier that a branch survives under stress, by a factor for each stage. Left to chance,
the chain in which one holds out for long is so rare, and its ratio so large, that the variance of an action's
gain may have no bound. So each transformer is taken to be maintained with a small probability, which Bayes'
rule raises with every stage that it survives (a defensive mixture). Its ratio times the weight that makes up
for this then stays below about 1 / MAINTAINED_SHARE. Lines are left alone: a long cascade stresses so many
that their weights would multiply to more noise than they remove.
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


class Sparing(NamedTuple):
    is_transformer: Bools
    log_ratio: Floats  # per branch, of its surviving so far if it is maintained; zero between uses
    chance: Floats  # per stressed branch of the present state: that with which it is drawn to trip


def build_sparing(is_transformer: Bools) -> Sparing:
    return Sparing(np.array(is_transformer), *np.zeros((2, len(is_transformer))))


@kernel
def trip_some_sparingly(
    cascade: Cascade, recorder: Recorder, sparing: Sparing, state: int, point: float
) -> float:
    """Trip at least one branch. Returns the true chance of these trips, over that of drawing them.

    `state` is the path's last, and `point` is a uniform number that picks the first to trip.
    """
    start, count = cascade.states.stress_start[state], _set_chances(cascade, recorder, sparing, state)
    some = 0.0
    for place in range(count):
        some += (1 - some) * sparing.chance[place]
    so_far, first = 0.0, 0
    for place in range(count):
        if so_far <= point * some and sparing.chance[place] > 0:
            first = place
            so_far += (1 - so_far) * sparing.chance[place]
    ratio = some
    for place in range(count):
        true, drawn = max(stress_chance(cascade, start + place), 0.0), sparing.chance[place]
        if place == first or (place > first and uniform(cascade.stream) < drawn):
            trip(cascade, cascade.states.stressed_branch[start + place], OVERLOAD)
            ratio *= true / drawn
        else:
            ratio *= (1 - true) / (1 - drawn)
    return ratio


@inlined
def _set_chances(cascade: Cascade, recorder: Recorder, sparing: Sparing, state: int) -> int:
    """Returns how many branches are stressed."""
    paths, used, start = recorder.paths, recorder.used[0], cascade.states.stress_start[state]
    count = int(cascade.states.stress_stop[state] - start)
    survived = range(paths.stressed_start[used.paths], used.stresses - count)
    for entry in survived:
        branch = paths.stressed_branch[entry]
        if sparing.is_transformer[branch]:
            true = min(overload_chance(cascade.curves, branch, paths.stressed_loading[entry]), MOST_CHANCE)
            sparing.log_ratio[branch] += np.log((1 - OVERLOAD_FACTOR * true) / (1 - true))
    for place in range(count):
        branch = cascade.states.stressed_branch[start + place]
        against = (1 / MAINTAINED_SHARE - 1) * np.exp(-sparing.log_ratio[branch])
        averted = sparing.is_transformer[branch] * (1 - OVERLOAD_FACTOR) / (1 + against)
        sparing.chance[place] = max(stress_chance(cascade, start + place), 0.0) * (1 - averted)
    for entry in survived:
        sparing.log_ratio[paths.stressed_branch[entry]] = 0.0
    return count
