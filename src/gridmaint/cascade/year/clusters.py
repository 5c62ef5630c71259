"""Clustering like snapshots, so that one of them can be solved for all."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.year.snapshots import Snapshots

FEATURES = 24
LOAD_WEIGHT = 2.0  # a MW of demand changes what can be shed, as well as the flows
NEIGHBOURS = 4


class Clusters(NamedTuple):
    centre: Ints  # positions among the snapshots given
    cluster: Ints  # per snapshot
    nearest: Ints  # per cluster: itself, and its neighbours

    def sums(self, per_snapshot: Floats) -> Floats:
        return np.bincount(self.cluster, per_snapshot).astype(float, copy=False)

    def blend(self, at_centres: Floats) -> Floats:
        """Half a cluster's own value and half its neighbourhood's, as its edges differ from its centre."""
        return (at_centres + sum(at_centres[near] for near in self.nearest.T) / len(self.nearest.T)) / 2

    def carry_over(self, earlier: "Clusters", values: Floats) -> Floats:
        """For each of these clusters, the mean over its snapshots of the values of their earlier clusters."""
        share = 1 / np.bincount(self.cluster)[self.cluster]
        return sparse.csr_array((share, (self.cluster, earlier.cluster))) @ values


def cluster_snapshots(features: Floats, most_clusters: int) -> Clusters:
    """Start where the first feature peaks, and add the snapshot furthest from all centres, again and again.

    So the centres reach the year's extremes, where its risk tends to lie.
    """
    centres, cluster = [int(np.argmax(features[:, 0]))], np.zeros(len(features), dtype=np.int64)
    nearest = _squared(features - features[centres[0]])
    while len(centres) < most_clusters and nearest.max() > 0:
        centres.append(int(np.argmax(nearest)))
        distance = _squared(features - features[centres[-1]])
        cluster[distance < nearest] = len(centres) - 1
        nearest = np.minimum(nearest, distance)
    order = np.argsort(_squared(features[centres, None] - features[centres]), axis=1, kind="stable")
    return Clusters(np.array(centres), cluster, order[:, :NEIGHBOURS])


def table_features(snapshots: Snapshots, rows: Ints) -> Floats:
    """The total demand, and the tables' columns under a random projection, which keeps distances."""
    rng, features = np.random.default_rng(0), np.zeros((len(snapshots.loads.table_mw), FEATURES))
    for table_mw, weight in ((snapshots.loads.table_mw, LOAD_WEIGHT), (snapshots.units.table_mw, 1.0)):
        directions = rng.normal(0, weight / np.sqrt(FEATURES), (table_mw.shape[1], FEATURES))
        features += np.einsum("rc,cf->rf", table_mw, directions)  # BLAS would round by the number of cores
    return np.column_stack([snapshots.timeline.demand_mw[rows], features[rows % len(features)]])


def flow_features(simulator: YearSimulator, rows: Ints, risk: Floats) -> Floats:
    """The total demand, and the flows that the riskiest branches would leave to others if they failed."""
    model = simulator.year
    if model.snapshots.loads.table_mw.shape[1] + model.snapshots.units.table_mw.shape[1] == 1:
        return table_features(model.snapshots, rows)  # that one column sets every flow
    riskiest = np.argsort(-risk, kind="stable")[:FEATURES]
    blocks = np.split(rows, [block[0] for block in model.snapshots.blocks()[1:] if block[0] < len(rows)])
    shift_rad = model.grid.branches.shift_rad
    flows_mw = np.concatenate(
        [model.network.flows_mw(simulator.injections_mw(block), shift_rad)[:, riskiest] for block in blocks]
    )
    features = np.column_stack([model.snapshots.timeline.demand_mw[rows], flows_mw])
    weight = np.sqrt(np.append(risk[riskiest].sum() / 2, risk[riskiest]))
    return features * weight / np.maximum(features.std(axis=0), 1e-6)


def _squared(differences: Floats) -> Floats:
    return np.einsum("...f,...f->...", differences, differences)
