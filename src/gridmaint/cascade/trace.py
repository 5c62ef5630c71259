"""One cascade from chosen first failures, stage by stage, for a person to read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import entry_point
from gridmaint.cascade.failure import Protection
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import FAULT, STUCK_BREAKER
from gridmaint.cascade.protection import BY_CHANCE, Relays, build_relays, list_tries, try_protection
from gridmaint.cascade.recorder import NO_LENGTH, Recorder, advance, build_recorder, cut_path, record_state
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.stage import Cascade, open_count, rewind, trip
from gridmaint.cascade.states import LATEST, present_state
from gridmaint.cascade.streams import stream_key
from gridmaint.dispatch.solver import MOST_ROWS

STANDING, STRIKING, FOLLOWING = range(3)  # how the branches that a stage is given come to open


@dataclass(frozen=True)
class ToldStage:
    """What opened, in order and as branch indices, and the state that it left."""

    failed: Ints
    cause: Ints  # of each, as in `Paths`
    stuck_branch: Ints  # of each: the branch whose breaker stuck, or -1
    shed_mw: float
    flow_mw: Floats
    loading: Floats
    probability: Floats  # of each branch failing next; 0 for those that are open


class Narrator(Simulator):
    """Runs the stages that it is given, one at a time. Branches go by their indices."""

    def __init__(
        self,
        model: CascadeModel,
        protection: Protection | None = None,
        instant_trip: float | None = None,
        most_rows: int = MOST_ROWS,
    ) -> None:
        super().__init__(model, most_rows, keeps_states=False, instant_trip=instant_trip)
        self._relays, self._recorder = build_relays(protection), build_recorder(3 * len(model.limit_mw) + 4)

    def stand(self, branches: Sequence[int] | Ints) -> ToldStage:
        """Begin again, with just these out."""
        return self._run(branches, STANDING)

    def strike(self, branches: Sequence[int] | Ints, seed: int) -> ToldStage:
        """A fault on these branches, which tries their protection."""
        self.cascade.stream[0] = stream_key(seed, "protection") % 2**64
        return self._run(branches, STRIKING)

    def follow(self, branches: Sequence[int] | Ints) -> ToldStage:
        return self._run(branches, FOLLOWING)

    def _run(self, branches: Sequence[int] | Ints, manner: int) -> ToldStage:
        cascade, model, paths = self.cascade, self.model, self._recorder.paths
        _run_stage(cascade, self._relays, self._recorder, np.array(branches, dtype=np.int64), manner)
        self.raise_any_error()
        failed, cause, by = (
            values[: self._recorder.used["failures"][0]].copy()
            for values in (paths.failed_branch, paths.failed_cause, paths.failed_by)
        )
        flow_mw = self.dispatcher.flow_mw[: len(model.limit_mw)].copy()
        loading = np.abs(flow_mw) / model.limit_mw
        return ToldStage(
            failed,
            np.where(np.isin(failed, branches) & (manner == STRIKING), FAULT, cause),
            np.where(cause == STUCK_BREAKER, by, -1),
            float(cascade.states.shed_mw[LATEST]) + 0.0,
            flow_mw,
            loading,
            np.where(cascade.is_open, 0, model.curves.probability(loading)),
        )


def trace_cascade(
    model: CascadeModel,
    tripped: Sequence[int],
    seed: int,
    standing: Sequence[int] = (),
    protection: Protection | None = None,
    instant_trip: float | None = None,
) -> Iterator[ToldStage]:
    """The state with `standing` out, and then the stages after a fault on `tripped`. Both hold indices."""
    narrator, rng = Narrator(model, protection, instant_trip), np.random.default_rng(seed)
    yield narrator.stand(standing)
    yield (stage := narrator.strike(np.unique(tripped), seed))
    while len(failed := np.flatnonzero(rng.random(len(stage.probability)) < stage.probability)):
        yield (stage := narrator.follow(failed))


@entry_point
def _run_stage(cascade: Cascade, relays: Relays, recorder: Recorder, branches: Ints, manner: int) -> None:
    if manner == STANDING:
        rewind(cascade, 0)
    cut_path(recorder, NO_LENGTH)
    since = open_count(cascade)
    for branch in branches:
        trip(cascade, branch, FAULT)
    if manner == STANDING:
        present_state(cascade.states, cascade.dispatcher, LATEST)
        return
    record_state(recorder, cascade.states, LATEST)
    if manner == STRIKING:
        list_tries(cascade, relays, since)
        try_protection(cascade, relays, recorder, BY_CHANCE)
    advance(cascade, recorder, LATEST, LATEST)
