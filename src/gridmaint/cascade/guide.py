"""What a pilot run has learnt about where large blackouts come from.

A guide only decides where the effort goes. The weights undo whatever it does, so a poor guide costs
time and never biases an estimate. `gridmaint.cascade.rare` makes guides and samples with them.

The payoff of a cascade is its loss, faded out below the aim. The worth of a state is the payoff to
expect from it. A guide holds a model of that worth, and how much effort each unit of it deserves.
"""

from typing import Any, NamedTuple

from gridmaint.base.arrays import Bools, Floats, Ints


class EventTree(NamedTuple):
    """The likely beginnings of cascades, solved once and for all. The fields are those of a `Tree`.

    No weight is taken from it, so it serves the maintained grid too. Node 0 is the intact grid.
    """

    parent: Ints
    depth: Ints
    shed_mw: Floats
    by_highs: Bools
    failed_start: Ints
    failed_branch: Ints
    stressed_start: Ints
    stressed_branch: Ints
    stressed_loading: Floats
    plan_ratio: Floats
    worth_mw: Floats


class Guide(NamedTuple):
    """Arrays run over the branches in service, by index, unless they say otherwise."""

    aim_mw: float
    first_worth_mw: Floats  # of the state after this branch alone has failed; above zero
    # A state's score is the sum of these three. Its worth rises with the score, up to shed + scale.
    open_score: Floats
    stress_score: Floats  # per unit of probability that the branch overloads
    feature_score: Floats  # per feature of the state as a whole
    scale_mw: float
    overload_tilt: Floats  # branches by 2: added log odds of overloading, at a very low and a very high score
    effort: float  # paths to follow, per unit of weight times a power of the worth
    least_effort: float  # further paths per unit of weight, however little they promise
    rows_per_mw: float  # paths to store per unit of weight times loss, whatever the aim
    most_children: int  # 1 never splits
    # Only `auto` changes the rest.
    random_synergy: float = 8.0  # a failure is worth this much more in a weakened grid than in the intact one
    settled_share: float = 0.0  # of the load already shed, the share that going on should not change
    likely_plan: Bools | None = None  # the branches that a plan is expected to maintain
    remaining_share: float = 0.0  # of the payoff, under that plan
    event_tree: EventTree | None = None

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        return {"event_tree" if name == "atlas" else name: value for name, value in fields.items()}
