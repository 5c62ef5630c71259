"""What the outage for work on an asset adds in each snapshot."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate

WINDOWS = "windows"  # the purpose of the prices that choose dates


class Added(NamedTuple):
    """By snapshot. Where their draws are staggered, `over` overstates its error."""

    mwh_per_hour: Floats
    stderr: Floats

    def over(self, hours: Floats) -> Estimate:
        """The energy of so many hours in each snapshot."""
        return Estimate(float(hours @ self.mwh_per_hour), float(np.linalg.norm(hours * self.stderr)))


class Windows(NamedTuple):
    """Of one asset, for every snapshot."""

    added: Added
    own_shed_mw: Floats  # with nothing else out
