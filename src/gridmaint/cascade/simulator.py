"""A compiled simulator for one model, and the bridge from its kernels back to HiGHS."""

import ctypes
import math
import weakref
from collections.abc import Callable, Iterator

import numpy as np

from gridmaint.base.arrays import Bools
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.recorder import Recorder, build_recorder, take_paths
from gridmaint.cascade.stage import build_cascade
from gridmaint.dispatch.before_redispatch import flow_afresh
from gridmaint.dispatch.solver import MOST_ROWS, build_dispatcher
from gridmaint.grid.model import Grid

BATCH_ENTRIES = 1 << 20
BATCH_REPLICATES = 1 << 24  # a kernel cannot be interrupted, so it returns at least this often

Draw = Callable[[Recorder, int, int], int]
"""Records the replicates from a start to a stop, and returns the first that it had no room to finish."""


class Simulator:
    """Holds the working memory of the kernels, which does not grow with the number of draws."""

    def __init__(
        self,
        model: CascadeModel,
        most_rows: int = MOST_ROWS,
        is_active: Bools | None = None,
        keeps_states: bool = True,
        instant_trip: float | None = None,
    ) -> None:
        self.model = model
        self.dispatcher = build_dispatcher(model.grid, model.limit_mw, most_rows, is_active)
        self.cascade = build_cascade(model, self.dispatcher, instant_trip, keeps_states)
        self._recorders: dict[int, Recorder] = {}
        self._error: BaseException | None = None
        weak_self = weakref.proxy(self)  # a cycle would hold all this memory until Python next looks for one
        self._callback = ctypes.CFUNCTYPE(ctypes.c_double)(lambda: weak_self._fall_back())
        self.dispatcher.count["highs"] = ctypes.cast(self._callback, ctypes.c_void_p).value

    @property
    def fallbacks(self) -> int:
        """How many states HiGHS has solved."""
        return int(self.dispatcher.count["fallbacks"][0])

    def batches(self, draw: Draw, start: int, stop: int, room: int = BATCH_ENTRIES) -> Iterator[Paths]:
        """Run a sampling kernel over the replicates from `start` to `stop`, a bufferful at a time."""
        # It is empty after every batch. Fresh memory for each would cost a year a tenth of its time.
        recorder = self._recorders[room] = self._recorders.get(room) or build_recorder(room)
        while start < stop:
            reached = draw(recorder, start, min(stop, start + BATCH_REPLICATES))
            self.raise_any_error()
            if reached == start:  # one replicate alone overflows; it is drawn again, never cut short
                recorder.used[:], room = 0, 2 * room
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
        dispatcher, grid, shed_mw = self.dispatcher, self._present_grid(), 0.0
        outages = np.sort(dispatcher.outages[: dispatcher.count["outages"][0]])
        try:
            if dispatcher.count["wants_flows"][0]:
                dispatcher.count["wants_flows"], injection_mw = 0, np.zeros(len(grid.buses))
                injection_mw[dispatcher.bus_index] = dispatcher.balanced_mw[dispatcher.bus_node]
                flow_mw = flow_afresh(grid, outages, injection_mw)
            else:
                from gridmaint.dispatch.highs import solve_with_highs  # most jobs never need it

                shed_mw, flow_mw, change_mw = solve_with_highs(grid, self.model.limit_mw, outages)
                dispatcher.change_mw[:] = change_mw[dispatcher.bus_index]
        except BaseException as error:
            self._error = error
            return math.nan
        dispatcher.flow_mw[: len(flow_mw)] = flow_mw
        return shed_mw
