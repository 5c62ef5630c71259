"""Many samples as one very large sample, and new samples dealt from it."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Ints, gather_ranges, owners
from gridmaint.risk.matrices import RiskMatrices


def pooled(parts: Sequence[RiskMatrices]) -> RiskMatrices:
    """The draws of each part, one part after another."""
    first = np.cumsum([0, *(part.samples for part in parts)])
    rows = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("loss_mw", "weight", "stages")
    )
    replicate = np.concatenate([part.replicate + start for part, start in zip(parts, first, strict=False)])
    term = sparse.vstack([_term(part) for part in parts], format="csc")
    return RiskMatrices(
        int(first[-1]), replicate, *rows, parts[0].quiet_log_ratio, term.indptr, term.indices, term.data
    )


class Urn:
    """Draws with replacement from a pool, whose own risks are then the exact truth."""

    def __init__(self, pool: RiskMatrices) -> None:
        self.pool, self.term = pool, _term(pool).tocsr()
        self.row_start: Ints = np.append(pool.replicate_start, len(pool.replicate))

    def draw(self, rng: np.random.Generator, samples: int) -> RiskMatrices:
        pool, with_blackout = self.pool, len(self.row_start) - 1
        drawn = rng.integers(with_blackout, size=rng.binomial(samples, with_blackout / pool.samples))
        offsets, row = gather_ranges(self.row_start[drawn], self.row_start[drawn + 1])
        rows, term = (pool.loss_mw[row], pool.weight[row], pool.stages[row]), self.term[row].tocsc()
        return RiskMatrices(
            samples, owners(offsets), *rows, pool.quiet_log_ratio, term.indptr, term.indices, term.data
        )


def _term(matrices: RiskMatrices) -> sparse.csc_array:
    entries = (matrices.entry_log_ratio, matrices.entry_row, matrices.column_start)
    return sparse.csc_array(entries, shape=(len(matrices.replicate), matrices.columns))
