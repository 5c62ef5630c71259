"""The energy of one snapshot of the six-bus year, summed over every set of outages and every cascade."""

from functools import cache

import numpy as np

from tests.oracle import ExactRisk
from tests.reference_year import reference_year

ROW = 2  # the one in which the intact grid already sheds


@cache
def _solved():
    return ExactRisk(reference_year("frequent").at(ROW))


def exact_mw(per_hour, standing, threshold_mw, restoration_hours):
    """Waiting and cascades together, per hour."""
    states = _solved()
    is_open, shed_mw, (_, at_limit, ramp_start) = states.is_open, states.shed_mw, states.model.curves

    def counted(loss_mw):
        return np.where(loss_mw.round(6) >= max(threshold_mw, 1e-6), loss_mw, 0)

    phi = np.where(is_open, 1, at_limit * np.clip((states.loading - ramp_start) / (1 - ramp_start), 0, 1))
    ends_in = np.eye(len(is_open))
    for state in reversed(range(len(is_open))):  # its successors all come later
        ends_in[state] = np.where(is_open, phi[state], 1 - phi[state]).prod(axis=1) @ ends_in
    total_mw = 0.0
    for state, chance in enumerate(np.where(is_open, standing, 1 - standing).prod(axis=1)):
        closed = np.flatnonzero(~is_open[state])
        first = state | 1 << closed
        cascades_mw = (ends_in[first] * counted(shed_mw - shed_mw[first, None])).sum(axis=1)
        waiting_mw = counted(shed_mw[state] - shed_mw[0])
        total_mw += chance * (waiting_mw + restoration_hours * per_hour[closed] @ cascades_mw)
    return total_mw
