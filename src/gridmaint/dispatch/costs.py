"""What redispatch and shedding cost at each bus."""

import numpy as np

from gridmaint.base.arrays import Floats, Ints, scrambled

SHED_COST = 100.0  # relative to turning a unit up or down
SHED_DECIMALS = 6


def bus_cost(bus_number: Ints) -> Floats:
    """The cost per MW moved: 1, plus up to 1% by splitmix64 of the bus number, so the optimum is unique."""
    bits = scrambled(bus_number.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15))
    return 1 + 0.01 * (bits >> np.uint64(11)) / 2.0**53
