"""A dual simplex for redispatch, on the few limits that matter.

Each bus has one variable, its change of injection x, with a convex piecewise-linear cost: turn
down, turn up, then shed. Each watched edge has a row and a variable for its flow f:

    minimise  sum of cost(x)    subject to    offset + shift_factors @ x - f = 0,    |f| <= limit

A variable either rests at a breakpoint, where its price must lie between the slopes on either
side, or is basic inside a segment, where its price is that segment's slope. Every variable is
bounded, so any basis becomes dual feasible once each variable rests where its price says. That is
what lets a stage start from the basis of the stage before.

Variables are the buses, then one for each row. Bases are small, so the inverse is kept explicitly.
"""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.jit.compiled import Counters, counters, inlined, kernel

UNBOUNDED = 1e30
FEASIBLE_MW = 1e-8
SMALLEST_PIVOT = 1e-9
PRICE_SLACK = 1e-10
BLOCK = 256  # the ratio test keeps the least ratio of each block of this many variables
NO_CANDIDATE = np.iinfo(np.int64).max


class Variables(NamedTuple):
    breakpoint_mw: Floats  # variables by 4
    slope: Floats  # variables by 5: breakpoint p has slope[p] to its left and slope[p + 1] to its right
    position: Ints  # the breakpoint where it rests, or at which its segment starts
    resting_mw: Floats  # 0 while basic
    price: Floats
    price_floor: Floats  # the prices between which it stays at rest; unbounded while basic
    price_ceiling: Floats


class Program(NamedTuple):
    variables: Variables
    shift_factors: Floats  # rows by buses
    offset_mw: Floats
    resting_flow_mw: Floats  # per row: its left-hand side with the basic variables at 0
    basic: Ints  # per slot of the basis: the variable
    basic_mw: Floats
    inverse: Floats  # slots by rows
    direction: Floats  # per variable: how its price moves in this pivot
    ratio: Ints
    block_ratio: Ints
    column: Floats  # per row: a column to bring into the basis
    solved_column: Floats  # per slot: the inverse times `column`
    count: Counters


