"""Grouping like snapshots into cells, so that one of them can be solved for all."""

from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.year.snapshots import Snapshots

FEATURES = 24
LOAD_WEIGHT = 2.0  # a MW of demand changes what can be shed, as well as the flows
NEIGHBOURS = 4


class Cells(NamedTuple):
    """The first centres, however many, are spread over the whole year's extremes."""

    centre: Ints  # positions among the snapshots given
    cell: Ints  # per snapshot
    distance: Floats  # cells x cells, squared

    def blend(self, at_centres: Floats) -> Floats:
        """Values for every cell from those at the first centres: the mean of the nearest, and the nearest."""
        nearest = np.argsort(self.distance[:, : len(at_centres)], axis=1, kind="stable")[:, :NEIGHBOURS]
        return (at_centres[nearest[:, 0]] + sum(at_centres[near] for near in nearest.T) / len(nearest.T)) / 2


def group_snapshots(snapshots: Snapshots, rows: Ints, most_cells: int) -> Cells:
    """Start from the peak, and add the snapshot furthest from all centres so far, again and again."""
    features = _features(snapshots, rows)
    centres, cell = [int(np.argmax(snapshots.timeline.demand_mw[rows]))], np.zeros(len(rows), dtype=np.int64)
    nearest = _squared(features - features[centres[0]])
    while len(centres) < most_cells and nearest.max() > 0:
        centres.append(int(np.argmax(nearest)))
        distance = _squared(features - features[centres[-1]])
        cell[distance < nearest] = len(centres) - 1
        nearest = np.minimum(nearest, distance)
    return Cells(np.array(centres), cell, _squared(features[centres, None] - features[centres]))


def _features(snapshots: Snapshots, rows: Ints) -> Floats:
    """The total demand, and the tables' columns under a random projection, which keeps distances."""
    rng, features = np.random.default_rng(0), np.zeros((len(snapshots), FEATURES))
    for table_mw, weight in ((snapshots.loads.table_mw, LOAD_WEIGHT), (snapshots.units.table_mw, 1.0)):
        directions = rng.normal(0, weight / np.sqrt(FEATURES), (table_mw.shape[1], FEATURES))
        features += np.einsum("rc,cf->rf", table_mw, directions)  # BLAS would round by the number of cores
    return np.column_stack([features, snapshots.timeline.demand_mw])[rows]


def _squared(differences: Floats) -> Floats:
    return np.einsum("...f,...f->...", differences, differences)
