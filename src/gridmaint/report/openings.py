"""Why a branch opened, in the words of a told cascade."""

from gridmaint.assets.inventory import Inventory
from gridmaint.base.asset_numbers import GROUP
from gridmaint.cascade.paths import FALSE_TRIP, INSTANT_TRIP, STUCK_BREAKER


def why_it_opened(assets: Inventory, cause: int, stuck: int, loading: float | None, event: int) -> str:
    """`stuck` is the branch whose breaker stuck, and `event` the one that began the cascade, or 0."""
    at = "" if loading is None else f" at {loading:.0%} of its rating"
    if cause == STUCK_BREAKER:
        return f"opens, as the breaker of branch {stuck} sticks"
    if cause == FALSE_TRIP:
        return "is tripped by its own relay, in error"
    if cause == INSTANT_TRIP:
        return f"is tripped at once by its overload relay{at}"
    if at:
        return f"fails{at}"
    return f"faults with {assets[event].key}" if event > GROUP else "faults" if event else "fails at random"
