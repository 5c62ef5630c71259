"""The DC power flow of an intact grid, and the shape of its network."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError

_RESIDUAL_MW = 1e-3


def find_islands(bus_count: int, from_index: Ints, to_index: Ints) -> Ints:
    """Each bus's island, counted from 0."""
    links = sparse.coo_array((np.ones(len(from_index)), (from_index, to_index)), shape=(bus_count, bus_count))
    return connected_components(links, directed=False)[1]


class Network:
    """The susceptance matrix, factorised once, with the first bus of each island at angle 0."""

    def __init__(self, bus_count: int, from_index: Ints, to_index: Ints, susceptance_mw: Floats) -> None:
        rows = np.arange(len(from_index))
        incidence = sparse.csc_array(
            (np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.concatenate([from_index, to_index]))),
            shape=(len(rows), bus_count),
        )
        references = np.unique(find_islands(bus_count, from_index, to_index), return_index=True)[1]
        self._free = np.delete(np.arange(bus_count), references)
        self._incidence = incidence[:, self._free].tocsr()
        self._susceptance_mw = susceptance_mw
        self._flow_per_angle = sparse.diags_array(susceptance_mw) @ self._incidence
        matrix = (self._incidence.T @ self._flow_per_angle).tocsc()
        try:
            self._factors = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise GridmaintError("the power flow has no solution") from None

    def flows_mw(self, injection_mw: Floats, shift_rad: Floats) -> Floats:
        """Branch flows for injections that balance in each island. Rows of injections give rows of flows."""
        shift_mw = self._susceptance_mw * shift_rad
        free_mw, by_bus = injection_mw[..., self._free], self._incidence.T
        angle = self._factors.solve((free_mw + by_bus @ shift_mw).T)
        flow_mw = (self._flow_per_angle @ angle).T - shift_mw
        if not np.all(np.abs(by_bus @ flow_mw.T - free_mw.T) < _RESIDUAL_MW):
            raise GridmaintError("the power flow has no solution")
        return np.ascontiguousarray(flow_mw)

    def transfer_factors(self, branches: Ints) -> Floats:
        """Flows (rows) for one MW sent between the ends of each of these branches (columns)."""
        return self._flow_per_angle @ self._factors.solve(self._incidence[branches].T.toarray())
