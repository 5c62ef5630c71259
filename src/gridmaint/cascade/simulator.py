"""A compiled simulator for one model, and the bridge from its kernels back to HiGHS."""

import ctypes
import math
import weakref
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.jit.compiled import entry_point
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.recorder import Recorder, build_recorder, take_paths
from gridmaint.cascade.states import build_states
from gridmaint.dispatch.solver import COLD, MOST_ROWS, Dispatcher, build_dispatcher, solve_state
from gridmaint.grid.model import Grid

BATCH_ENTRIES = 1 << 20
BATCH_REPLICATES = 1 << 24  # a kernel cannot be interrupted, so it returns at least this often

Draw = Callable[[Recorder, int, int], int]
"""Records the replicates from a start to a stop, and returns the first that it had no room to finish."""


class Simulator:
    """Holds the working memory of the kernels, which does not grow with the number of draws."""

    def __init__(self, model: CascadeModel, most_rows: int = MOST_ROWS, every_bus: bool = False) -> None:
        self.model = model
        self.dispatcher = build_dispatcher(model.grid, model.limit_mw, most_rows, every_bus)
        self.states = build_states(model)
        self._error: BaseException | None = None
        weak_self = weakref.proxy(self)  # a cycle would hold all this memory until Python next looks for one
        self._callback = ctypes.CFUNCTYPE(ctypes.c_double)(lambda: weak_self._fall_back())
        self.dispatcher.count["highs"] = ctypes.cast(self._callback, ctypes.c_void_p).value

    @property
    def fallbacks(self) -> int:
        """How many states HiGHS has solved."""
        return int(self.dispatcher.count["fallbacks"][0])

    def solve_stages(self, stages: Sequence[Sequence[int]]) -> list[tuple[float, Floats]]:
        """The shed and flows in MW after each stage, given the indices of the branches that open in it."""
        dispatcher, opened = self.dispatcher, 0
        self.states.is_open[:] = False
        dispatcher.count["solved"] = COLD
        answers = []
        for failures in stages:
            dispatcher.outages[opened : opened + len(failures)] = failures
            dispatcher.count["outages"] = opened = opened + len(failures)
            shed_mw = _solve_state(dispatcher)
            self.raise_any_error()
            answers.append((shed_mw, dispatcher.flow_mw[: len(self.model.limit_mw)].copy()))
        return answers

    def batches(self, draw: Draw, start: int, stop: int, room: int = BATCH_ENTRIES) -> Iterator[Paths]:
        """Run a sampling kernel over the replicates from `start` to `stop`, a bufferful at a time."""
        recorder = build_recorder(room)
        while start < stop:
            reached = draw(recorder, start, min(stop, start + BATCH_REPLICATES))
            self.raise_any_error()
            if reached == start:  # one replicate alone overflows; it is drawn again, never cut short
                room *= 2
                recorder = build_recorder(room)
                continue
            yield take_paths(recorder, reached, self.model.grid.branches.number)
            start = reached

    def raise_any_error(self) -> None:
        """Raise what went wrong in a fallback, which could not be raised through the kernel."""
        if self._error is not None:
            raise self._error

    def _present_grid(self) -> Grid:
        """The grid at the operating point that the kernel is solving."""
        return self.model.grid

    def _fall_back(self) -> float:
        try:
            from gridmaint.dispatch.highs import solve_with_highs  # most jobs never need it

            outages = self.dispatcher.outages[: self.dispatcher.count["outages"][0]]
            shed_mw, flow_mw = solve_with_highs(self._present_grid(), self.model.limit_mw, np.sort(outages))
        except BaseException as error:
            self._error = error
            return math.nan
        self.dispatcher.flow_mw[: len(flow_mw)] = flow_mw
        return shed_mw


@entry_point
def _solve_state(dispatcher: Dispatcher) -> float:
    return solve_state(dispatcher)
