"""From stored cascades to C and log(Q/P), for any assets and any effect, with no new solve."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats
from gridmaint.cascade.failure import Effects
from gridmaint.cascade.paths import Paths, blank_paths
from gridmaint.cascade.ratios import quiet_counts, quiet_log_ratios, sparse_log_ratios
from gridmaint.risk.matrices import RiskMatrices


def build_matrices(
    batches: Iterable[Paths],
    samples: int,
    effects: Effects,
    threshold_mw: float,
    restoration_hours: float | None = None,
) -> RiskMatrices:
    """The matrices of `samples` replicates, whose paths come in order. A year needs `restoration_hours`."""
    per_row, blocks = [], []
    for batch in chain([blank_paths(0)], batches):
        paths = batch.blackouts(threshold_mw)
        weight, counts = row_weights(paths, restoration_hours), quiet_counts(paths)
        per_row.append((paths.replicate, paths.loss_mw, weight, counts, paths.is_waiting, paths.weather))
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
