"""A user's words, cut to fit, and the words for assets and notices."""

import unicodedata
from bisect import bisect_right
from itertools import accumulate

from gridmaint.assets.inventory import Identity
from gridmaint.base.notices import Notice

JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and in Indic scripts
LEFT_TO_RIGHT = "\u200e"  # keeps Arabic or Hebrew from drawing the numbers beside it into its own direction


def gravity(notice: Notice) -> str:
    return "Serious warning" if notice.severity == "critical" else "Warning"


def whereabouts(asset: Identity) -> str:
    """What finds an asset beside its title: `branch 7, T4, buses 3-13, circuit 1`."""
    if asset.kind == "component":
        return "" if asset.title == asset.key else f"component {asset.key}"
    if asset.kind == "group":
        return f"group of {asset.place}"
    return f"{'branch ' * (asset.kind != 'protection')}{asset.key}, {asset.place}"


def shortened(text: str, most: int) -> str:
    """A user's text on one line, and no wider than `most` Latin letters."""
    text = " ".join(text.split())
    # XML forbids control characters, and an override of direction would turn the text around it too.
    kept = [each for each in text if each.isprintable() or each in JOINERS]
    widths = list(accumulate(_width(each) for each in kept))
    short = "".join(kept)
    if kept and widths[-1] > most:
        short = short[: bisect_right(widths, most - 1)].rstrip() + "…"
    if any(unicodedata.bidirectional(each) in ("R", "AL") for each in short):
        return f"{LEFT_TO_RIGHT}{short}{LEFT_TO_RIGHT}"
    return short


def _width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
