"""Many samples as one very large sample, and new samples dealt from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Ints, gather_ranges, owners
from gridmaint.risk.matrices import RiskMatrices


def pooled(parts: Sequence[RiskMatrices]) -> RiskMatrices:
    """The draws of each part, one part after another."""
    first = np.cumsum([0, *(part.samples for part in parts)])
    rows = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _per_row(parts[0])}
    replicate = np.concatenate([part.replicate + start for part, start in zip(parts, first, strict=False)])
    term = sparse.vstack([_term(part) for part in parts], format="csc")
    return _like(parts[0], term, samples=int(first[-1]), replicate=replicate, **rows)


class Urn:
    """Draws with replacement from a pool, whose own risks are then the exact truth."""

    def __init__(self, pool: RiskMatrices) -> None:
        self.pool, self.term = pool, _term(pool).tocsr()
        self.row_start: Ints = np.append(pool.replicate_start, len(pool.replicate))

    def draw(self, rng: np.random.Generator, samples: int) -> RiskMatrices:
        pool, with_blackout = self.pool, len(self.row_start) - 1
        drawn = rng.integers(with_blackout, size=rng.binomial(samples, with_blackout / pool.samples))
        offsets, row = gather_ranges(self.row_start[drawn], self.row_start[drawn + 1])
        rows = {name: getattr(pool, name)[row] for name in _per_row(pool)}
        return _like(pool, self.term[row].tocsc(), samples=samples, replicate=owners(offsets), **rows)


def _per_row(matrices: RiskMatrices) -> list[str]:
    names = ("loss_mw", "weight", "stages", "is_waiting", "scenario", "quiet_class")
    return [name for name in names if getattr(matrices, name) is not None]


def _like(matrices: RiskMatrices, term: sparse.csc_array, **fields: Any) -> RiskMatrices:
    return replace(
        matrices, column_start=term.indptr, entry_row=term.indices, entry_log_ratio=term.data, **fields
    )


def _term(matrices: RiskMatrices) -> sparse.csc_array:
    entries = (matrices.entry_log_ratio, matrices.entry_row, matrices.column_start)
    return sparse.csc_array(entries, shape=(len(matrices.replicate), matrices.columns))
