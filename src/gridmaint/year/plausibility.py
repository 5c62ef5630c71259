"""Values that cannot be right: markers, spikes, and sizes that point to another unit than MW."""

from collections.abc import Iterator

import numpy as np

from gridmaint.base.arrays import Bools, Floats
from gridmaint.base.notices import Notice, warning
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.files.cells import rows_named
from gridmaint.grid.case import Case
from gridmaint.year.table import YearTable

REFUSED_BEYOND = 20  # times, or a part of, the case's figure
WARNED_BEYOND = 2.5
_ONE_COLUMN_BEYOND = 100
_MARKERS = [
    sign * nines
    for nines in (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 32767, 32768, 65535, 99999, 999999)
    for sign in (-1, 1)
]
_NAME_THE_UNIT = "If it is in kW, GW or MWh, end each header with that unit, as in (kW)"


def check_demand(table: YearTable, case: Case) -> Iterator[Notice]:
    """Refuses what cannot be MW, and warns of what is merely odd."""
    values_mw, times = table.values_mw, table.times
    load_mw = np.abs(case.buses.load_mw) * case.buses.in_service
    case_mw = np.array([load_mw[buses].sum() for buses in table.members])
    is_most_of_the_load = 2 * case_mw.sum() > load_mw.sum()
    if is_most_of_the_load and (values_mw <= 0).all():
        raise times.fault(0, "demand is negative or 0, here and in every row. Give it as positive MW.")
    if is_most_of_the_load and len(rows := times.row_numbers[values_mw.sum(axis=1) <= 0]):
        text = f"demand sums to 0 or less in {counted(len(rows), 'row')} ({listing(rows, 5)})"
        yield warning("no_demand", f"{text}. Fill in any missing readings")
    odd = _markers(values_mw) | (table.hours is None and _spikes(values_mw))
    yield from _name_odd_values(table, odd, "demand")
    if table.directory.kind == "bus" and len(idle := np.flatnonzero((case_mw == 0) & values_mw.any(axis=0))):
        buses = listing((table.directory.labels[table.named[place]] for place in idle), 5)
        yield warning(
            "bus_without_load",
            f"it gives demand to {buses}, where the case has no load. Headers are read as buses: if they "
            "number the loads, head each column with its load's bus",
        )
    if not case_mw.any():
        return
    sizes_mw = np.where(odd, 0, np.abs(values_mw))
    total_mw, peak_mw = sizes_mw.sum(axis=1), sizes_mw.max(axis=0)
    row = int(np.argmax(total_mw))
    ratio = total_mw[row] / case_mw.sum()
    found = f"demand peaks at {megawatts(total_mw[row])}, where the case has {megawatts(case_mw.sum())}"
    if total_mw[row] > REFUSED_BEYOND * load_mw.sum():
        column = table.headers[int(np.argmax(sizes_mw[row]))]
        fix = _NAME_THE_UNIT if np.median(total_mw) > WARNED_BEYOND * case_mw.sum() else "Correct that value"
        raise times.fault(row, f"{found}; the most is in column {column!r}. {fix}.")
    if ratio < 1 / REFUSED_BEYOND and is_most_of_the_load:
        raise times.fault(row, f"{found}. {_NAME_THE_UNIT}; if it is per unit, multiply by its base.")
    if 1 / WARNED_BEYOND <= ratio <= WARNED_BEYOND:
        yield from _far_columns(table, peak_mw, case_mw, _ONE_COLUMN_BEYOND, "demand")
    else:
        yield warning("far_from_case", f"{found} (row {times.row_numbers[row]}). {_NAME_THE_UNIT}")


