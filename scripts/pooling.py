"""Many samples as one very large sample, and new samples dealt from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Ints, gather_ranges, owners
from gridmaint.risk.matrices import SUMMED, RiskMatrices


def pooled(parts: Sequence[RiskMatrices]) -> RiskMatrices:
    """The draws of each part, one part after another. All have the same summed rows, which stand once."""
    first = np.cumsum([0, *(part.samples for part in parts)])
    drawn = [part.where(part.replicate != SUMMED) for part in parts]
    pieces = [
        _summed_part(parts[0], int(first[-1])),
        *(replace(part, replicate=part.replicate + start) for part, start in zip(drawn, first, strict=False)),
    ]
    names = ["replicate", *_per_row(parts[0])]
    rows = {name: np.concatenate([getattr(piece, name) for piece in pieces]) for name in names}
    return _like(pieces[0], sparse.vstack([_term(piece) for piece in pieces], format="csc"), **rows)


class Urn:
    """Draws with replacement from a pool, whose own risks are then the exact truth."""

    def __init__(self, pool: RiskMatrices) -> None:
        self.pool, self.term = pool, _term(pool).tocsr()
        self.row_start: Ints = np.append(pool.replicate_start, len(pool.replicate))

    def draw(self, rng: np.random.Generator, samples: int) -> RiskMatrices:
        pool, with_blackout = self.pool, len(self.row_start) - 1
        drawn = rng.integers(with_blackout, size=rng.binomial(samples, with_blackout / pool.samples))
        offsets, row = gather_ranges(self.row_start[drawn], self.row_start[drawn + 1])
        row = np.append(np.arange(pool.summed_rows), row)
        rows = {name: getattr(pool, name)[row] for name in _per_row(pool)}
        rows["weight"][: pool.summed_rows] *= samples / pool.samples
        replicate = np.append(np.full(pool.summed_rows, SUMMED), owners(offsets))
        return _like(pool, self.term[row].tocsc(), samples=samples, replicate=replicate, **rows)


def _summed_part(matrices: RiskMatrices, samples: int) -> RiskMatrices:
    """As it stands in a sample of this size."""
    summed = matrices.where(matrices.replicate == SUMMED)
    return replace(summed, samples=samples, weight=summed.weight * samples / matrices.samples)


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
