"""Why each row of a year loses load. A row has one cause: the first of these that fits.

- `supply`: units' outages, with every branch closed.
- `radial`: waiting, of which at least half is load that single branches cut off. This needs no solve.
- Waiting, of which single events would each shed at least half with nothing else out, goes by the event
  that sheds most: `group`; `radial`, for a branch whose loss splits the grid; or else `single`.
- Other waiting needs outages that `overlap`, of events or of units.
- A cascade in which a breaker stuck or a relay tripped falsely is `protection`. Otherwise it is
  `instant_trip` if there was one, and `overload` if not.
"""

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.cascade.paths import FALSE_TRIP, INSTANT_TRIP, STUCK_BREAKER, Paths
from gridmaint.cascade.year.intact import Intact
from gridmaint.cascade.year.model import YearModel
from gridmaint.cascade.year.simulator import BLOCK_BUSES, YearSimulator
from gridmaint.cascade.year.trials import build_trials

CAUSES = ("supply", "radial", "single", "overlap", "group", "protection", "instant_trip", "overload")
_SUPPLY, _RADIAL, _SINGLE, _OVERLAP, _GROUP, _PROTECTION, _INSTANT_TRIP, _OVERLOAD = range(len(CAUSES))
ALONE_SHARE = 0.5


def causes_of(model: YearModel, paths: Paths, intact: Intact | None = None) -> Ints:
    """Per row, its place in CAUSES. `intact` only saves time."""

    def has(*reasons: int) -> Bools:
        row = owners(paths.failed_start)[np.isin(paths.failed_cause, reasons)]
        return np.bincount(row, minlength=len(paths.weight)) > 0

    return np.select(
        [paths.is_supply, paths.is_waiting, has(STUCK_BREAKER, FALSE_TRIP), has(INSTANT_TRIP)],
        [_SUPPLY, _waiting_causes(model, paths, intact), _PROTECTION, _INSTANT_TRIP],
        _OVERLOAD,
    )


def _waiting_causes(model: YearModel, paths: Paths, intact: Intact | None) -> Ints:
    feeds, intact_mw = (intact.feeds, intact.shed_mw) if intact else (None, None)
    is_radial = (feeds.summed_mw(paths, 0.0) if feeds else 0.0) >= ALONE_SHARE * paths.loss_mw
    row, event = owners(paths.event_start), np.searchsorted(model.failures.event, paths.event_standing)
    is_open = (paths.is_waiting & ~is_radial)[row]
    row, event = row[is_open], event[is_open]
    cut_off_mw = _cut_off_mw(model, paths.snapshot[row].astype(np.int64) - 1, event)
    is_radial |= np.bincount(row, cut_off_mw, len(paths.weight)) >= ALONE_SHARE * paths.loss_mw
    row, event = row[~is_radial[row]], event[~is_radial[row]]
    alone_mw = paths.loss_mw[row].copy()
    shared = np.flatnonzero((np.diff(paths.event_start) + np.diff(paths.unit_start))[row] > 1)
    if len(shared):
        keys = (paths.snapshot[row[shared]].astype(np.int64) - 1) << 32 | event[shared]
        keys, place = np.unique(keys, return_inverse=True)
        trials = build_trials(keys >> 32, (np.arange(len(keys)), keys & (2**32 - 1)))
        alone_mw[shared] = YearSimulator(model, intact_mw).run(trials)[0].waiting_mw[place]

    by_event = np.full(len(model.failures.event), _GROUP)
    by_event[: len(model.limit_mw)] = _SINGLE
    by_event[model.bridges.branch] = _RADIAL
    cause, order = np.full(len(paths.weight), _OVERLAP), np.lexsort((alone_mw, row))
    worst = order[np.diff(row[order], append=-1) != 0]
    cause[row[worst]] = by_event[event[worst]]
    is_alone = np.bincount(row, alone_mw, len(cause)) >= ALONE_SHARE * paths.loss_mw
    return np.select([is_radial, is_alone], [_RADIAL, cause], _OVERLAP)


def _cut_off_mw(model: YearModel, snapshot: Ints, event: Ints) -> Floats:
    """For each pair of a snapshot and an event, the load that the event leaves with no supply at all."""
    bridge, cut_off_mw = np.full(len(model.failures.event), -1), np.zeros(len(event))
    bridge[model.bridges.branch] = np.arange(len(model.bridges.branch))
    pairs = np.flatnonzero(bridge[event] >= 0)
    rows, place = np.unique(snapshot[pairs], return_inverse=True)
    size = max(BLOCK_BUSES // len(model.grid.buses), 1)
    for start in range(0, len(rows), size):
        own = place // size == start // size
        shed_mw = model.cut_off_mw(rows[start : start + size])
        cut_off_mw[pairs[own]] = shed_mw[place[own] - start, bridge[event[pairs[own]]]]
    return cut_off_mw
