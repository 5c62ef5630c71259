"""All that decides how cascades unfold."""

from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.cascade.failure import FailureCurves
from gridmaint.grid.model import Grid


@dataclass(frozen=True)
class CascadeModel:
    """A grid with a limit and a failure curve for each branch."""

    grid: Grid
    limit_mw: Floats
    curves: FailureCurves

    @property
    def base_loading(self) -> Floats:
        return np.abs(self.grid.branches.base_flow_mw) / self.limit_mw
