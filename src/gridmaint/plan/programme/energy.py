"""The energy lost in each year of a horizon, under any programme.

A year is a scenario: weighted rows, and a ratio for each effect that could be in force in it. A job is an
action with its start, and puts one effect in force in each year that it reaches. Jobs that differ only in
their start mostly share their effects, so the ratios are held by effect.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints, gather_ranges
from gridmaint.plan.programme.limits import Programme
from gridmaint.plan.ratios import Ratios
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.settings.year import HOURS_PER_YEAR

NO_EFFECT = -1


class YearRisk(NamedTuple):
    """One scenario in one year, from 0. The weights are those of that year with nothing done."""

    scenario: int
    year: int
    matrices: RiskMatrices
    column: Ints  # per job: its effect in this year, or NO_EFFECT


@dataclass(frozen=True)
class HorizonEnergy:
    """Rows that no effect tells apart are one. Years may share their replicates, and errors count that."""

    loss_mwh: sparse.csr_array  # replicates by rows, with nothing done
    scenario: Ints  # per row
    year: Ints
    row_class: Ints  # per row: the column of `log_ratio` that it shares with the rows like it
    log_ratio: (
        sparse.csr_array
    )  # effects by rows and then classes. A row's ratio is its own times its class's
    in_force: sparse.csr_array  # jobs by effects: 1 where the job brings the effect

    @classmethod
    def of(cls, years: Iterable[YearRisk]) -> "HorizonEnergy":
        """The years have the same jobs and the same number of replicates."""
        losses, labels, own, shared, in_force, classes = [], [], [], [], [], 0
        for scenario, year, matrices, column in years:
            ratios, row = Ratios.of(matrices).narrowed(np.arange(matrices.columns))
            entries = (matrices.weighted_loss_mw * HOURS_PER_YEAR, (matrices.replicate, row))
            losses.append(sparse.csc_array(entries, shape=(matrices.samples, ratios.rows)))
            labels.append(np.broadcast_arrays(scenario, year, classes + ratios.row_class))
            own.append(ratios.sparse(ratios.entry_log_ratio))
            shared.append(sparse.csr_array(ratios.quiet_log_ratio))
            classes += shared[-1].shape[1]
            jobs = np.flatnonzero(column != NO_EFFECT)
            entries = (np.ones(len(jobs)), (jobs, column[jobs]))
            in_force.append(sparse.csr_array(entries, shape=(len(column), matrices.columns)))
        scenarios, year_of_row, row_class = np.concatenate(labels, axis=1)
        return cls(
            sparse.hstack(losses).tocsr(),
            scenarios,
            year_of_row,
            len(row_class) + row_class,
            sparse.hstack([sparse.block_diag(part, format="csr") for part in (own, shared)], format="csr"),
            sparse.hstack(in_force, format="csr"),
        )

    @property
    def samples(self) -> int:
        return self.loss_mwh.shape[0]

    @property
    def rows(self) -> int:
        return self.loss_mwh.shape[1]

    def effects(self, programme: Programme) -> Ints:
        return self.in_force.indices[_entries(self.in_force, np.array(programme, dtype=np.int64))]

    def ratio(self, programme: Programme) -> Floats:
        """Per row, what the programme multiplies its loss by."""
        ratios, entries = self.log_ratio, _entries(self.log_ratio, self.effects(programme))
        return self.product(ratios.indices[entries], ratios.data[entries])

    def product(self, holder: Ints, log_factor: Floats) -> Floats:
        """Per row, the product of its factors. Each is held by a row or by a class."""
        total = np.bincount(holder, log_factor, self.log_ratio.shape[1])
        return np.exp(total[: self.rows] + total[self.row_class])

    def weighted(self, weight: Floats) -> "HorizonEnergy":
        """With each scenario's losses multiplied by its weight."""
        return replace(self, loss_mwh=self.loss_mwh @ sparse.diags_array(weight[self.scenario]))


def _entries(matrix: sparse.csr_array, rows: Ints) -> Ints:
    return gather_ranges(matrix.indptr[rows], matrix.indptr[rows + 1])[1]
