"""From a plan as a user writes it to actions of the catalogue."""

from collections.abc import Iterable

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.inputs.catalogue import Catalogue


def find_plan(catalogue: Catalogue, names: Iterable[int | str]) -> list[int]:
    """Places in the catalogue's actions, in rising order."""
    actions = sorted({find_action(catalogue, str(each)) for each in names})
    assets = catalogue.actions.asset[actions]
    if len(twice := assets[1:][np.diff(assets) == 0]):
        raise GridmaintError(
            f"asset {catalogue.assets[twice[0]].key} is given two actions. A plan takes at most one."
        )
    return actions


def find_action(catalogue: Catalogue, text: str) -> int:
    """The place in the catalogue's actions of `asset` or `asset:action`. A name may hold a colon itself."""
    try:
        number, action = catalogue.assets.find(text.strip()), ""
    except GridmaintError:
        if ":" not in text:
            raise
        asset, action = (part.strip() for part in text.rsplit(":", 1))
        number = catalogue.assets.find(asset)
    own = {
        catalogue.actions.name[place]: int(place)
        for place in np.flatnonzero(catalogue.actions.asset == number)
    }
    matches = [place for name, place in own.items() if not action or name.casefold() == action.casefold()]
    if len(matches) != 1:
        key = catalogue.assets[number].key
        spellings = listing(f"{key}:{name}" if name else key for name in own)
        raise GridmaintError(f"{text.strip()!r} does not name one action. Write one of {spellings}.")
    return matches[0]
