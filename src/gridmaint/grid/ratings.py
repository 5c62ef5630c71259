"""Branch limits, by one of the rating rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import HasNotices, Notice, note
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.grid.labels import branch_index
from gridmaint.grid.lodf import single_outage_flows
from gridmaint.grid.model import Grid
from gridmaint.settings import grid as settings

# A branch that carries nothing, under a floor of 0, would otherwise have a loading of 0 / 0.
LEAST_LIMIT_MW = 1e-6


@dataclass(frozen=True)
class BranchRatings(HasNotices):
    """A limit for each branch in service, and how it came about."""

    limit_mw: Floats  # positive, at least the base flow, and infinite for no limit
    rule: str  # never "auto"
    margin: float
    floor_mw: float
    raised: tuple[int, ...]  # numbers of the branches whose given rating was too low for their base flow
    notices: tuple[Notice, ...]


def rate_branches(
    grid: Grid, ratings: settings.Ratings, override_mw: Mapping[int, float] = MappingProxyType({})
) -> BranchRatings:
    """Apply a rating rule. Ratings in `override_mw`, by branch number, hold under every rule."""
    branches = grid.branches
    rule: str = ratings.rule
    notices = []
    if rule == "auto":
        rule = "file" if np.isfinite(branches.file_rating_mw).any() else "base_flow"
        reason = "has branch ratings" if rule == "file" else "has no branch ratings"
        notices.append(note("rating_rule", f"The case {reason}, so the rating rule is `{rule}`."))
    margin = settings.DEFAULT_MARGIN[rule] if ratings.margin is None else ratings.margin
    floor_mw = _default_floor_mw(grid, rule) if ratings.floor_mw is None else ratings.floor_mw

    given_mw = branches.file_rating_mw.copy() if rule == "file" else np.full(len(branches), np.nan)
    for number, rating_mw in override_mw.items():
        if not rating_mw > 0:
            raise GridmaintError(
                f"branch {number}: a rating of {rating_mw:g} MW is no use. Give one above 0."
            )
        given_mw[branch_index(grid, number)] = rating_mw
    flow_mw = np.abs(branches.base_flow_mw)
    needed_mw = margin * flow_mw
    by_rule_mw = margin * worst_flow_mw(grid) if rule == "n_minus_1" else needed_mw
    limit_mw = np.where(np.isnan(given_mw), np.maximum(by_rule_mw, floor_mw), np.maximum(given_mw, needed_mw))
    raised = tuple(branches.number[given_mw < needed_mw].tolist())

    if rule == "file":
        if unlimited := np.count_nonzero(np.isinf(limit_mw)):
            notices.append(
                note(
                    "unrated_branches",
                    f"No rating, and so no overload, on {counted(unlimited, 'branch')} of {len(branches):,}.",
                )
            )
        if floor_mw:
            notices.append(
                note("unused_rating_setting", "`floor_mw` has no effect under the rating rule `file`.")
            )
        floor_mw = 0.0
    else:
        if ratings.set != "A":
            notices.append(
                note("unused_rating_setting", f"`set` has no effect under the rating rule `{rule}`.")
            )
        basis = "its base flow" if rule == "base_flow" else "its worst flow with at most one branch out"
        notices.append(
            note(
                "rating_rule",
                f"Each branch is rated at {margin:g} times {basis}, and at least {megawatts(floor_mw)}.",
            )
        )
    if override_mw:
        notices.append(
            note(
                "ratings_given", f"The asset table sets the rating of {counted(len(override_mw), 'branch')}."
            )
        )
    if raised:
        notices.append(
            note(
                "ratings_raised",
                f"Raised the rating of {counted(len(raised), 'branch')} to {margin:g} times the base flow: "
                f"{listing(raised, most=30)}.",
            )
        )
    return BranchRatings(np.maximum(limit_mw, LEAST_LIMIT_MW), rule, margin, floor_mw, raised, tuple(notices))


def worst_flow_mw(grid: Grid) -> Floats:
    """Each branch's largest flow, over the base case and every single outage that splits nothing."""
    worst_mw = np.abs(grid.branches.base_flow_mw)
    for _, after_mw, _ in single_outage_flows(grid, grid.branches.base_flow_mw):
        worst_mw = np.maximum(worst_mw, np.abs(after_mw).max(axis=1))
    return worst_mw


def _default_floor_mw(grid: Grid, rule: str) -> float:
    share_mw = settings.DEFAULT_FLOOR_SHARE_OF_DEMAND * float(grid.buses.demand_mw.sum())
    return 0.0 if rule == "file" else min(share_mw, settings.DEFAULT_FLOOR_CAP_MW)
