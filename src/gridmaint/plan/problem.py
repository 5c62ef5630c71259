"""One planning problem: losses, what each column does to them, and the limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.plan.choices import Choices
from gridmaint.plan.limits import Limits
from gridmaint.plan.ratios import Ratios, totals
from gridmaint.risk.matrices import Plan, RiskMatrices

TIE = 1e-11  # risks closer than this share of the unmaintained risk are equal; rounding is far below it


@dataclass(frozen=True)
class Problem:
    """Minimise the sum of `ratios.after(loss_mw, plan)` within `limits`."""

    loss_mw: Floats  # per row, its part of the unmaintained risk
    ratios: Ratios
    limits: Limits

    @classmethod
    def of(cls, matrices: RiskMatrices, choices: Choices) -> "Problem":
        """Many blackouts take the same course, so the problem has fewer rows than the matrices."""
        ratios, merged_row = Ratios.of(matrices).narrowed(np.arange(matrices.columns))
        return cls(
            totals(merged_row, matrices.weighted_loss_mw) / matrices.samples, ratios, Limits.of(choices)
        )

    @cached_property
    def tie_mw(self) -> float:
        return TIE * float(self.loss_mw.sum())

    def risk_mw(self, plan: Plan) -> float:
        return float(self.ratios.after(self.loss_mw, plan).sum())

    def narrowed(self, columns: Ints) -> "Problem":
        """The same problem over just `columns`, which rise and include the required ones."""
        ratios, merged_row = self.ratios.narrowed(columns)
        return Problem(totals(merged_row, self.loss_mw), ratios, self.limits.narrowed(columns))

    def margins_mw(self, plan: Plan) -> Floats:
        """Per column, what it gains in its asset's place, with the rest of `plan` as it is."""
        ratios, (new, old) = self.ratios, self.limits.beside(plan)
        left_mw = ratios.after(self.loss_mw, plan)
        gain_mw = ratios.gain_mw(left_mw)
        gain_mw[new] = -ratios.undoing.gain_mw(left_mw)[old]
        if (is_other := new != old).any():
            gain_mw[new[is_other]] += ratios.exchanges(old[is_other], new[is_other]).gain_mw(left_mw)
        return gain_mw

    def idle_column(self, plan: Plan) -> int | None:
        """The last optional column of `plan` without which the risk is no higher, if there is one."""
        rise_mw = -self.ratios.undoing.gain_mw(self.ratios.after(self.loss_mw, plan))
        is_idle = (rise_mw <= self.tie_mw) & ~self.limits.required
        return next((column for column in reversed(plan) if is_idle[column]), None)
