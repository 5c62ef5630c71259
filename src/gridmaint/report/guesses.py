"""The few figures that the answer hangs on, in words for whoever signs, and which of them nobody gave."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.wording import counted
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.numbers import amount, number, span
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR


class Guess(NamedTuple):
    topic: str
    text: str
    is_placeholder: bool = False  # in part at least


def guesses(
    settings: Study, derived: Mapping[str, str | float], catalogue: Catalogue, plan: list[int]
) -> Iterator[Guess]:
    """A range covers the assets and the scenarios. `derived` is the summary's `derived_settings`."""
    if catalogue.grid is None:
        yield Guess("Cascades", "Losses and chances of failure are the other simulator’s.")
        return

    def is_guessed(*endings: str) -> bool:
        return any(name.endswith(endings) for name in derived)

    def over_cases(values: Callable[[Catalogue], Floats]) -> str:
        return span(np.concatenate([values(case.catalogue) for case in catalogue.cases]), 2)

    if settings.year:
        rates = over_cases(lambda case: case.outages.per_hour * HOURS_PER_YEAR if case.outages else _NONE)
        hours = over_cases(lambda case: case.outages.repair_hours if case.outages else _NONE)
        outages = f"A branch fails {rates} times a year, and takes {hours} hours to mend."
    else:
        chance = over_cases(lambda case: 100 * case.curves.random if case.curves else _NONE)
        outages = f"A branch fails at random in {chance}% of a cascade’s stages."
    yield Guess("Outages", outages, is_guessed(".random", ".outages_per_year", ".repair_hours"))
    if is_guessed("ageing.shape", "ageing.scale_years"):
        yield Guess("Ageing", "Outages rise with age by an assumed curve.", is_placeholder=True)
    chance = over_cases(lambda case: 100 * case.curves.at_limit if case.curves else _NONE)
    yield Guess(
        "Overload", f"A branch at its rating trips with a chance of {chance}%.", is_guessed(".at_limit")
    )
    if plan:
        actions = catalogue.candidates[plan]
        failures = over_cases(lambda case: 100 * case.actions.random_factor[actions])
        trips = over_cases(lambda case: 100 * case.actions.overload_factor[actions])
        effect = f"It leaves {failures}% of an asset’s own failures, and {trips}% of its trips on overload."
        yield Guess("The work", effect, is_guessed(".random_factor", ".overload_factor"))
    yield Guess("Ratings", ratings(settings, derived))
    yield _demand(catalogue, settings)
    if settings.year:
        hours = over_cases(lambda case: np.array([case.restoration_hours]))
        restored = f"Supply is back {hours} hours after a cascade."
        yield Guess("Restoring", restored, is_guessed(".restoration_hours"))


def ratings(settings: Study, derived: Mapping[str, str | float]) -> str:
    margin, rule = number(float(derived["ratings.margin"])), derived["ratings.rule"]
    variants = [settings.under(name).ratings for name in settings.scenarios] or [settings.ratings]
    if rule == "file":
        sets = " or ".join(sorted({each.set for each in variants}))
        text = f"Set {sets} of the case, and at least {margin} times the base flow"
    else:
        basis = "the base flow" if rule == "base_flow" else "the worst flow with one branch out"
        floor_mw = amount(round(float(derived["ratings.floor_mw"]), 1))
        text = f"Not the case’s: {margin} times {basis}, and at least {floor_mw} MW"
    return f"{text}; they differ by scenario." if len(set(variants)) > 1 else f"{text}."


def _demand(catalogue: Catalogue, settings: Study) -> Guess:
    if not settings.year:
        return Guess("Demand", "The case’s one operating point.")
    timeline = catalogue.timeline
    assert timeline is not None
    if len(timeline) == 1:
        return Guess("Demand", "One operating point, all year.", is_placeholder=not settings.year.demand)
    peak = f"a peak of {number(timeline.demand_mw.max(), 3)} MW"
    if timeline.generic:
        return Guess("Demand", f"A generic shape through the year, with {peak}.", is_placeholder=True)
    return Guess("Demand", f"{counted(len(timeline), 'snapshot')}, with {peak}.")


_NONE = np.zeros(0)
