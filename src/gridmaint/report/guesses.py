"""The few figures that the answer hangs on, where each came from, and the ways of failing that it lacks."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, HorizonCatalogue, YearCatalogue
from gridmaint.report.amounts import money
from gridmaint.report.numbers import amount, number, percent, span
from gridmaint.report.text import shortened
from gridmaint.settings.horizon import Horizon
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR, WeatherSettings
from gridmaint.store.summary import Summary
from gridmaint.year.timeline import Timeline

WAYS_OF_FAILING = {  # by the topic that tells of each
    "Units": "outages of generating units",
    "Groups": "groups of branches that fail together",
    "Weather": "storms",
    "Protection": "failures of protection",
    "Instant trips": "instant trips",
}
UNDERSTATED = "So the real loss is likely to be higher, and other work may matter more."
FIGURES = {  # by a word of its setting or column. Where a name has two such words, the first here counts
    "units": "units’ outages",
    "groups": "groups’ outages",
    "weather": "storms",
    "outages_per_year": "outage rates",
    "random": "random failures",
    "repair_hours": "repair times",
    "avoidable_share": "the share that work can avoid",
    "stuck": "stuck breakers",
    "false_trip": "false trips",
    "ageing": "ageing",
    "at_limit": "trips on overload",
    "instant_trip": "instant trips",
    "random_factor": "what the work does",
    "restoration_hours": "the time to restore",
}


class Guess(NamedTuple):
    topic: str
    text: str
    figures: tuple[str, ...] = ()  # keys of `FIGURES`
    is_placeholder: bool = False  # in part at least
    mark: str = ""  # where it came from, unless the user gave it


class Basis(NamedTuple):
    """What a study rests on."""

    guesses: list[Guess]
    fitted: str  # which figures came from a log, and which did not
    left_out: str

    @property
    def placeholders(self) -> list[str]:
        return [each.topic.lower() for each in self.guesses if each.is_placeholder]

    @property
    def sources(self) -> str:
        advice = "A placeholder stands in for a figure that nobody gave: set your own before relying on this."
        return f"{self.fitted} {advice if self.placeholders else ''}".strip()


def basis_of(summary: Summary, settings: Study, catalogue: Catalogue) -> Basis:
    """A range covers the assets and the scenarios."""
    if not isinstance(catalogue, GridCatalogue):
        return Basis([Guess("Cascades", "Losses and chances of failure are the other simulator’s.")], "", "")
    work = {
        (job.asset, job.action)
        for job in (summary.programme.jobs if summary.programme else summary.maintained)
    }
    actions = [
        action
        for action in catalogue.candidates.tolist()
        if (catalogue.asset_of(action).key, catalogue.actions.name[action]) in work
    ]
    found = list(_guesses(settings, summary.provenance.derived_settings, catalogue, actions))
    outages: dict[str, int] = {}
    for name, count in settings.fitted.outages.items():
        figure = next((word for word in FIGURES if word in name.split(".")), name)
        outages[figure] = outages.get(figure, 0) + count
    missing = [way for topic, way in WAYS_OF_FAILING.items() if topic not in (each.topic for each in found)]
    left_out = f"The study leaves out {listing(missing)}. {UNDERSTATED}"
    return Basis(
        [each._replace(mark=_mark(each, outages)) for each in found],
        _fitted(found, outages, settings.fitted.log),
        left_out if missing else "",
    )


def _mark(guess: Guess, outages: Mapping[str, int]) -> str:
    is_fitted = [figure in outages for figure in guess.figures]
    if guess.is_placeholder:
        return "part placeholder" if any(is_fitted) else "placeholder"
    return "" if not any(is_fitted) else "fitted" if all(is_fitted) else "partly fitted"


def _fitted(guesses: list[Guess], outages: Mapping[str, int], log: str) -> str:
    """A figure that the study no longer has is passed over."""
    used = [figure for guess in guesses for figure in guess.figures]
    fitted = [
        f"{FIGURES.get(figure) or shortened(figure, 30)} ({counted(count, 'outage')})"
        for figure, count in outages.items()
        if figure in (*used, "avoidable_share") or figure not in FIGURES
    ]
    if not fitted:
        return ""
    assumed = listing((FIGURES[figure] for figure in used if figure not in outages), len(used))
    source = shortened(PurePath(log).name, 40) or "a log of outages"
    return f"Fitted to {source}: {listing(fitted)}." + f" Still assumed: {assumed}." * bool(assumed)


def _guesses(
    settings: Study, derived: Mapping[str, str | float], catalogue: GridCatalogue, actions: list[int]
) -> Iterator[Guess]:
    def guess(topic: str, text: str, *figures: str, also: str = "") -> Guess:
        is_guessed = any(word in (*figures, also) for name in derived for word in name.split("."))
        return Guess(topic, text, figures, is_guessed)

    scenarios = catalogue.scenarios
    if isinstance(catalogue, YearCatalogue):
        rates = _range(each.failures.outages.per_hour * HOURS_PER_YEAR for each in catalogue.scenarios)
        hours = _range(each.failures.outages.repair_hours for each in catalogue.scenarios)
        text = f"A branch fails {rates} times a year, and takes {hours} hours to mend."
        yield guess("Outages", text, "outages_per_year", "repair_hours")
        yield from _ways_of_failing(settings, catalogue)
    else:
        chance = _range(100 * each.failures.curves.random for each in scenarios)
        yield guess("Outages", f"A branch fails at random in {chance}% of a cascade’s stages.", "random")
    ageing = guess("Ageing", "Outages rise with age by an assumed curve.", "ageing")
    if ageing.is_placeholder or (settings.horizon and np.isfinite(catalogue.ranks.oldest_first).any()):
        yield ageing
    chance = _range(100 * each.failures.curves.at_limit for each in scenarios)
    yield guess("Overload", f"A branch at its rating trips with a chance of {chance}%.", "at_limit")
    if actions:
        yield guess("The work", _effect(catalogue, actions), "random_factor", also="overload_factor")
    yield Guess("Ratings", ratings(settings, derived))
    if not isinstance(catalogue, YearCatalogue):
        yield Guess("Demand", "The case’s one operating point.")
        return
    yield _demand(catalogue.timeline, settings)
    hours = _range(np.array([each.restoration_hours]) for each in catalogue.scenarios)
    yield guess("Restoring", f"Supply is back {hours} hours after a cascade.", "restoration_hours")
    if isinstance(catalogue, HorizonCatalogue) and settings.horizon:
        yield from _over_the_years(settings.horizon, catalogue)


def _over_the_years(horizon: Horizon, catalogue: HorizonCatalogue) -> Iterator[Guess]:
    per_mwh, most = (
        money(each, catalogue.currency)
        for each in (catalogue.value_of_lost_load, catalogue.failure_cost.max())
    )
    besides = f"up to {most}" if catalogue.failure_cost.any() else "nothing"
    yield Guess("Money", f"A lost MWh costs {per_mwh}, and a failure {besides} besides.")
    growth = horizon.demand_growth
    trend = (
        f"{'grows' if growth > 0 else 'falls'} by {percent(abs(growth))} a year"
        if growth
        else "stays as it is"
    )
    years = f"{counted(horizon.years, 'year')}, with work in the first {horizon.work_years}"
    yield Guess("Horizon", f"{years}, discounted at {percent(horizon.discount_rate)}. Demand {trend}.")


def _ways_of_failing(settings: Study, catalogue: YearCatalogue) -> Iterator[Guess]:
    variants = [settings.under(name) for name in settings.scenarios] or [settings]
    if units := [each.unavailability for each in catalogue.scenarios if each.unavailability is not None]:
        count, shares = max(map(np.count_nonzero, units)), _range(100 * each[each > 0] for each in units)
        text = f"{counted(count, 'generating unit')} can fail, and one is out {shares}% of the time."
        yield Guess("Units", text, ("units",))
    if groups := catalogue.assets.groups:
        outages = [each.failures.groups.outages for each in catalogue.scenarios]
        rates = _range(each.per_hour * HOURS_PER_YEAR for each in outages)
        hours = _range(each.repair_hours for each in outages)
        text = (
            f"{counted(len(groups), 'group')} of branches: one fails {rates} times a year, for {hours} hours."
        )
        yield Guess("Groups", text, ("groups",))
    kinds: dict[str, list[WeatherSettings]] = {}
    for name, kind in (pair for each in variants if each.year for pair in each.year.weather.items()):
        kinds.setdefault(name, []).append(kind)
    if kinds:
        yield Guess("Weather", f"{listing(map(_weather, kinds, kinds.values()), 2)}.", ("weather",))
    if chances := [each.failures.protection for each in catalogue.scenarios if each.failures.protection]:
        stuck, false_trip = (_range(100 * each for each in figure) for figure in zip(*chances, strict=True))
        text = (
            f"At a fault, {stuck}% of its breakers stick, and {false_trip}% of the branches beside it trip."
        )
        yield Guess("Protection", text, ("stuck", "false_trip"))
    if loadings := [each.failure.instant_trip for each in variants if each.failure.instant_trip]:
        text = f"A branch opens at once above {span(100 * np.array(loadings))}% of its rating."
        yield Guess("Instant trips", text, ("instant_trip",))


def _weather(name: str, by_scenario: list[WeatherSettings]) -> str:
    hours = span(np.array([each.hours_per_year or 0 for each in by_scenario]))
    shares = span(np.array([100 * (each.share_of_failures or 0) for each in by_scenario]), 2)
    where = " of its areas" * any(each.areas for each in by_scenario)
    return f"“{shortened(name, 12)}” brings {shares}% of the failures{where} in {hours} hours a year"


def _effect(catalogue: GridCatalogue, actions: list[int]) -> str:
    """Only a branch trips on overload."""
    effects = [each.effects for each in catalogue.scenarios]
    failures = _range(100 * each.random_factor[actions] for each in effects)
    text = f"It leaves {failures}% of an asset’s own failures"
    if of_branches := [action for action in actions if catalogue.asset_of(action).branch is not None]:
        trips = _range(100 * each.overload_factor[of_branches] for each in effects)
        text += f", and {trips}% of a branch’s trips on overload"
    if isinstance(catalogue, HorizonCatalogue):
        lasts = catalogue.outlooks[catalogue.heaviest].lasts_years[actions]
        ending = np.isfinite(lasts)
        text += (
            f", for {span(lasts[ending])} years{' or for ever' * (not ending.all())}"
            if ending.any()
            else ", for ever"
        )
    return f"{text}."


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
        has_table = bool(settings.year and settings.year.demand)
        return Guess("Demand", "One operating point, all year.", is_placeholder=not has_table)
    peak = f"a peak of {number(timeline.demand_mw.max(), 3)} MW"
    if timeline.generic:
        return Guess("Demand", f"A generic shape through the year, with {peak}.", is_placeholder=True)
    return Guess("Demand", f"{counted(len(timeline), 'snapshot')}, with {peak}.")
