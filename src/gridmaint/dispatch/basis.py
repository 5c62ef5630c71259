"""Changing the rows of a program while keeping its basis, so that the next solve starts warm."""

from gridmaint.base.jit.compiled import inlined, kernel
from gridmaint.dispatch.simplex import (
    PRICE_SLACK,
    UNBOUNDED,
    Program,
    add_scaled,
    bus_count,
    combine_rows,
    dot,
    exchange,
    make_basic,
    rest_at,
    solve_column,
)

SAFE_PIVOT = 1e-3


@inlined
def clear(program: Program) -> None:
    """Go back to the base dispatch, with no rows."""
    variables = program.variables
    program.count[0].rows = 0
    for bus in range(bus_count(program)):
        rest_at(variables, bus, 1 if variables.breakpoint_mw[bus, 0] < 0 else 0)
        variables.price[bus] = 0.0


@inlined
def set_limit(program: Program, row: int, limit_mw: float) -> None:
    breakpoint_mw = program.variables.breakpoint_mw[bus_count(program) + row]
    breakpoint_mw[0], breakpoint_mw[1] = -limit_mw, limit_mw


@inlined
def append_row(program: Program, limit_mw: float) -> None:
    """Take in the next row, whose shift factors and offset are already in place. Its flow is basic."""
    buses, row, inverse = bus_count(program), program.count[0].rows, program.inverse
    factors = program.shift_factors[row]
    inverse[row, :row] = 0.0
    for slot in range(row):
        inverse[slot, row] = 0.0
        if program.basic[slot] < buses:
            add_scaled(inverse[row], factors[program.basic[slot]], inverse[slot], row)
    inverse[row, row] = -1.0
    set_limit(program, row, limit_mw)
    make_basic(program, row, buses + row, 0)
    program.resting_flow_mw[row] = program.offset_mw[row] + dot(factors, program.variables.resting_mw, buses)
    program.count[0].rows += 1


@kernel
def delete_row(program: Program, row: int, slot: int) -> None:
    """Drop a row and the slot that its flow holds. The last row and the last slot fill the gaps."""
    variables, inverse, buses = program.variables, program.inverse, bus_count(program)
    last = program.count[0].rows = program.count[0].rows - 1
    program.basic[slot], program.basic_mw[slot] = program.basic[last], program.basic_mw[last]
    for other in range(last + 1):
        inverse[slot, other] = inverse[last, other]
    if row == last:
        return
    target, source = program.shift_factors[row], program.shift_factors[last]
    for bus in range(buses):
        target[bus] = source[bus]
    program.offset_mw[row] = program.offset_mw[last]
    set_limit(program, row, variables.breakpoint_mw[buses + last, 1])
    rest_at(variables, buses + row, variables.position[buses + last])
    for other in range(last):
        inverse[other, row] = inverse[other, last]
        if program.basic[other] == buses + last:
            make_basic(program, other, buses + row, 0)


@inlined
def divert_row(program: Program, row: int) -> None:
    """Spread the flow of `row` over the others, in the shares given in `program.column`, and drop it.

    That flow becomes a free variable whose column is those shares, with -1 in its own row. It takes
    a slot in the basis, and then row and slot go together.
    """
    rows, buses, share = program.count[0].rows, bus_count(program), program.column
    for other in range(rows):
        if other != row and share[other] != 0.0:
            add_scaled(program.shift_factors[other], share[other], program.shift_factors[row], buses)
            program.offset_mw[other] += share[other] * program.offset_mw[row]
    share[row] = -1.0
    solve_column(program)
    chosen = -1
    for slot in range(rows):
        if program.basic[slot] == buses + row:
            chosen = slot
    if chosen >= 0 and abs(program.solved_column[chosen]) < SAFE_PIVOT:
        _release_limit(program, chosen, row)
        chosen = -1
    if chosen < 0:
        chosen = _steadiest_slot(program)
        leaving = program.basic[chosen]
        rest_at(program.variables, leaving, program.variables.position[leaving])
    exchange(program, chosen)
    delete_row(program, row, chosen)


@inlined
def _steadiest_slot(program: Program) -> int:
    """The slot whose exchange for the solved column moves the prices least."""
    rows, chosen, best = program.count[0].rows, 0, 0.0
    for slot in range(rows):
        steepness = program.solved_column[slot] ** 2 / dot(program.inverse[slot], program.inverse[slot], rows)
        if steepness > best:
            chosen, best = slot, steepness
    return chosen


@inlined
def _release_limit(program: Program, slot: int, doomed_row: int) -> None:
    """Where an outage makes the binding limits dependent, let one of them go slack, in `slot`."""
    rows, released, best = program.count[0].rows, 0, 0.0
    for row in range(rows):
        if row != doomed_row and abs(program.inverse[slot, row]) > best:
            released, best = row, abs(program.inverse[slot, row])
    for other in range(rows):
        program.solved_column[other] = -program.inverse[other, released]
    exchange(program, slot)
    make_basic(program, slot, bus_count(program) + released, 0)
    solve_column(program)


@kernel
def reprice(program: Program) -> None:
    """After the rows have changed, compute prices afresh and rest each variable where its price says."""
    variables, rows, buses, dual = (
        program.variables,
        program.count[0].rows,
        bus_count(program),
        program.column,
    )
    dual[:rows] = 0.0
    for slot in range(rows):
        variable = program.basic[slot]
        add_scaled(
            dual, variables.slope[variable, variables.position[variable] + 1], program.inverse[slot], rows
        )
    combine_rows(program, dual, variables.price)
    for variable in range(buses + rows):
        price = min(max(variables.price[variable], -UNBOUNDED), UNBOUNDED)
        while price > variables.price_ceiling[variable] + PRICE_SLACK:
            rest_at(variables, variable, variables.position[variable] + 1)
        while price < variables.price_floor[variable] - PRICE_SLACK:
            rest_at(variables, variable, variables.position[variable] - 1)
    for row in range(rows):
        if variables.resting_mw[buses + row] != 0.0:  # its limit may have changed
            rest_at(variables, buses + row, variables.position[buses + row])
        from_buses_mw = dot(program.shift_factors[row], variables.resting_mw, buses)
        program.resting_flow_mw[row] = (
            program.offset_mw[row] + from_buses_mw - variables.resting_mw[buses + row]
        )
