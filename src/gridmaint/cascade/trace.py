"""One cascade from chosen first failures, followed in plain Python for a person to read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.model import CascadeModel
from gridmaint.dispatch.costs import SHED_DECIMALS
from gridmaint.dispatch.highs import solve_with_highs


@dataclass(frozen=True)
class Stage:
    """Some failures, as branch indices, and the state that they leave."""

    failed: Ints
    shed_mw: float
    loading: Floats
    probability: Floats  # of each branch failing next; 0 for those that are open


def solve_outages(model: CascadeModel, outages: Sequence[int] | Ints) -> tuple[float, Floats]:
    """The shed in MW, and each branch's loading, with the branches at these indices open.

    A handful of states takes HiGHS less time than loading the compiled solver would.
    """
    shed_mw, flow_mw = solve_with_highs(model.grid, model.limit_mw, np.asarray(outages, dtype=np.int64))
    return round(shed_mw, SHED_DECIMALS) + 0.0, np.abs(flow_mw) / model.limit_mw


def trace_cascade(
    model: CascadeModel, tripped: Sequence[int], seed: int, standing: Sequence[int] = ()
) -> Iterator[Stage]:
    """The stages after `tripped` fail with `standing` already out. Both hold branch indices."""
    rng, failed = np.random.default_rng(seed), np.unique(tripped)
    is_open = np.isin(np.arange(len(model.limit_mw)), standing)
    while len(failed):
        is_open[failed] = True
        shed_mw, loading = solve_outages(model, np.flatnonzero(is_open))
        probability = np.where(is_open, 0, model.curves.probability(loading))
        yield Stage(failed, shed_mw, loading, probability)
        failed = np.flatnonzero(rng.random(len(probability)) < probability)
