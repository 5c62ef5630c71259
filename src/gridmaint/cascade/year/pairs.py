"""Which pairs of events are worth a look: the likely ones, of which each takes up the other's flow."""

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.year.model import YearModel

MOST_FACTORS = 1 << 25  # on a grid with more, only the likeliest outages' factors are worked out
FACTORS_AT_ONCE = 1 << 20
NEIGHBOUR_COUPLING = 0.3  # of branches that share a bus; the factors say nothing of a bridge
LEAST_COUPLING = 1e-3


def screen_pairs(model: YearModel, likelihood: Floats, most_pairs: int) -> Ints:
    """The pairs, as `low * events + high`, in rising order. `likelihood` is per event."""
    events = len(likelihood)
    outages = np.argsort(-likelihood, kind="stable")[: MOST_FACTORS // events]
    partners = min(4 * most_pairs // len(outages) + 1, events)
    pairs, scores = [], []
    for some in np.array_split(outages, len(outages) * events // FACTORS_AT_ONCE + 1):
        score = _coupling(model, some) ** 2 * likelihood * likelihood[some, None]
        partner = np.argpartition(-score, partners - 1, axis=1)[:, :partners]
        pairs.append(np.minimum(partner, some[:, None]) * events + np.maximum(partner, some[:, None]))
        scores.append(np.take_along_axis(score, partner, axis=1))
    pair, score = np.concatenate(pairs, axis=None), np.concatenate(scores, axis=None)
    ranked = pair[np.argsort(-score, kind="stable")[: np.count_nonzero(score)]]
    distinct, rank = np.unique(ranked, return_index=True)
    return np.sort(distinct[np.argsort(rank)[:most_pairs]])


def _coupling(model: YearModel, events: Ints) -> Floats:
    """That of the two events' most closely coupled branches, as these events x all events."""
    (start, member), (place, outages) = model.failures.members, model.failures.opened_by(events)
    coupling = _branch_coupling(model, outages)
    if len(start) - 1 > len(model.limit_mw):
        coupling = np.maximum.reduceat(coupling, np.searchsorted(place, np.arange(len(events))))
        coupling = np.maximum.reduceat(coupling[:, member], start[:-1], axis=1)
    coupling[np.arange(len(events)), events] = 0
    return coupling


def _branch_coupling(model: YearModel, outages: Ints) -> Floats:
    """The size of the line outage distribution factors, as outages x branches."""
    factors, own = model.network.transfer_factors(outages).T, (np.arange(len(outages)), outages)
    detour_share = np.maximum(np.abs(1 - factors[own]), 1e-6)
    coupling = np.clip(np.abs(factors) / detour_share[:, None], LEAST_COUPLING, 1)
    ends = (model.grid.branches.from_index, model.grid.branches.to_index)
    touches = np.any([near == far[outages, None] for near in ends for far in ends], axis=0)
    coupling = np.maximum(coupling, NEIGHBOUR_COUPLING * touches)
    coupling[own] = 0
    return coupling
