"""Every column's gain on its own, with its paired error, without a pass over the rows for each.

With rho a column's reduction, the delta method needs the sum over replicates of (gain - rho * loss)^2.
A replicate's term is A . d + e, where A is its loss by class, d = (the quiet 1 - r by class) - rho, and
e is what the column's entries add. So the sum is d A'A d + 2 d A'e + e'e, in which only e is long, and
e is sparse.
"""

import numpy as np
from scipy.sparse import csr_array

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import mean_of
from gridmaint.plan.ratios import Ratios
from gridmaint.risk.matrices import Plan, RiskMatrices, gains_mw


def single_reductions(matrices: RiskMatrices) -> tuple[Floats, Floats]:
    """Per column, the fraction of the risk that it alone removes, and the standard error of that."""
    loss_mw = matrices.weighted_loss_mw
    total_mw = loss_mw.sum()
    if total_mw == 0:
        return np.zeros(matrices.columns), np.zeros(matrices.columns)
    ratios = Ratios.of(matrices)
    reduction = ratios.gain_mw(loss_mw) / total_mw
    return reduction, np.sqrt(_variances(matrices, ratios, loss_mw, reduction)) * matrices.samples / total_mw


def change_variances(matrices: RiskMatrices, plan: Plan) -> Floats:
    """Per column, the squared standard error of the gain from adding it to `plan`, or from taking it out."""
    loss_mw = matrices.reweighted_loss_mw(plan)
    variance = _variances(matrices, Ratios.of(matrices), loss_mw, np.zeros(matrices.columns))
    for column in plan:
        rest = [other for other in plan if other != column]
        variance[column] = mean_of(gains_mw(matrices, plan, rest)[0], matrices.samples).stderr ** 2
    return variance


def _variances(matrices: RiskMatrices, ratios: Ratios, loss_mw: Floats, rho: Floats) -> Floats:
    """Per column, of the mean of gain - rho * loss."""
    loss_mw, samples = matrices.drawn(loss_mw), matrices.samples
    by_class = csr_array((loss_mw, (matrices.term, ratios.row_class)))
    entries = ratios.entry_gain @ csr_array((loss_mw, (np.arange(ratios.rows), matrices.term)))
    quiet = ratios.quiet_gain - rho[:, None]
    mixed = quiet @ (by_class.T @ by_class).toarray() + 2 * (entries @ by_class).toarray()
    squares = (quiet * mixed).sum(axis=1) + entries.power(2).sum(axis=1)
    total_mw = ratios.gain_mw(loss_mw) - rho * loss_mw.sum()
    return np.maximum(squares - total_mw**2 / samples, 0) / max(samples - 1, 1) / samples