def check_units(table: YearTable, case: Case) -> Iterator[Notice]:
    odd = _markers(table.values_mw)
    yield from _name_odd_values(table, odd, "a unit's MW")
    values_mw, max_mw = np.where(odd, 0, table.values_mw), case.units.max_mw[table.named]
    rated = np.isfinite(max_mw) & (max_mw > 0)
    peak_mw = values_mw.max(axis=0)
    if not (peak_mw[rated] > 0).any():
        return
    ratio = peak_mw[rated].sum() / max_mw[rated].sum()
    place = int(np.argmax(peak_mw * rated))
    row = int(np.argmax(values_mw[:, place]))
    found = f"column {table.headers[place]!r} peaks at {peak_mw[place]:,g}, where the case gives that unit"
    found += f" {megawatts(max_mw[place])}."
    if ratio > REFUSED_BEYOND and peak_mw.sum() > np.abs(case.buses.load_mw).sum():
        raise table.times.fault(row, f"{found} Correct it. {_NAME_THE_UNIT}.")
    # A few dark hours of a solar plant look just like shares of its capacity.
    if ratio < 1 / REFUSED_BEYOND and peak_mw.max() <= 1 and len(values_mw) >= 24:
        raise table.times.fault(row, f"{found} If these are shares of capacity, or GW, multiply them out.")
    yield from _far_columns(table, peak_mw, np.where(rated, max_mw, 0), REFUSED_BEYOND, "capacity")


def _markers(values_mw: Floats) -> Bools:
    """Exports write -99 or 9999 for a missing reading. It is one where no other value comes near it."""
    found = np.isin(values_mw, _MARKERS)
    for column in np.flatnonzero(found.any(axis=0)):
        marked, own = found[:, column], values_mw[:, column]
        low, high = own[~marked].min(initial=np.inf), own[~marked].max(initial=-np.inf)
        marked &= (own < 2 * min(low, 0)) | ((own > 2 * high) & (own > 100) & (high > 0))
    return found


def _spikes(values_mw: Floats) -> Bools:
    """Up to three rows that leap from those around them, far more than their column ever moves."""
    found = np.zeros(values_mw.shape, dtype=bool)
    least_mw = 0.05 * np.median(np.abs(values_mw.sum(axis=1)))  # a small load may well come and go
    for column, own in enumerate(values_mw.T if len(values_mw) >= 12 else ()):
        if (moves := np.abs(np.diff(own))).max() > least_mw:
            around = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(own, 3, "reflect"), 7), axis=1)
            leap = np.maximum(0.3 * np.abs(around), max(least_mw, 4 * np.quantile(moves, 0.75)))
            is_off = np.abs(own - around) > leap
            # The top of a smooth peak stands above those around it too, but is reached in small steps.
            steep = np.convolve(moves > 0.8 * leap[1:], np.ones(4))[1:-1] > 0
            found[:, column] = is_off & steep
    return found


def _name_odd_values(table: YearTable, odd: Bools, what: str) -> Iterator[Notice]:
    if odd.any():
        row, place = divmod(int(np.argmax(np.abs(table.values_mw) * odd + odd)), odd.shape[1])
        value, numbers = table.values_mw[row, place], table.times.row_numbers
        yield warning(
            "impossible_values",
            f"a spike, or a marker for a missing reading, is taken as {what} in "
            f"{rows_named(sorted(numbers[odd.any(axis=1)].tolist()))}: column {table.headers[place]!r} "
            f"{'falls' if value < np.median(table.values_mw[:, place]) else 'leaps'} to {value:,g} MW in row "
            f"{numbers[row]}. Put the true value in its place, or an estimate from the rows around it",
        )


def _far_columns(
    table: YearTable, peak_mw: Floats, case_mw: Floats, beyond: float, figure: str
) -> Iterator[Notice]:
    far = ((peak_mw > beyond * case_mw) | (beyond * peak_mw < case_mw)) & (case_mw > 0) & (peak_mw > 0)
    if headers := [repr(table.headers[place]) for place in np.flatnonzero(far)]:
        text = f"the peak is far from the case's {figure} in {counted(len(headers), 'column')}"
        yield warning("far_from_case", f"{text} ({listing(headers)}). {_NAME_THE_UNIT}")
