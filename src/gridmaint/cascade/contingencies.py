"""N-1 security: the single outages that shed load, or overload a branch before the operator acts."""

from typing import NamedTuple

import numpy as np

from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.trace import Narrator
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.dispatch.solver import CHECK_MW
from gridmaint.grid.lodf import single_outage_flows


class Contingency(NamedTuple):
    """Branches go by their indices."""

    branch: int
    shed_mw: float  # after redispatch, beyond what the intact grid sheds
    splits: bool
    overloaded: int | None  # the most loaded branch, if it is over its rating before redispatch
    loading: float


def insecure_outages(model: CascadeModel) -> list[Contingency]:
    """The worst first. They start from the intact grid's solved state, which is within its ratings."""
    narrator, found = Narrator(model), []
    intact = narrator.stand([])
    for out, after_mw, splits in single_outage_flows(model.grid, intact.flow_mw):
        loading = (np.abs(after_mw) - CHECK_MW) / model.limit_mw[:, None]
        worst, highest = loading.argmax(axis=0), loading.max(axis=0)
        # Any other outage leaves the intact dispatch feasible, and so sheds no more than it.
        for place in np.flatnonzero(splits | (highest > 1)):
            branch, is_over = int(out[place]), highest[place] > 1
            shed_mw = round(narrator.stand([branch]).shed_mw - intact.shed_mw, SHED_DECIMALS)
            if shed_mw > 0 or is_over:
                overloaded = int(worst[place]) if is_over else None
                found.append(
                    Contingency(
                        branch, max(shed_mw, 0.0), bool(splits[place]), overloaded, float(highest[place])
                    )
                )
    return sorted(found, key=lambda each: (-each.shed_mw, -round(each.loading, 6), each.branch))
