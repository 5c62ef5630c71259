"""Outages as spans of rows. A span may begin or end within a row, which then counts in part."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.plan.schedule.problem import Group


class Span(NamedTuple):
    """In rows from 0."""

    start: float
    end: float

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end

    def shares(self, rows: int) -> Floats:
        """How much of each row it covers."""
        first = np.arange(rows)
        return np.maximum(np.minimum(self.end, first + 1) - np.maximum(self.start, first), 0.0)


def shares_by_group(spans: Mapping[int, Span], rows: int) -> dict[Group, Floats]:
    """How much of each row each group, and no other job, is running."""
    shares: dict[Group, Floats] = {}
    for edges in pairwise(sorted({edge for span in spans.values() for edge in span})):
        part = Span(*edges)
        if group := tuple(job for job in sorted(spans) if spans[job].overlaps(part)):
            shares[group] = shares.get(group, 0.0) + part.shares(rows)
    return shares


def window_prices(per_row: Floats, length: float) -> Floats:
    """By first row, the sum over each span of this length that fits."""
    shares = Span(0, length).shares(int(np.ceil(length)))
    return np.correlate(per_row, shares) if len(shares) <= len(per_row) else np.zeros(0)


def mean_shares(rows: int, length: float) -> Floats:
    """How much of each row a span of this length covers, on average over all that fit."""
    shares = Span(0, length).shares(int(np.ceil(length)))
    starts = rows - len(shares) + 1
    return np.convolve(np.full(starts, 1 / starts), shares)
