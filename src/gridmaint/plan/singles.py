"""Every column's reduction on its own, with its paired error, without a pass over the rows for each.

This is `risk.matrices.reduction` for all columns at once. With rho a column's reduction, the delta
method needs the sum over replicates of (gain - rho * loss)^2. A replicate's term is A . d + e, where
A is its loss by number of stages, d = (the quiet 1 - r by number of stages) - rho, and e is what the
column's entries add. So the sum is d A'A d + 2 d A'e + e'e, in which only e is long, and e is sparse.
"""

import numpy as np
from scipy.sparse import csr_array

from gridmaint.base.arrays import Floats
from gridmaint.plan.ratios import Ratios
from gridmaint.risk.matrices import RiskMatrices


def single_reductions(matrices: RiskMatrices) -> tuple[Floats, Floats]:
    """Per column, the fraction of the risk that it alone removes, and the standard error of that."""
    loss_mw = matrices.weighted_loss_mw
    total_mw = loss_mw.sum()
    if total_mw == 0:
        return np.zeros(matrices.columns), np.zeros(matrices.columns)
    ratios = Ratios.of(matrices)
    reduction = ratios.gain_mw(loss_mw) / total_mw

    replicate = np.unique_inverse(matrices.replicate).inverse_indices
    by_stages = csr_array((loss_mw, (replicate, ratios.stage_class)))
    entries = ratios.entry_gain @ csr_array((loss_mw, (np.arange(ratios.rows), replicate)))
    quiet = ratios.quiet_gain - reduction[:, None]
    mixed = quiet @ (by_stages.T @ by_stages).toarray() + 2 * (entries @ by_stages).toarray()
    squares = np.maximum((quiet * mixed).sum(axis=1) + entries.power(2).sum(axis=1), 0)
    return reduction, np.sqrt(squares * matrices.samples / max(matrices.samples - 1, 1)) / total_mw
