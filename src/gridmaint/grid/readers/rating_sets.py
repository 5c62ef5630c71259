"""The choice among the sets of branch ratings in a file: usually normal (A) and emergency (B and C)."""

from collections.abc import Mapping

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import listing
from gridmaint.grid.case import limit_or_infinity, some_branches

_LEAST_SHARE_RATED = 0.1


def chosen_limits_mw(sets_mw: Mapping[str, Floats], chosen: str, notices: list[Notice]) -> Floats:
    """The limits of the chosen set, from each set's ratings as the file writes them."""
    limits_mw = {name: limit_or_infinity(rating_mw) for name, rating_mw in sets_mw.items()}
    filled = [name for name, limit_mw in limits_mw.items() if np.isfinite(limit_mw).any()]
    if chosen not in filled:
        if chosen != "A":
            fix = f"Choose {' or '.join(filled)} in `ratings.set`" if filled else "Leave `ratings.set` out"
            raise GridmaintError(f"has no branch rating in set {chosen}. {fix}.")
        # A few stray values, such as the one in IEEE 300, are no set of ratings.
        if usable := [name for name in filled if np.isfinite(limits_mw[name]).mean() >= _LEAST_SHARE_RATED]:
            notices.append(
                warning(
                    "rating_set_unfilled",
                    f"Rating set A is empty, but the case has ratings in {listing(usable)}. "
                    "Choose a set with `ratings.set`.",
                )
            )
        return limits_mw[chosen]
    others = [name for name in filled if not np.array_equal(limits_mw[name], limits_mw[chosen])]
    choice = f" It has others in {listing(others)}, which `ratings.set` can choose." if others else ""
    notices.append(note("rating_set", f"The case's ratings are read from set {chosen}.{choice}"))
    if (lost := np.isinf(limits_mw[chosen]) & np.isfinite(limits_mw["A"])).any():
        notices.append(
            warning(
                "rating_set_unfilled",
                f"Rating set {chosen} sets no limit for {some_branches(lost)}, though set A does. "
                "Fill the ratings in, in the case or in the asset table.",
            )
        )
    return limits_mw[chosen]
