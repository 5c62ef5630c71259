"""From a plan as a user writes it to actions of the catalogue."""

from collections.abc import Iterable

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.components import find_component


def find_plan(catalogue: Catalogue, names: Iterable[int | str]) -> list[int]:
    """Places in the catalogue's actions, in rising order."""
    actions = sorted({find_action(catalogue, str(each)) for each in names})
    components = catalogue.actions.component[actions]
    if len(twice := components[1:][np.diff(components) == 0]):
        raise GridmaintError(f"component {twice[0]} is given two actions. A plan takes at most one.")
    return actions


def find_action(catalogue: Catalogue, text: str) -> int:
    """The place in the catalogue's actions of `component` or `component:action`."""
    component, action = text.strip(), ""
    if ":" in component and component not in catalogue.name:
        component, action = (part.strip() for part in component.rsplit(":", 1))
    number = find_component(catalogue, component)
    own = {
        catalogue.actions.name[place]: int(place)
        for place in np.flatnonzero(catalogue.actions.component == number)
    }
    matches = [place for name, place in own.items() if not action or name.casefold() == action.casefold()]
    if len(matches) != 1:
        spellings = listing(f"{number}:{name}" if name else str(number) for name in own)
        raise GridmaintError(f"{text.strip()!r} does not name one action. Write one of {spellings}.")
    return matches[0]
