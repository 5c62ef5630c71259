"""What a pilot run has learnt about where large blackouts come from.

A guide only decides where the effort goes. The weights undo whatever it does, so a poor guide costs
time and never biases an estimate. `gridmaint.cascade.rare` makes guides and samples with them.
"""

from typing import NamedTuple

from gridmaint.arrays import Floats


class Guide(NamedTuple):
    """Arrays run over the branches in service, by index, unless they say otherwise."""

    first_worth_mw: Floats  # the payoff to expect once this branch alone has failed
    # The score of a state, which rises with the payoff to expect from it, is the sum of these three.
    open_score: Floats
    stress_score: Floats
    level_score: Floats  # per feature of the state as a whole
    overload_tilt: Floats  # branches by 2: added log odds of failing, at a very low and a very high score
    aim_mw: float
    scale_mw: float  # the size of a typical blackout among those aimed at
    effort_per_mw: float  # paths to follow, per MW of weighted payoff to expect from them
    least_effort: float  # paths to follow per unit of weight, however little they promise
    rows_per_mw: float  # rows to store, per MW of weighted loss
    aimed_rows_per_mw: float  # further rows, where the loss reaches the aim
    most_children: int  # 1 never splits
