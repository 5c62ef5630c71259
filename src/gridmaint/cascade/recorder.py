"""Writing cascades down, from inside a kernel, into buffers that Python empties."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel
from gridmaint.cascade.paths import DTYPES, FAULT, OVERLOAD, PER_ENTRY, PER_PATH, STUCK_BREAKER, Paths
from gridmaint.cascade.stage import NO_STATE, Cascade, open_count, settle
from gridmaint.cascade.states import States


class Recorder(NamedTuple):
    """Buffers in the layout of `Paths`, with branches as indices. The last path is still under way."""

    paths: Paths
    used: Counters


def build_recorder(room: int) -> Recorder:
    """A recorder with room for `room` entries of each kind."""
    buffers = Paths(**{name: np.zeros(room + 1, dtype=kind) for name, kind in DTYPES.items()})
    return Recorder(buffers, counters("paths", "stages", "failures", "stresses", "tries", "fallbacks"))


def take_paths(recorder: Recorder, before_replicate: int, branch_number: Ints) -> Paths:
    """Copy out the finished paths of the replicates before the given one, and empty the recorder."""
    buffers = recorder.paths
    rows = np.searchsorted(buffers.replicate[: recorder.used["paths"][0]], before_replicate)
    taken = {name: getattr(buffers, name)[:rows].copy() for name in PER_PATH}
    for offsets, names in PER_ENTRY.items():
        taken[offsets] = start = getattr(buffers, offsets)[: rows + 1].astype(np.int64)
        taken |= {name: getattr(buffers, name)[: start[-1]].copy() for name in names}
    for name in ("failed_branch", "stressed_branch", "tried_branch"):
        taken[name] = branch_number[taken[name]]
    is_stuck = taken["failed_cause"] == STUCK_BREAKER
    taken["failed_by"][is_stuck] = branch_number[taken["failed_by"][is_stuck]]
    recorder.used[:] = 0
    return Paths(**taken)


@inlined
def advance(cascade: Cascade, recorder: Recorder, last: int, place: int) -> int:
    """`settle`, and write down what tripped and the stage that follows."""
    since = cascade.states.outages[last]
    state = settle(cascade, last, place)
    if state == NO_STATE or not has_room(recorder, len(cascade.is_open)):
        return NO_STATE
    for branch in cascade.opened[since : open_count(cascade)]:
        record_failure(recorder, branch, cascade.cause[branch], cascade.stuck_branch[branch])
    record_state(recorder, cascade.states, state)
    return state


@inlined
def has_room(recorder: Recorder, entries: int) -> bool:
    used = recorder.used[0]
    most = max(used.stages, used.failures, used.stresses, used.tries)
    return bool(most + entries < len(recorder.paths.replicate) - 1)


@inlined
def record_state(recorder: Recorder, states: States, state: int) -> None:
    start, stop = states.stress_start[state], states.stress_stop[state]
    stressed, loading = states.stressed_branch[start:stop], states.stressed_loading[start:stop]
    record_stage(recorder, states.shed_mw[state], states.by_highs[state], stressed, loading)


@inlined
def record_stage(recorder: Recorder, shed_mw: float, by_highs: bool, stressed: Ints, loading: Floats) -> None:
    """Begin the next stage of the present path."""
    paths, used = recorder.paths, recorder.used[0]
    stage = used.stages - paths.stage_start[used.paths]
    paths.stage_shed_mw[used.stages] = shed_mw
    used.stages += 1
    used.fallbacks += by_highs
    for entry in range(len(stressed)):
        paths.stressed_branch[used.stresses + entry] = stressed[entry]
        paths.stressed_loading[used.stresses + entry] = loading[entry]
        paths.stressed_stage[used.stresses + entry] = stage
    used.stresses += len(stressed)


@inlined
def record_failure(recorder: Recorder, branch: int, cause: int, stuck_branch: int) -> None:
    """At one operating point, the stage's stresses alone tell an overload from a failure at random."""
    paths, used = recorder.paths, recorder.used[0]
    stage, entry = used.stages - paths.stage_start[used.paths] - 1, used.stresses - 1
    while (
        cause == FAULT and entry >= paths.stressed_start[used.paths] and paths.stressed_stage[entry] == stage
    ):
        cause = OVERLOAD if paths.stressed_branch[entry] == branch else cause
        entry -= 1
    paths.failed_branch[used.failures], paths.failed_stage[used.failures] = branch, stage
    paths.failed_cause[used.failures] = cause
    paths.failed_by[used.failures] = stuck_branch if cause == STUCK_BREAKER else 0
    used.failures += 1


@inlined
def record_try(recorder: Recorder, branch: int, outcome: int) -> None:
    paths, used = recorder.paths, recorder.used[0]
    paths.tried_branch[used.tries], paths.tried_outcome[used.tries] = branch, outcome
    used.tries += 1


@inlined
def finish_path(recorder: Recorder, replicate: int, weight: float) -> None:
    paths, used = recorder.paths, recorder.used[0]
    path = used.paths
    paths.replicate[path], paths.weight[path] = replicate, weight
    paths.loss_mw[path], paths.fallbacks[path] = paths.stage_shed_mw[used.stages - 1], used.fallbacks
    paths.stage_start[path + 1], paths.tried_start[path + 1] = used.stages, used.tries
    paths.failed_start[path + 1], paths.stressed_start[path + 1] = used.failures, used.stresses
    used.paths, used.fallbacks = path + 1, 0


@kernel
def fork_path(recorder: Recorder, replicate: int, weight: float) -> bool:
    """Finish the present path, and go on with a copy of it. False if there is no room."""
    paths, used = recorder.paths, recorder.used[0]
    stages, failures, stresses, tries, fallbacks = path_length(recorder)
    if not has_room(recorder, max(stages, failures, stresses, tries)):
        return False
    finish_path(recorder, replicate, weight)
    _repeat(paths.stage_shed_mw, used.stages, stages)
    for failed in (paths.failed_branch, paths.failed_stage, paths.failed_cause, paths.failed_by):
        _repeat(failed, used.failures, failures)
    for stressed in (paths.stressed_branch, paths.stressed_stage):
        _repeat(stressed, used.stresses, stresses)
    _repeat(paths.stressed_loading, used.stresses, stresses)
    for tried in (paths.tried_branch, paths.tried_outcome):
        _repeat(tried, used.tries, tries)
    cut_path(recorder, (stages, failures, stresses, tries, fallbacks))
    return True


PathLength = tuple[int, int, int, int, int]
NO_LENGTH = (0, 0, 0, 0, 0)


@inlined
def path_length(recorder: Recorder) -> PathLength:
    """How far the present path has got, for `cut_path`."""
    paths, used = recorder.paths, recorder.used[0]
    return (
        used.stages - paths.stage_start[used.paths],
        used.failures - paths.failed_start[used.paths],
        used.stresses - paths.stressed_start[used.paths],
        used.tries - paths.tried_start[used.paths],
        used.fallbacks,
    )


@inlined
def cut_path(recorder: Recorder, length: PathLength) -> None:
    paths, used = recorder.paths, recorder.used[0]
    used.stages = paths.stage_start[used.paths] + length[0]
    used.failures = paths.failed_start[used.paths] + length[1]
    used.stresses = paths.stressed_start[used.paths] + length[2]
    used.tries, used.fallbacks = paths.tried_start[used.paths] + length[3], length[4]


@inlined
def _repeat(values: Floats | Ints, end: int, length: int) -> None:
    for index in range(end, end + length):
        values[index] = values[index - length]
