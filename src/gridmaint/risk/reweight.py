"""From stored cascades to C and log(Q/P), for any candidates and any effect, with no new solve.

Start from a component that survives every stage unstressed, the quiet last one included. Each
stage that it survives under stress adds the ratio of the overload terms. If it fails, that stage
gives phi_bar / phi in place of its share, and the later stages give nothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.cascade.failure import FailureCurves
from gridmaint.cascade.paths import Paths
from gridmaint.risk.matrices import RiskMatrices


@dataclass(frozen=True)
class Effects:
    """Per column of the matrices: a branch number, never falling, and its curves before and after."""

    branch: Ints
    before: FailureCurves
    after: FailureCurves

    @property
    def quiet_log_ratio(self) -> Floats:
        return _log_survival_ratio(self.before.random, self.after.random)


def build_matrices(
    batches: Iterable[Paths], samples: int, effects: Effects, threshold_mw: float
) -> RiskMatrices:
    """The matrices of `samples` replicates, whose paths come in order."""
    per_row: list[tuple[Ints, Floats, Floats, Floats]] = [
        (np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0))
    ]
    blocks = [sparse.csr_array((0, len(effects.branch)))]
    for batch in batches:
        paths = batch.blackouts(threshold_mw)
        per_row.append(
            (paths.replicate, paths.loss_mw, paths.weight, np.diff(paths.stage_start).astype(float))
        )
        blocks.append(_sparse_term(paths, effects))
    replicate, loss_mw, weight, stages = (np.concatenate(parts) for parts in zip(*per_row, strict=True))
    term = sparse.vstack(blocks, format="csr").tocsc()
    return RiskMatrices(
        samples,
        replicate,
        loss_mw,
        weight,
        stages,
        effects.quiet_log_ratio,
        term.indptr,
        term.indices,
        term.data,
    )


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

    failed, column = _columns_of(paths.failed_branch, effects)
    before, after = (
        curves.select(column).probability(failed_loading[failed])
        for curves in (effects.before, effects.after)
    )
    stages_not_survived = np.diff(paths.stage_start)[failed_row[failed]] - paths.failed_stage[failed]
    with np.errstate(divide="ignore"):
        failing = np.log(after / before) - stages_not_survived * effects.quiet_log_ratio[column]

    place = (
        np.concatenate([stressed_row[survivor], failed_row[failed]]),
        np.concatenate([survivor_column, column]),
    )
    return sparse.csr_array(
        (np.concatenate([survival, failing]), place), shape=(len(paths.loss_mw), len(effects.branch))
    )


def _event_key(paths: Paths, row: Ints, stage: Ints, branch: Ints) -> Ints:
    """One number for a branch in one stage of one path."""
    return (paths.stage_start[row].astype(np.int64) + stage) << 32 | branch


def _columns_of(branch: Ints, effects: Effects) -> tuple[Ints, Ints]:
    """Pair each event with each column of its branch."""
    offsets, column = gather_ranges(
        np.searchsorted(effects.branch, branch), np.searchsorted(effects.branch, branch, "right")
    )
    return owners(offsets), column


def _log_survival_ratio(before: Floats, after: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(before == after, 0.0, np.log1p(-after) - np.log1p(-before))
