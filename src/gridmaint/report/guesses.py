"""The few figures that the answer hangs on, in words for whoever signs, and which of them nobody gave."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.wording import counted
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, YearCatalogue
from gridmaint.report.numbers import amount, number, span
from gridmaint.settings.study import Study
from gridmaint.settings.values import is_given
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.year.timeline import Timeline


class Guess(NamedTuple):
    topic: str
    text: str
    is_placeholder: bool = False  # in part at least


def guesses(
    settings: Study, derived: Mapping[str, str | float], catalogue: Catalogue, plan: list[int]
) -> Iterator[Guess]:
    """A range covers the assets and the scenarios. `derived` is the summary's `derived_settings`."""
    if not isinstance(catalogue, GridCatalogue):
        yield Guess("Cascades", "Losses and chances of failure are the other simulator’s.")
        return

    def is_guessed(*endings: str) -> bool:
        return any(name.endswith(endings) for name in derived)

    scenarios = catalogue.scenarios
    if isinstance(catalogue, YearCatalogue):
        rates = _range(each.failures.outages.per_hour * HOURS_PER_YEAR for each in catalogue.scenarios)
        hours = _range(each.failures.outages.repair_hours for each in catalogue.scenarios)
        outages = f"A branch fails {rates} times a year, and takes {hours} hours to mend."
    else:
        chance = _range(100 * each.failures.curves.random for each in scenarios)
        outages = f"A branch fails at random in {chance}% of a cascade’s stages."
    yield Guess("Outages", outages, is_guessed(".random", ".outages_per_year", ".repair_hours"))
    if is_guessed("ageing.shape", "ageing.scale_years"):
        yield Guess("Ageing", "Outages rise with age by an assumed curve.", is_placeholder=True)
    chance = _range(100 * each.failures.curves.at_limit for each in scenarios)
    yield Guess(
        "Overload", f"A branch at its rating trips with a chance of {chance}%.", is_guessed(".at_limit")
    )
    if plan:
        actions = catalogue.candidates[plan]
        failures = _range(100 * each.effects.random_factor[actions] for each in scenarios)
        trips = _range(100 * each.effects.overload_factor[actions] for each in scenarios)
        effect = f"It leaves {failures}% of an asset’s own failures, and {trips}% of its trips on overload."
        yield Guess("The work", effect, is_guessed(".random_factor", ".overload_factor"))
    yield Guess("Ratings", ratings(settings, derived))
    if not isinstance(catalogue, YearCatalogue):
        yield Guess("Demand", "The case’s one operating point.")
        return
    yield _demand(catalogue.timeline, settings)
    hours = _range(np.array([each.restoration_hours]) for each in catalogue.scenarios)
    yield Guess(
        "Restoring", f"Supply is back {hours} hours after a cascade.", is_guessed(".restoration_hours")
    )


def _range(by_scenario: Iterable[Floats]) -> str:
    return span(np.concatenate(list(by_scenario)), 2)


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


def _demand(timeline: Timeline, settings: Study) -> Guess:
    if len(timeline) == 1:
        return Guess(
            "Demand", "One operating point, all year.", is_placeholder=not is_given(settings, "year.demand")
        )
    peak = f"a peak of {number(timeline.demand_mw.max(), 3)} MW"
    if timeline.generic:
        return Guess("Demand", f"A generic shape through the year, with {peak}.", is_placeholder=True)
    return Guess("Demand", f"{counted(len(timeline), 'snapshot')}, with {peak}.")
