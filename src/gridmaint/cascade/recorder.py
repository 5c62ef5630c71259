"""Writing cascades down, from inside a kernel, into buffers that Python empties."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined
from gridmaint.cascade.paths import DTYPES, Paths
from gridmaint.cascade.states import States


class Recorder(NamedTuple):
    """Buffers in the layout of `Paths`, with branches as indices, and how much of each is used."""

    paths: Paths
    used: Counters


def build_recorder(room: int) -> Recorder:
    """A recorder with room for `room` entries of each kind."""
    buffers = Paths(**{name: np.zeros(room + 1, dtype=kind) for name, kind in DTYPES.items()})
    return Recorder(buffers, counters("paths", "stages", "failures", "stresses", "fallbacks"))


def take_paths(recorder: Recorder, before_replicate: int, branch_number: Ints) -> Paths:
    """Copy out the finished paths of the replicates before the given one, and empty the recorder."""
    finished = recorder.paths.replicate[: recorder.used["paths"][0]]
    paths = recorder.paths.select(np.flatnonzero(finished < before_replicate))
    recorder.used[:] = 0
    return paths._replace(
        failed_branch=branch_number[paths.failed_branch],
        stressed_branch=branch_number[paths.stressed_branch],
        standing_branch=branch_number[paths.standing_branch],
    )


@inlined
def has_room(recorder: Recorder, entries: int) -> bool:
    used = recorder.used[0]
    return max(used.stages, used.failures, used.stresses) + entries < len(recorder.paths.replicate) - 1


@inlined
def record_stage(recorder: Recorder, states: States, state: int) -> None:
    """Begin the next stage of the present path, in `state`."""
    paths, used = recorder.paths, recorder.used[0]
    stage = used.stages - paths.stage_start[used.paths]
    paths.stage_shed_mw[used.stages] = states.shed_mw[state]
    used.stages += 1
    used.fallbacks += states.by_highs[state]
    for entry in range(states.stress_start[state], states.stress_stop[state]):
        paths.stressed_branch[used.stresses] = states.stressed_branch[entry]
        paths.stressed_loading[used.stresses] = states.stressed_loading[entry]
        paths.stressed_stage[used.stresses] = stage
        used.stresses += 1


@inlined
def record_failure(recorder: Recorder, branch: int) -> None:
    paths, used = recorder.paths, recorder.used[0]
    paths.failed_branch[used.failures] = branch
    paths.failed_stage[used.failures] = used.stages - paths.stage_start[used.paths] - 1
    used.failures += 1


@inlined
def finish_path(recorder: Recorder, replicate: int, weight: float) -> None:
    paths, used = recorder.paths, recorder.used[0]
    path = used.paths
    paths.replicate[path], paths.weight[path] = replicate, weight
    paths.loss_mw[path], paths.fallbacks[path] = paths.stage_shed_mw[used.stages - 1], used.fallbacks
    paths.stage_start[path + 1] = used.stages
    paths.failed_start[path + 1], paths.stressed_start[path + 1] = used.failures, used.stresses
    used.paths, used.fallbacks = path + 1, 0
