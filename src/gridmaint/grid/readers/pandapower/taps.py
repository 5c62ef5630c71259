"""Tap changers, put in the terms of pandapower 3 so that they mean what they meant where they were saved."""

import json
from typing import Any

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.notices import Notice, note
from gridmaint.grid.readers.pandapower.tables import Net, NetTable, plain

STEPS = "trafo_characteristic_table"


def tap_columns(net: Net, table: NetTable) -> dict[str, Any]:
    """The columns that describe the tap changers of `trafo` or `trafo3w`."""
    columns: dict[str, Any] = {}
    for tap in ("tap", "tap2") if "tap2_pos" in table else ("tap",):
        position, neutral, percent, degree = (
            table.numbers(f"{tap}_{key}", np.nan) for key in ("pos", "neutral", "step_percent", "step_degree")
        )
        if f"{tap}_changer_type" in table or (net.release >= (3, 0) and f"{tap}_phase_shifter" not in table):
            kind = np.array(table.labels(f"{tap}_changer_type"), object)
        else:
            kind = np.where(table.flags(f"{tap}_phase_shifter", default=False), "Ideal", "Ratio").astype(
                object
            )
        moves = (np.nan_to_num(percent) != 0) | (np.nan_to_num(degree) != 0)
        kind[np.isnan(position - neutral) | ~moves] = ""
        if net.release < (3, 0) and table.name == "trafo3w":
            percent, degree = _star_point_steps(table, position - neutral, percent, degree)
        columns |= {
            f"{tap}_changer_type": kind,
            f"{tap}_side": np.array(table.labels(f"{tap}_side"), object),
            f"{tap}_pos": position,
            f"{tap}_neutral": neutral,
            f"{tap}_step_percent": percent,
            f"{tap}_step_degree": degree,
        }
    return columns


def _star_point_steps(
    table: NetTable, steps: Floats, percent: Floats, degree: Floats
) -> tuple[Floats, Floats]:
    """For n steps of t at the star point, pandapower 2 multiplies the voltage by 1 - nt (by 1 + nt if the
    step has no angle), and pandapower 3 divides it by 1 + nt. This is the step that gives 3 the ratio of 2.
    """
    at_star = table.flags("tap_at_star_point", default=False)
    step = percent / 100 * np.where(np.isnan(degree), -1, np.exp(1j * np.radians(degree)))
    step /= 1 - steps * step
    return np.where(at_star, 100 * np.abs(step), percent), np.where(at_star, np.angle(step, deg=True), degree)


def step_rows(net: Net, table: NetTable) -> Floats:
    """For a transformer in service whose data come from a table of steps, its row there; else NaN."""
    rows = np.full(len(table), np.nan)
    for row in np.flatnonzero(table.flags("tap_dependency_table", default=False) & table.in_service):
        rows[row] = net.step_row(table, row, STEPS, "tap_pos")
    return rows


def impedances_at_taps(
    net: Net, table: NetTable, names: list[str], notices: list[Notice]
) -> dict[str, Floats]:
    """Short-circuit voltages, with pandapower 2's curves of them over the tap position applied."""
    values = {name: table.numbers(name, np.nan) for name in names}
    dependent = table.flags("tap_dependent_impedance", default=False) & table.in_service
    if dependent.any() and "tap_dependency_table" in table:
        notices.append(
            note(
                "case_data_ignored",
                f"Ignored `tap_dependent_impedance` in `{table.name}`, as pandapower 3 does where there is a "
                "column `tap_dependency_table`.",
            )
        )
        return values
    curves = dict(zip(net["characteristic"].index, net["characteristic"].cells("object"), strict=True))
    position = table.numbers("tap_pos", np.nan)
    for name in names:
        curve = table.numbers(f"{name}_characteristic", np.nan)
        for row in np.flatnonzero(dependent & ~np.isnan(curve)):
            try:
                values[name][row] = _value_on(curves[curve[row]], position[row])
            except (AttributeError, KeyError, TypeError, ValueError):
                raise table.fault(
                    row,
                    f"`{name}` follows characteristic {curve[row]:g}, which is missing or of a kind that is "
                    "not read. Give the value at the present tap, and clear `tap_dependent_impedance`.",
                ) from None
    return values


def _value_on(curve: dict[str, Any], position: float) -> float:
    """A stored `Characteristic` or `SplineCharacteristic`, worked out from its points."""
    from scipy.interpolate import PchipInterpolator, interp1d

    stored = json.loads(curve["_object"]) if isinstance(curve["_object"], str) else curve["_object"]
    x, y = (np.array(plain(stored[key]), float) for key in ("x_vals", "y_vals"))
    if curve["_class"] == "Characteristic":
        return float(np.interp(position, x, y))
    if curve["_class"] != "SplineCharacteristic":
        raise ValueError(curve["_class"])
    if stored.get("interpolator_kind") == "Pchip":
        return float(PchipInterpolator(x, y)(position))
    options = stored.get("kwargs", stored)
    beyond = plain(options.get("fill_value", "extrapolate"))
    beyond = tuple(beyond) if isinstance(beyond, list) else beyond
    return float(
        interp1d(x, y, options.get("kind", "quadratic"), bounds_error=False, fill_value=beyond)(position)
    )