def build_program(breakpoint_mw: Floats, slope: Floats, most_rows: int) -> Program:
    """An empty program, from each bus's four breakpoints and the three slopes between them."""
    buses = len(slope)
    size = buses + most_rows
    variables = Variables(
        np.zeros((size, 4)),
        np.full((size, 5), UNBOUNDED),
        np.zeros(size, dtype=np.int64),
        *(np.zeros(size) for _ in range(4)),
    )
    variables.slope[:, 0] = -UNBOUNDED
    variables.slope[buses:, 1] = 0.0
    # Segments of no width are left out: each would cost the ratio test a step.
    wide = np.diff(breakpoint_mw) > 0
    bus, place = np.nonzero(wide)[0], np.cumsum(wide, axis=1)[wide]
    variables.breakpoint_mw[:buses, 0] = breakpoint_mw[:, 0]
    variables.breakpoint_mw[bus, place] = breakpoint_mw[:, 1:][wide]
    variables.slope[bus, place] = slope[wide]
    return Program(
        variables=variables,
        shift_factors=np.zeros((most_rows, buses)),
        offset_mw=np.zeros(most_rows),
        resting_flow_mw=np.zeros(most_rows),
        basic=np.zeros(most_rows, dtype=np.int64),
        basic_mw=np.zeros(most_rows),
        inverse=np.zeros((most_rows, most_rows)),
        direction=np.zeros(size),
        ratio=np.zeros(size, dtype=np.int64),
        block_ratio=np.zeros(size // BLOCK + 1, dtype=np.int64),
        column=np.zeros(most_rows),
        solved_column=np.zeros(most_rows),
        count=counters("rows", "pivots"),
    )


@inlined
def bus_count(program: Program) -> int:
    return program.shift_factors.shape[1]


@inlined
def add_scaled(target: Floats, scale: float, source: Floats, length: int) -> None:
    for index in range(length):
        target[index] += scale * source[index]


@inlined
def dot(left: Floats, right: Floats, length: int) -> float:
    total = 0.0
    for index in range(length):
        total += left[index] * right[index]
    return total


@inlined
def rest_at(variables: Variables, variable: int, position: int) -> None:
    variables.position[variable] = position
    variables.resting_mw[variable] = variables.breakpoint_mw[variable, position]
    variables.price_floor[variable] = variables.slope[variable, position]
    variables.price_ceiling[variable] = variables.slope[variable, position + 1]


@inlined
def make_basic(program: Program, slot: int, variable: int, segment: int) -> None:
    variables = program.variables
    program.basic[slot] = variable
    variables.position[variable] = segment
    variables.resting_mw[variable] = 0.0
    variables.price[variable] = variables.slope[variable, segment + 1]
    variables.price_floor[variable], variables.price_ceiling[variable] = -UNBOUNDED, UNBOUNDED


@inlined
def combine_rows(program: Program, weight: Floats, out: Floats) -> None:
    """Per variable, the sum over rows of `weight` times its coefficient."""
    buses = bus_count(program)
    out[:buses] = 0.0
    for row in range(program.count[0].rows):
        out[buses + row] = -weight[row]
        if weight[row] != 0.0:
            add_scaled(out, weight[row], program.shift_factors[row], buses)


@inlined
def solve_column(program: Program) -> None:
    rows = program.count[0].rows
    for slot in range(rows):
        program.solved_column[slot] = dot(program.inverse[slot], program.column, rows)


@inlined
def exchange(program: Program, slot: int) -> None:
    """Update the inverse for the solved column taking over `slot`."""
    rows, solved, pivot_row = program.count[0].rows, program.solved_column, program.inverse[slot]
    scale = 1 / solved[slot]
    for row in range(rows):
        pivot_row[row] *= scale
    for other in range(rows):
        if other != slot and solved[other] != 0.0:
            add_scaled(program.inverse[other], -solved[other], pivot_row, rows)


@kernel
def optimise(program: Program) -> bool:
    """Pivot until every basic variable is inside its segment. False if that fails."""
    for _ in range(100 + 20 * program.count[0].rows):
        slot, excess_mw = _choose_leaving(program)
        if slot < 0:
            return True
        if not _pivot(program, slot, excess_mw):
            return False
        program.count[0].pivots += 1
    return False


@inlined
def _choose_leaving(program: Program) -> tuple[int, float]:
    """The slot furthest outside its segment by dual steepest edge, and by how much; -1 if none is."""
    rows, variables = program.count[0].rows, program.variables
    leaving, leaving_excess_mw, best = -1, 0.0, 0.0
    for slot in range(rows):
        variable, inverse_row = program.basic[slot], program.inverse[slot]
        value_mw = program.basic_mw[slot] = -dot(inverse_row, program.resting_flow_mw, rows)
        segment = variables.position[variable]
        low_mw, high_mw = (
            variables.breakpoint_mw[variable, segment],
            variables.breakpoint_mw[variable, segment + 1],
        )
        excess_mw = value_mw - min(max(value_mw, low_mw), high_mw)
        if abs(excess_mw) > FEASIBLE_MW:
            steepness = excess_mw * excess_mw / dot(inverse_row, inverse_row, rows)
            if steepness > best:
                leaving, leaving_excess_mw, best = slot, excess_mw, steepness
    return leaving, leaving_excess_mw


@inlined
def _pivot(program: Program, slot: int, excess_mw: float) -> bool:
    """Rest the variable in `slot` at the bound it broke, and move prices until another takes its place."""
    variables, direction = program.variables, program.direction
    buses, rows = bus_count(program), program.count[0].rows
    leaving = program.basic[slot]
    sign = 1.0 if excess_mw > 0 else -1.0
    for row in range(rows):
        program.column[row] = sign * program.inverse[slot, row]
    combine_rows(program, program.column, direction)
    _move(program, leaving, variables.position[leaving] + (excess_mw > 0))

    entering = _ratio_test(program, abs(excess_mw))
    if entering < 0:
        return False
    add_scaled(variables.price, _price_step(variables, direction, entering), direction, buses + rows)
    _shift_flows(program, entering, -variables.resting_mw[entering])
    make_basic(program, slot, entering, variables.position[entering] - (direction[entering] < 0))

    for row in range(rows):
        program.column[row] = program.shift_factors[row, entering] if entering < buses else 0.0
    if entering >= buses:
        program.column[entering - buses] = -1.0
    solve_column(program)
    exchange(program, slot)
    if entering >= buses:
        # Exact zeros let later pivots skip the row of a limit that no longer binds.
        for other in range(rows):
            program.inverse[other, entering - buses] = -1.0 if other == slot else 0.0
    return True


@inlined
def _ratio_test(program: Program, excess_mw: float) -> int:
    """The long-step rule: variables cross whole segments, cheapest first, until one has room to spare."""
    variables, direction, ratio = program.variables, program.direction, program.ratio
    size = bus_count(program) + program.count[0].rows
    index_mask = BLOCK - 1
    for variable in range(size):
        ratio[variable] = _ratio_key(variables, direction, variable)
    blocks = (size + BLOCK - 1) // BLOCK
    for block in range(blocks):
        program.block_ratio[block] = _least(ratio[block * BLOCK : min((block + 1) * BLOCK, size)])
    while True:
        block = 0
        for other in range(1, blocks):
            if program.block_ratio[other] < program.block_ratio[block]:
                block = other
        if program.block_ratio[block] == NO_CANDIDATE:
            return -1
        variable = block * BLOCK + (program.block_ratio[block] & index_mask)
        beyond = variables.position[variable] + (1 if direction[variable] > 0 else -1)
        excess_mw -= direction[variable] * (
            variables.breakpoint_mw[variable, beyond] - variables.resting_mw[variable]
        )
        if not excess_mw > FEASIBLE_MW:
            return variable
        _move(program, variable, beyond)
        ratio[variable] = _ratio_key(variables, direction, variable)
        program.block_ratio[block] = _least(ratio[block * BLOCK : min((block + 1) * BLOCK, size)])


@inlined
def _price_step(variables: Variables, direction: Floats, variable: int) -> float:
    """How far prices can move along `direction` before `variable` wants to leave its breakpoint."""
    floor, ceiling = variables.price_floor[variable], variables.price_ceiling[variable]
    step = ((ceiling if direction[variable] > 0 else floor) - variables.price[variable]) / direction[variable]
    return step if step > 0 else 0.0


@inlined
def _ratio_key(variables: Variables, direction: Floats, variable: int) -> int:
    """The price step's bits, with the variable's place in its block as the last few.

    Positive floats sort as their bits do, so one vectorised integer minimum finds both.
    """
    step = _price_step(variables, direction, variable)
    key = (np.float64(step).view(np.int64) & -BLOCK) | (variable & (BLOCK - 1))
    return int(key) if (abs(direction[variable]) > SMALLEST_PIVOT) & (step < 1e18) else NO_CANDIDATE


@inlined
def _least(keys: Ints) -> int:
    least = NO_CANDIDATE
    for index in range(len(keys)):
        least = min(least, keys[index])
    return least


@inlined
def _move(program: Program, variable: int, position: int) -> None:
    variables = program.variables
    _shift_flows(
        program, variable, variables.breakpoint_mw[variable, position] - variables.resting_mw[variable]
    )
    rest_at(variables, variable, position)


@inlined
def _shift_flows(program: Program, variable: int, change_mw: float) -> None:
    if variable >= bus_count(program):
        program.resting_flow_mw[variable - bus_count(program)] -= change_mw
    elif change_mw != 0.0:
        for row in range(program.count[0].rows):
            program.resting_flow_mw[row] += change_mw * program.shift_factors[row, variable]
