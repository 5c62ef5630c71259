"""Independent answers: a dispatch by scipy's linprog, and exact risk by enumerating every outage set.

Nothing here shares code with the solver, the sampler or the reweighting.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components


def splitmix64_fraction(seed):
    z = (int(seed) + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return ((z ^ z >> 31) >> 11) / 2**53


class LinprogDispatch:
    """The angle form, with the limits as inequalities."""

    def __init__(self, model, **options):
        self.buses, self.branches, self.limit_mw = model.grid.buses, model.grid.branches, model.limit_mw
        self.options = options
        identity = sparse.eye_array(len(self.buses), format="csr")
        self.incidence = identity[self.branches.from_index] - identity[self.branches.to_index]
        self.moves = sparse.hstack([identity, -identity, identity])
        cost = np.array([1 + 0.01 * splitmix64_fraction(number) for number in self.buses.number])
        self.cost = np.concatenate([cost, cost, 100 * cost, 0 * cost])
        room = np.concatenate([self.buses.headroom_mw, self.buses.generation_mw, self.buses.demand_mw])
        self.bounds = np.array([(0, most) for most in room] + [(-np.inf, np.inf)] * len(cost))

    def __call__(self, outages):
        """The shed and the flows in MW, with the branches at these indices open."""
        return self.by_bus(outages)[:2]

    def by_bus(self, outages, shifters=1.0):
        """Those, and each bus's shed and generation."""
        buses = len(self.buses)
        susceptance = self.branches.susceptance_mw.copy()
        susceptance[list(outages)] = 0
        flow = sparse.diags_array(susceptance / 100) @ self.incidence  # angles are in centiradians
        shift = shifters * susceptance * self.branches.shift_rad
        limited = np.flatnonzero(np.isfinite(self.limit_mw))
        rows = sparse.hstack([sparse.csr_array((len(limited), 3 * buses)), flow[limited]])
        # With no reference angle an island can drift, and HiGHS then gives up now and then.
        closed, bounds = abs(self.incidence[np.flatnonzero(susceptance)]), self.bounds.copy()
        _, island = connected_components(closed.T @ closed)
        bounds[3 * buses + np.unique(island, return_index=True)[1]] = 0
        result = linprog(
            self.cost,
            A_ub=sparse.vstack([rows, -rows]),
            b_ub=np.concatenate([(self.limit_mw + shift)[limited], (self.limit_mw - shift)[limited]]),
            A_eq=sparse.hstack([self.moves, -self.incidence.T @ flow]),
            b_eq=self.buses.demand_mw - self.buses.generation_mw - self.incidence.T @ shift,
            bounds=bounds,
            options=self.options,
        )
        if result.status == 2 and shifters:
            return self.by_bus(outages, shifters=0.0)
        assert result.status == 0, result.message
        up, down, shed, angle = result.x.reshape(4, buses)
        return round(shed.sum(), 6), flow @ angle - shift, shed, self.buses.generation_mw + up - down


class ExactRisk:
    """Solves all 2^branches states once, then sums over every cascade for any plan."""

    def __init__(self, model):
        self.model, count = model, len(model.limit_mw)
        self.is_open = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
        dispatch = LinprogDispatch(model)
        states = [dispatch(np.flatnonzero(is_open)) for is_open in self.is_open]
        self.shed_mw = np.array([shed_mw for shed_mw, _ in states])
        self.loading = np.array([abs(flow_mw) / model.limit_mw for _, flow_mw in states])

    def __call__(self, plan=(), threshold_mw=0.0, random_factor=0.1, overload_factor=0.5):
        """The risk in MW with these branch numbers maintained."""
        random, at_limit, ramp_start = self.model.curves
        maintained = np.isin(self.model.grid.branches.number, plan)
        random = random * np.where(maintained, random_factor, 1)
        at_limit = at_limit * np.where(maintained, overload_factor, 1)
        phi = 1 - (1 - random) * (
            1 - at_limit * np.clip((self.loading - ramp_start) / (1 - ramp_start), 0, 1)
        )
        phi[self.is_open] = 1
        to_come = np.where(self.shed_mw >= threshold_mw, self.shed_mw, 0)
        # A state's own entry is its loss until it is replaced, and its successors all come later.
        for state in reversed(range(len(to_come))):
            to_come[state] = np.where(self.is_open, phi[state], 1 - phi[state]).prod(axis=1) @ to_come
        return to_come[0]
