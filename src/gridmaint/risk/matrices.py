"""The paper's C, P and Q in their working form, and the risk of any plan from them.

Only blackouts and only the ratio Q/P matter. An asset that is neither stressed nor failed in a
cascade contributes the same factor in every stage, so log(Q/P) is a constant times the number of
stages, plus a sparse term. No blackouts-by-assets array is ever formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.base.estimate import Estimate, mean_of, ratio_of

Plan = Sequence[int]
"""Column indices of the matrices. A column is one action on one asset."""
SUMMED = -1
"""In place of a replicate. Such a row is exact, and has the weight of all the draws together."""


@dataclass(frozen=True)
class RiskMatrices:
    """One row for each sampled blackout, one column for each thing that could be done."""

    samples: int  # N: independent replicates, those without a blackout included
    replicate: Ints  # per row, rising, below `samples`; rows of one replicate are not independent
    loss_mw: Floats  # per row: C, less any part that summed rows hold
    weight: Floats  # per row: 1 under plain sampling
    stages: Floats  # per row, the quiet last stage included
    # Per column: log(Q/P) of one unstressed stage survived; finite. With `quiet_class`, columns by classes.
    quiet_log_ratio: Floats
    # The sparse term, column by column, rows rising and unique. A value of -inf is a ratio of 0.
    column_start: Ints
    entry_row: Ints
    entry_log_ratio: Floats
    is_waiting: Bools | None = None  # per row of a year: load lost to standing outages, with no cascade
    scenario: Ints | None = None  # per row of a mix of scenarios
    quiet_class: Ints | None = None  # per row, where the quiet ratio differs by scenario or by weather
    heavy_tailed: bool = False  # a year's draws are aimed: what the aim missed comes seldom, and weighs much

    @property
    def columns(self) -> int:
        return len(self.quiet_log_ratio)

    @cached_property
    def weighted_loss_mw(self) -> Floats:
        return self.weight * self.loss_mw

    @cached_property
    def replicate_start(self) -> Ints:
        """The first row of each replicate that has any."""
        return np.flatnonzero(np.diff(self.replicate, prepend=-1))

    @cached_property
    def term(self) -> Ints:
        """Per row: 0 if it is summed, and else its replicate's place among those that have rows, from 1."""
        return np.cumsum(np.diff(self.replicate, prepend=SUMMED) > 0)

    def log_ratio(self, plan: Plan) -> Floats:
        """Per row, the sum of log(Q/P) over the plan."""
        quiet = self.quiet_log_ratio[list(plan)].sum(axis=0)
        total = self.stages * (quiet if self.quiet_class is None else quiet[self.quiet_class])
        for column in plan:
            entries = slice(self.column_start[column], self.column_start[column + 1])
            total[self.entry_row[entries]] += self.entry_log_ratio[entries]
        return total

    def reweighted_loss_mw(self, plan: Plan) -> Floats:
        """Per row, the paper's L."""
        return self.weighted_loss_mw * np.exp(self.log_ratio(plan))

    def per_replicate(self, per_row: Floats) -> Floats:
        """Sums over the rows of each replicate that has any: the independent terms of an estimate."""
        if len(self.replicate_start) == len(per_row):
            return per_row
        return np.add.reduceat(per_row, self.replicate_start)

    @cached_property
    def summed_rows(self) -> int:
        """How many there are. They come first."""
        return int(np.searchsorted(self.replicate, SUMMED, "right"))

    def summed(self, per_row: Floats) -> float:
        """The summed rows' part of a mean, which `per_replicate` leaves out."""
        return float(per_row[: self.summed_rows].sum()) / self.samples

    def drawn(self, per_row: Floats) -> Floats:
        """With the summed rows at 0."""
        return np.where(self.replicate == SUMMED, 0.0, per_row)

    def subset(self, samples: int | None = None, threshold_mw: float = 0.0) -> "RiskMatrices":
        """The matrices of the first `samples` replicates, or of a higher threshold. No row may be summed."""
        assert not self.summed_rows
        samples = self.samples if samples is None else min(samples, self.samples)
        return replace(
            self.where((self.replicate < samples) & (self.loss_mw >= threshold_mw)), samples=samples
        )

    def where(self, keep: Bools) -> "RiskMatrices":
        """The part of the risk that these rows carry."""
        kept_entry = keep[self.entry_row]
        return replace(
            self,
            replicate=self.replicate[keep],
            loss_mw=self.loss_mw[keep],
            weight=self.weight[keep],
            stages=self.stages[keep],
            column_start=np.concatenate([[0], np.cumsum(kept_entry)])[self.column_start],
            entry_row=(np.cumsum(keep) - 1)[self.entry_row[kept_entry]],
            entry_log_ratio=self.entry_log_ratio[kept_entry],
            is_waiting=None if self.is_waiting is None else self.is_waiting[keep],
            scenario=None if self.scenario is None else self.scenario[keep],
            quiet_class=None if self.quiet_class is None else self.quiet_class[keep],
        )


def risk_after(matrices: RiskMatrices, plan: Plan) -> Estimate:
    """Blackout risk in MW per draw with `plan` carried out, by reweighting the sample."""
    loss_mw = matrices.reweighted_loss_mw(plan)
    drawn_mw, summed_mw = matrices.per_replicate(loss_mw), matrices.summed(loss_mw)
    return mean_of(drawn_mw, matrices.samples, heavy_tailed=matrices.heavy_tailed, exact=summed_mw)


def risk_before(matrices: RiskMatrices) -> Estimate:
    """Blackout risk in MW per draw with nothing maintained."""
    return risk_after(matrices, ())


def gain(matrices: RiskMatrices, plan: Plan, against: Plan = ()) -> Estimate:
    """What `plan` gains over `against`, in MW per draw, with a paired error."""
    drawn_mw, summed_mw = gains_mw(matrices, plan, against)
    return mean_of(drawn_mw, matrices.samples, heavy_tailed=matrices.heavy_tailed, exact=summed_mw)


def reduction(matrices: RiskMatrices, plan: Plan, against: Plan = ()) -> Estimate:
    """What `plan` gains over `against`, as a fraction of the unmaintained risk, with a paired error."""
    (drawn_mw, summed_mw), loss_mw = gains_mw(matrices, plan, against), matrices.weighted_loss_mw
    return ratio_of(
        drawn_mw,
        matrices.per_replicate(loss_mw),
        matrices.samples,
        heavy_tailed=matrices.heavy_tailed,
        exact=(summed_mw, matrices.summed(loss_mw)),
    )


def gains_mw(matrices: RiskMatrices, plan: Plan, against: Plan) -> tuple[Floats, float]:
    """The independent terms of a gain, and its exact part."""
    losses_mw = [matrices.reweighted_loss_mw(each) for each in (against, plan)]
    before_mw, after_mw = map(matrices.per_replicate, losses_mw)
    is_rounding = np.isclose(before_mw, after_mw, rtol=1e-14, atol=0)
    return np.where(is_rounding, 0, before_mw - after_mw), matrices.summed(losses_mw[0] - losses_mw[1])
