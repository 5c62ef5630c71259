"""The wording of lists and amounts in messages."""

from collections.abc import Iterable
from typing import SupportsInt


def listing(items: Iterable[object], most: int = 10) -> str:
    """Items for a sentence: `1, 2 and 3`, or the first few and a count of the rest."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def counted(count: SupportsInt, noun: str) -> str:
    """`1 branch`, `2 branches`."""
    ending = "" if int(count) == 1 else "es" if noun.endswith(("s", "ch")) else "s"
    return f"{int(count):,} {noun}{ending}"


def megawatts(value_mw: float) -> str:
    """`8,550.0 MW`, or four digits for a feeder's `3.715 MW`."""
    return f"{value_mw:,.1f} MW" if abs(value_mw) >= 100 else f"{value_mw:.4g} MW"
