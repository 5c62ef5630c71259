"""Why a branch opened, in the words of a told cascade."""

from gridmaint.cascade.paths import FALSE_TRIP, INSTANT_TRIP, STUCK_BREAKER


def why_it_opened(cause: int, stuck: int, loading: float | None, struck: str) -> str:
    """`stuck` is the branch whose breaker stuck. `struck` is what is said of a cascade's first fault."""
    if cause == STUCK_BREAKER:
        return f"opens because a breaker of branch {stuck} is stuck"
    if cause == FALSE_TRIP:
        return "opens on a false trip of its relay"
    if cause == INSTANT_TRIP:
        return "opens on an instant trip: its overload relay acts before the operator"
    return struck or ("fails at random" if loading is None else f"fails at {loading:.0%} of its rating")
