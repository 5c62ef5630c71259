"""From stored cascades to C and log(Q/P), for any assets and any effect, with no new solve."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gridmaint.base.arrays import Floats
from gridmaint.cascade.failure import Effects, YearFailures
from gridmaint.cascade.paths import Paths, blank_paths
from gridmaint.cascade.ratios import feed_log_ratios, quiet_counts, quiet_log_ratios, sparse_log_ratios
from gridmaint.risk.matrices import SUMMED, RiskMatrices

if TYPE_CHECKING:
    from gridmaint.cascade.year.feeds import RadialFeeds


def build_matrices(
    batches: Iterable[Paths],
    samples: int,
    effects: Effects,
    threshold_mw: float,
    restoration_hours: float | None = None,
    feeds: "RadialFeeds | None" = None,
) -> RiskMatrices:
    """The matrices of `samples` replicates, whose paths come in order. A year needs `restoration_hours`.

    What `feeds` cut off is taken out of the drawn rows, and gets summed rows.
    """
    per_row, blocks = [], []
    for columns, block in _feed_rows(feeds, samples, effects, threshold_mw) if feeds else ():
        per_row.append(columns)
        blocks.append(block)
    for batch in chain([blank_paths(0)], batches):
        paths = batch.blackouts(threshold_mw)
        weight, counts = row_weights(paths, restoration_hours), quiet_counts(paths)
        loss_mw = (paths.loss_mw - feeds.summed_mw(paths, threshold_mw)).clip(0) if feeds else paths.loss_mw
        per_row.append((paths.replicate, loss_mw, weight, counts, paths.is_waiting, paths.weather))
        blocks.append(sparse_log_ratios(paths, effects))
    replicate, loss_mw, weight, counts, is_waiting, weather = map(np.concatenate, zip(*per_row, strict=True))
    term, quiet = sparse.vstack(blocks, format="csr").tocsc(), quiet_log_ratios(effects)
    has_weather = quiet.shape[1] > 1
    return RiskMatrices(
        samples,
        replicate,
        loss_mw,
        weight,
        counts,
        quiet if has_weather else quiet[:, 0],
        term.indptr,
        term.indices,
        term.data,
        None if restoration_hours is None else is_waiting,
        quiet_class=weather if has_weather else None,
    )


def _feed_rows(
    feeds: "RadialFeeds", samples: int, effects: Effects, threshold_mw: float
) -> Iterator[tuple[tuple[NDArray[Any], ...], sparse.csr_array]]:
    """By weather, a row for each feed. It holds whatever else stands, so it has no quiet ratio."""
    assert isinstance(effects.failures, YearFailures)
    log_ratios, mean_mw = (
        feed_log_ratios(feeds.branch, feeds.upstream(), effects),
        feeds.mean_mw(threshold_mw),
    )
    for weather, chance in enumerate(feeds.chances(effects.failures)):
        feed = np.flatnonzero(chance * mean_mw[weather])
        replicate, counts, is_waiting, kind = (
            np.full(len(feed), each) for each in (SUMMED, 0.0, True, weather)
        )
        columns = replicate, mean_mw[weather, feed], samples * chance[feed], counts, is_waiting, kind
        yield columns, log_ratios[weather][feed]


def row_weights(paths: Paths, restoration_hours: float | None) -> Floats:
    """What multiplies each row's loss in the risk. In a year, the share of the time that it stands for."""
    if restoration_hours is not None:
        return np.where(paths.is_waiting, paths.weight, paths.weight * restoration_hours)
    if paths.snapshot.any():
        raise ValueError("the cascades of a year need a restoration time")
    return paths.weight


def plan_ratios(paths: Paths, effects: Effects) -> Floats:
    """Per row, the factor on its weight once every one of `effects` is carried out."""
    shared = quiet_counts(paths) * quiet_log_ratios(effects).sum(axis=0)[paths.weather]
    return np.exp(shared + sparse_log_ratios(paths, effects).sum(axis=1))
