"""Moving a dispatcher to another operating point of its grid. The network's factors stay as they are."""

from typing import NamedTuple

from gridmaint.base.arrays import Floats
from gridmaint.base.jit.compiled import inlined, kernel
from gridmaint.dispatch.costs import SHED_COST, bus_cost
from gridmaint.dispatch.simplex import UNBOUNDED, Variables
from gridmaint.dispatch.solver import COLD, Dispatcher
from gridmaint.grid.model import Grid


class BusConstants(NamedTuple):
    """What no operating point changes, for each of the dispatcher's variables."""

    cost: Floats
    shifter_mw: Floats  # the injection that stands for the phase shifters at the bus


def bus_constants(dispatcher: Dispatcher, grid: Grid) -> BusConstants:
    """The dispatcher must be newly built."""
    shifter_mw = dispatcher.network.now.injection_mw - dispatcher.net_injection_mw
    return BusConstants(bus_cost(grid.buses.number)[dispatcher.bus_index], shifter_mw[dispatcher.bus_node])


@kernel
def set_operating_point(
    dispatcher: Dispatcher,
    constants: BusConstants,
    demand_mw: Floats,
    generation_mw: Floats,
    headroom_mw: Floats,
) -> None:
    """Take these figures, in the order of `Grid.buses`, as the base dispatch of every later solve."""
    variables, intact = dispatcher.program.variables, dispatcher.network.intact
    injection_mw = intact[len(intact) - len(dispatcher.net_injection_mw) :]
    for variable in range(len(dispatcher.bus_index)):
        bus, node = dispatcher.bus_index[variable], dispatcher.bus_node[variable]
        dispatcher.net_injection_mw[node] = generation_mw[bus] - demand_mw[bus]
        injection_mw[node] = dispatcher.net_injection_mw[node] + constants.shifter_mw[variable]
        dispatcher.headroom_mw[variable] = headroom_mw[bus]
        variables.breakpoint_mw[variable, 0] = -generation_mw[bus]
        cost = constants.cost[variable]
        last = _add_segment(variables, variable, 0, 0.0, -cost)
        last = _add_segment(variables, variable, last, headroom_mw[bus], cost)
        last = _add_segment(variables, variable, last, headroom_mw[bus] + demand_mw[bus], SHED_COST * cost)
        variables.slope[variable, last + 1] = UNBOUNDED
    dispatcher.count[0].solved = COLD


@inlined
def _add_segment(variables: Variables, variable: int, last: int, end_mw: float, slope: float) -> int:
    """Extend a cost from its last breakpoint, unless the segment has no width. Returns the new last."""
    if end_mw > variables.breakpoint_mw[variable, last]:
        last += 1
        variables.breakpoint_mw[variable, last], variables.slope[variable, last] = end_mw, slope
    return last
