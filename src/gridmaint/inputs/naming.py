"""From a plan as a user writes it to actions of the catalogue."""

import re
from collections.abc import Iterable

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.base.wording import listing
from gridmaint.inputs.ageing import Booking
from gridmaint.inputs.catalogue import Catalogue, HorizonCatalogue


def find_plan(catalogue: Catalogue, names: Iterable[int | str]) -> list[int]:
    """Places in the catalogue's actions, in rising order."""
    texts = [str(each) for each in names]
    try:
        actions = sorted({find_action(catalogue, text) for text in texts})
    except GridmaintError as error:
        if not any(re.search(r"@\s*\d+\s*$", text) for text in texts):
            raise
        raise GridmaintError(f"{error} A year after an @ needs a study with a `horizon`.") from error
    _refuse_two_actions(catalogue, actions)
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


def find_programme(catalogue: HorizonCatalogue, names: Iterable[int | str]) -> list[Booking]:
    """Jobs such as `4:replace@2`, in rising order. With no year, a job is in the first."""
    jobs = sorted({_find_job(catalogue, str(each)) for each in names})
    _refuse_two_actions(catalogue, [job.action for job in jobs])
    return jobs


def _find_job(catalogue: HorizonCatalogue, text: str) -> Booking:
    """A name may hold an @ itself."""
    try:
        return Booking(find_action(catalogue, text), 0)
    except GridmaintError:
        if "@" not in text:
            raise
    action, year = (part.strip() for part in text.rsplit("@", 1))
    if not year.isdecimal() or not 1 <= int(year) <= len(catalogue.discount):
        raise GridmaintError(
            f"{text.strip()!r} names no year of the horizon. After the @, write a number from 1 to "
            f"{len(catalogue.discount)}."
        )
    return Booking(find_action(catalogue, action), int(year) - 1)


def _refuse_two_actions(catalogue: Catalogue, actions: list[int]) -> None:
    assets = catalogue.actions.asset[actions]
    if len(twice := assets[1:][np.diff(assets) == 0]):
        raise GridmaintError(
            f"asset {catalogue.assets[twice[0]].key} is given two actions. A plan takes at most one."
        )
