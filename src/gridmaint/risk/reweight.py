"""From stored cascades to C and log(Q/P), for any candidates and any effect, with no new solve.

Start from a component that survives every stage unstressed, the quiet last one included. Each
stage that it survives under stress adds the ratio of the overload terms. If it fails, that stage
gives phi_bar / phi in place of its share, and the later stages give nothing.

In a year no branch fails at random within a cascade. The factor that every row shares is instead
that of not standing open, (1 - u_bar) / (1 - u), once. A branch that stands open has u_bar / u in
its place, and the one that starts the cascade has the ratio of its rates besides.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Bools, Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import Effects
from gridmaint.cascade.paths import Paths
from gridmaint.risk.matrices import RiskMatrices


def _quiet_log_ratio(effects: Effects) -> Floats:
    if effects.outages_before is not None and effects.outages_after is not None:
        return _log_survival_ratio(effects.outages_before.standing, effects.outages_after.standing)
    return _log_survival_ratio(effects.before.random, effects.after.random)


def build_matrices(
    batches: Iterable[Paths],
    samples: int,
    effects: Effects,
    threshold_mw: float,
    restoration_hours: float | None = None,
) -> RiskMatrices:
    """The matrices of `samples` replicates, whose paths come in order. A year needs `restoration_hours`."""
    per_row: list[tuple[Ints, Floats, Floats, Floats, Bools]] = [
        (np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool))
    ]
    blocks = [sparse.csr_array((0, len(effects.asset)))]
    for batch in batches:
        paths = batch.blackouts(threshold_mw)
        weight = row_weights(paths, restoration_hours)
        per_row.append((paths.replicate, paths.loss_mw, weight, _quiet_factors(paths), paths.is_waiting))
        blocks.append(_sparse_term(paths, effects))
    replicate, loss_mw, weight, stages, is_waiting = map(np.concatenate, zip(*per_row, strict=True))
    term = sparse.vstack(blocks, format="csr").tocsc()
    return RiskMatrices(
        samples,
        replicate,
        loss_mw,
        weight,
        stages,
        _quiet_log_ratio(effects),
        term.indptr,
        term.indices,
        term.data,
        None if restoration_hours is None else is_waiting,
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
    shared = _quiet_factors(paths) * _quiet_log_ratio(effects).sum()
    return np.exp(shared + _sparse_term(paths, effects).sum(axis=1))


def _quiet_factors(paths: Paths) -> Floats:
    """How many times each row takes the quiet ratio."""
    return np.where(paths.snapshot > 0, 1.0, np.diff(paths.stage_start))


def _sparse_term(paths: Paths, effects: Effects) -> sparse.csr_array:
    failed_row, stressed_row = owners(paths.failed_start), owners(paths.stressed_start)
    _, failure, stress = np.intersect1d(
        _event_key(paths, failed_row, paths.failed_stage, paths.failed_branch),
        _event_key(paths, stressed_row, paths.stressed_stage, paths.stressed_branch),
        assume_unique=True,
        return_indices=True,
    )
    failed_loading = np.zeros(len(failed_row))
    failed_loading[failure] = paths.stressed_loading[stress]
    survived = np.delete(np.arange(len(stressed_row)), stress)

    event, survivor_column = _columns_of(paths.stressed_branch[survived], effects)
    survivor, loading = survived[event], paths.stressed_loading[survived[event]]
    survival = _log_survival_ratio(
        effects.before.select(survivor_column).overload(loading),
        effects.after.select(survivor_column).overload(loading),
    )
    terms = [(survival, stressed_row[survivor], survivor_column)]

    failed, column = _columns_of(paths.failed_branch, effects)
    row, stage, quiet = failed_row[failed], paths.failed_stage[failed], _quiet_log_ratio(effects)
    before, after = (
        curves.select(column).probability(failed_loading[failed])
        for curves in (effects.before, effects.after)
    )
    if (usual := effects.outages_before) is None or (maintained := effects.outages_after) is None:
        stages_not_survived = np.diff(paths.stage_start)[row] - stage
        terms.append((_log_ratio(before, after) - stages_not_survived * quiet[column], row, column))
    else:
        starting = _log_ratio(usual.per_hour, maintained.per_hour)
        terms.append((np.where(stage == 0, starting[column], _log_ratio(before, after)), row, column))
        entry, column = _columns_of(paths.standing_branch, effects)
        standing = _log_ratio(usual.standing, maintained.standing) - quiet
        terms.append((standing[column], owners(paths.standing_start)[entry], column))

    value, row, column = map(np.concatenate, zip(*terms, strict=True))
    return sparse.csr_array((value, (row, column)), shape=(len(paths.loss_mw), len(effects.asset)))


def _event_key(paths: Paths, row: Ints, stage: Ints, branch: Ints) -> Ints:
    """One number for a branch in one stage of one path."""
    return (paths.stage_start[row].astype(np.int64) + stage) << 32 | branch


def _columns_of(branch: Ints, effects: Effects) -> tuple[Ints, Ints]:
    """Pair each event with each column of its branch."""
    offsets, column = gather_ranges(
        np.searchsorted(effects.asset, branch), np.searchsorted(effects.asset, branch, "right")
    )
    return owners(offsets), column


def _log_ratio(before: Floats, after: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(before == after, 0.0, np.log(after / before))


def _log_survival_ratio(before: Floats, after: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(before == after, 0.0, np.log1p(-after) - np.log1p(-before))
