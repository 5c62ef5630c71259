"""Values that are far from the case's: most likely kW, GW or per unit, taken for MW."""

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.case import Case
from gridmaint.year.row_times import RowTimes
from gridmaint.year.table import YearTable

REFUSED_BEYOND = 20  # times, or a part of, the case's figure
WARNED_BEYOND = 2.5
_ONE_COLUMN_BEYOND = 100
_KW_FIX = "If it is in kW, divide by 1,000 or end each header with (kW)"


def check_demand(table: YearTable, values_mw: Floats, times: RowTimes, case: Case) -> list[str]:
    """Refuses what cannot be MW, and gives a warning for what is merely odd."""
    load_mw = np.abs(case.buses.load_mw) * case.buses.in_service
    case_mw = np.array([load_mw[buses].sum() for buses in table.members])
    if not case_mw.any():
        return []
    total_mw = np.abs(values_mw).sum(axis=1)
    row = int(np.argmax(total_mw))
    ratio = total_mw[row] / case_mw.sum()
    found = f"demand peaks at {megawatts(total_mw[row])}, where the case has {megawatts(case_mw.sum())}"
    if -2 * values_mw[row].min() > total_mw[row]:
        place = int(np.argmin(values_mw[row]))
        found = (
            f"column {table.headers[place]!r} falls to {values_mw[row, place]:,g}, which counts as "
            f"generation and not as a missing reading, where the case has {megawatts(case_mw[place])}"
        )
    if total_mw[row] > REFUSED_BEYOND * load_mw.sum():
        column = table.headers[int(np.argmax(np.abs(values_mw[row])))]
        raise times.fault(row, f"{found}; the most is in column {column!r}. Give MW. {_KW_FIX}.")
    is_most_of_the_load = 2 * case_mw.sum() > load_mw.sum()
    if ratio < 1 / REFUSED_BEYOND and is_most_of_the_load:
        raise times.fault(
            row,
            f"{found}. Give MW. If it is in GW, multiply by 1,000 or end each header with (GW); "
            "if it is per unit, multiply by its base.",
        )
    gaps = _rows_without_demand(values_mw, times) if is_most_of_the_load else []
    if not 1 / WARNED_BEYOND <= ratio <= WARNED_BEYOND:
        return [
            *gaps,
            f"{found} (row {times.row_number(row)}). Check that it is in MW, not kW, GW or per unit",
        ]
    peak_mw = np.abs(values_mw).max(axis=0)
    far = (peak_mw > _ONE_COLUMN_BEYOND * case_mw) | (_ONE_COLUMN_BEYOND * peak_mw < case_mw)
    return gaps + _far_columns(table, far & (case_mw > 0) & (peak_mw > 0), "demand")


def _rows_without_demand(values_mw: Floats, times: RowTimes) -> list[str]:
    """Exports write 0 or -999 where a reading is missing, and some count load as negative."""
    if (values_mw <= 0).all():
        raise times.fault(0, "demand is negative or 0, here and in every row. Give it as positive MW.")
    if not len(rows := np.flatnonzero(values_mw.sum(axis=1) <= 0)):
        return []
    return [
        f"demand sums to 0 or less in {counted(len(rows), 'row')} "
        f"({listing((times.row_number(row) for row in rows.tolist()), 5)}). Fill in any missing readings"
    ]


def check_units(table: YearTable, values_mw: Floats, times: RowTimes, case: Case) -> list[str]:
    max_mw = case.units.max_mw[table.named]
    rated = np.isfinite(max_mw) & (max_mw > 0)
    peak_mw = values_mw.max(axis=0)
    if not (peak_mw[rated] > 0).any():
        return []
    ratio = peak_mw[rated].sum() / max_mw[rated].sum()
    place = int(np.argmax(peak_mw * rated))
    row = int(np.argmax(values_mw[:, place]))
    found = (
        f"column {table.headers[place]!r} peaks at {peak_mw[place]:,g}, "
        f"where the case gives that unit {megawatts(max_mw[place])}. Give MW."
    )
    if ratio > REFUSED_BEYOND and peak_mw.sum() > np.abs(case.buses.load_mw).sum():
        raise times.fault(row, f"{found} {_KW_FIX}.")
    # A few dark hours of a solar plant look just like shares of its capacity.
    if ratio < 1 / REFUSED_BEYOND and peak_mw.max() <= 1 and len(values_mw) >= 24:
        raise times.fault(row, f"{found} If these are shares of capacity, or GW, multiply them out.")
    far = (peak_mw > REFUSED_BEYOND * max_mw) | (REFUSED_BEYOND * peak_mw < max_mw)
    return _far_columns(table, far & rated & (peak_mw > 0), "capacity")


def _far_columns(table: YearTable, far: Bools, figure: str) -> list[str]:
    headers = [repr(table.headers[place]) for place in np.flatnonzero(far)]
    if not headers:
        return []
    return [
        f"the peak is far from the case's {figure} in {counted(len(headers), 'column')} "
        f"({listing(headers)}). Check that the values are in MW, not kW, GW or per unit"
    ]
