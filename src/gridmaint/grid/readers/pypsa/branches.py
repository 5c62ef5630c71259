"""Lines, then transformers, with the reactances of PyPSA's linear power flow (`x_pu_eff`)."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import counted
from gridmaint.grid.case import BranchTable, check_ratios, some_branches
from gridmaint.grid.readers.pypsa import standard_types
from gridmaint.grid.readers.pypsa.components import ComponentTable, component_table

BASE_MVA = 100.0  # PyPSA's own is 1


def branch_table(
    lines: ComponentTable, transformers: ComponentTable, buses: ComponentTable, number: Ints,
    notices: list[Notice],
) -> BranchTable:  # fmt: skip
    """`number` is that of each row of `buses`."""
    both = (lines, transformers)
    start, stop = (np.concatenate([each.bus_rows(end, buses) for each in both]) for end in ("bus0", "bus1"))
    parallel = np.concatenate([each.numbers("num_parallel", 1) for each in both])
    is_typed = np.array([bool(label) for each in both for label in each.labels("type")], bool)
    in_service = np.concatenate([each.active for each in both]) & ~(is_typed & (parallel == 0))
    with np.errstate(all="ignore"):  # what is not finite is refused below
        line_pu = _line_ohm(lines) / buses.numbers("v_nom", 1)[start[: len(lines)]] ** 2
        transformer_pu, ratio, shift_deg, size_mva = _transformers(transformers, notices)
    reactance_pu = np.concatenate([line_pu, transformer_pu * ratio]) * BASE_MVA
    for row in np.flatnonzero(in_service & ~(np.isfinite(reactance_pu) & (reactance_pu != 0)))[:1]:
        if row < len(lines):
            raise lines.fault(
                row, "has no reactance. Give `x`, or `type` and `length`, and its bus's `v_nom`."
            )
        raise transformers.fault(row - len(lines), "has no reactance. Give `x` and `s_nom`, or `type`.")
    check_ratios(np.concatenate([np.ones(len(lines)), ratio]), in_service, notices)
    shares = np.concatenate([_usable_share(each, notices) for each in both])
    rating_mw = np.concatenate([lines.capacity("s_nom"), size_mva]) * shares
    if (bundled := in_service & (parallel > 1)).any():
        sentence = f"The parallel circuits (`num_parallel`) of {some_branches(bundled)} fail together."
        notices.append(note("parallel_systems", sentence))
    notices.append(
        note(
            "numbering",
            f"Branches are numbered from 1 through {counted(len(lines), 'line')}, then "
            f"{counted(len(transformers), 'transformer')}. An asset table's `name` column takes PyPSA's "
            "names.",
        )
    )
    return BranchTable(
        from_bus=number[start],
        to_bus=number[stop],
        in_service=in_service,
        is_transformer=np.arange(len(start)) >= len(lines),
        reactance_pu=reactance_pu,
        shift_deg=np.concatenate([np.zeros(len(lines)), shift_deg]),
        rating_mw=np.where(rating_mw > 0, rating_mw, np.inf),
        name=(*lines.names, *transformers.names),
    )


def _line_ohm(lines: ComponentTable) -> Floats:
    standard = {name: [value] for name, value in standard_types.LINE_OHM_PER_KM.items()}
    (ohm_per_km,) = _of_types(lines, "line_types", ["x_per_length"], standard)
    typed_ohm = ohm_per_km * lines.numbers("length", 0) / lines.numbers("num_parallel", 1)
    return np.where(np.isnan(ohm_per_km), lines.numbers("x", 0), typed_ohm)


def _transformers(table: ComponentTable, notices: list[Notice]) -> tuple[Floats, Floats, Floats, Floats]:
    """Reactance on a base of 1 MVA, ratio, shift and size. As in PyPSA, a type overrides all four."""
    type_mva, vsc, vscr, type_deg, neutral, step = _of_types(
        table, "transformer_types", standard_types.TRANSFORMER_COLUMNS, standard_types.TRANSFORMERS
    )
    typed = ~np.isnan(type_mva)
    typed_pu = np.sqrt(vsc**2 - vscr**2) / 100 / table.numbers("num_parallel", 1) / type_mva
    typed_ratio = 1 + (table.numbers("tap_position", 0) - neutral) * step / 100
    shift_deg = table.series("phase_shift", 0)
    if table.varies("phase_shift_opt"):
        chosen = table.numbers("phase_shift_min", 0) < table.numbers("phase_shift_max", 0)
        shift_deg = np.where(chosen, table.series("phase_shift_opt", 0), shift_deg)
    if moving := np.count_nonzero(np.ptp(shift_deg, axis=0)):
        sentence = f"The phase shift of {counted(moving, 'transformer')} varies, and is held at its mean."
        notices.append(warning("series_held", f"{sentence} Flows differ from PyPSA's."))
    is_sized = typed & (table.numbers("s_nom_extendable", 0) == 0)
    return (
        np.where(typed, typed_pu, table.numbers("x", 0) / table.numbers("s_nom", 0)),
        np.where(typed, typed_ratio, table.numbers("tap_ratio", 1)),
        np.where(typed, type_deg, shift_deg.mean(axis=0)),
        np.where(is_sized, type_mva, table.capacity("s_nom")),
    )


def _of_types(
    table: ComponentTable, kind: str, columns: Sequence[str], standard: Mapping[str, Sequence[float]]
) -> Floats:
    """A row for each of these columns of the components' types; NaN for a component with no type."""
    own = component_table(table.frames, kind, 1)
    values = np.column_stack([own.numbers(column, 0) for column in columns]).tolist()
    types = {**standard, **dict(zip(own.names, values, strict=True)), "": [np.nan] * len(columns)}
    for row, name in enumerate(labels := table.labels("type")):
        if name not in types and table.active[row]:
            raise table.fault(row, f"its type {name!r} is no standard type. Add it to `{kind}`.")
    return np.array([types.get(name, types[""]) for name in labels]).reshape(-1, len(columns)).T


def _usable_share(table: ComponentTable, notices: list[Notice]) -> Floats:
    if not table.varies("s_max_pu"):
        return table.numbers("s_max_pu", 1)
    share = table.series("s_max_pu", 1)
    if moving := np.count_nonzero(np.ptp(share, axis=0)):
        sentence = f"`s_max_pu` varies for {moving:,} of the {table.kind}, and is held at its least above 0."
        notices.append(warning("series_held", f"{sentence} That overstates their loading at other times."))
    return np.where(share > 0, share, share.max(axis=0)).min(axis=0)
