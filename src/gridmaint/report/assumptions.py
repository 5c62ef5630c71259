"""What a study took as given, in words, from the figures that it really used."""

from collections.abc import Iterator, Mapping
from typing import Any

from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.cascade.failure import YearFailures
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue, YearCatalogue
from gridmaint.report.guesses import ratings
from gridmaint.report.numbers import amount, number, percent, span
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR
from gridmaint.store.summary import Summary


def assumptions(summary: Summary, settings: Study, catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    """Pairs of a topic and a sentence."""
    if (size := summary.grid) is None:
        yield "Cascades", f"{settings.cascades}, with {counted(len(catalogue.assets.number), 'component')}."
    else:
        parts = (
            counted(size.buses, "bus"),
            counted(size.lines, "line"),
            counted(size.transformers, "transformer"),
        )
        yield (
            "Grid",
            f"{settings.case}: {listing(parts)} in service, and {megawatts(size.demand_mw)} of demand.",
        )
        yield "Ratings", ratings(settings, summary.provenance.derived_settings)
    if isinstance(catalogue, YearCatalogue):
        timeline = catalogue.timeline
        when = f" from {timeline.span}" if timeline.span else ""
        demand = (
            f"Demand is {span(timeline.demand_mw)} MW{', by a generic shape' if timeline.generic else ''}."
        )
        yield "The year", f"{counted(len(timeline), 'snapshot')}{when}, scaled to 8,760 hours. {demand}"
    if settings.assets is not None:
        yield "Asset table", settings.assets
    if isinstance(catalogue, GridCatalogue):
        yield from _failures(catalogue)
    if summary.draws_per_year:
        hours = number(settings.failure.stage_hours)
        yield "Time", f"A stage stands for {hours} h, so a year is {number(summary.draws_per_year)} draws."
    if summary.candidates:
        yield "Maintenance", _effect(catalogue)
    yield "Limits", _limits(summary, catalogue)
    event = "Any cascade or outage" if summary.year else "Any draw"
    least = f"{event} that sheds {amount(settings.threshold_mw)} MW or more. Smaller losses count as nothing."
    yield "A blackout", least if settings.threshold_mw else f"{event} that sheds load."


def flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each setting that has a value, under its dotted name."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield prefix + key, value


def _failures(catalogue: GridCatalogue) -> Iterator[tuple[str, str]]:
    failures = catalogue.scenarios[catalogue.heaviest].failures
    is_transformer = catalogue.grid.branches.is_transformer
    for topic, is_kind in (("Lines", ~is_transformer), ("Transformers", is_transformer)):
        if is_kind.any():
            random, at_limit, ramp_start = (values[is_kind] for values in failures.curves)
            start = " to ".join(percent(value) for value in sorted({ramp_start.min(), ramp_start.max()}))
            own = f"In a stage, each fails at random with probability {span(random)}."
            if isinstance(failures, YearFailures):
                per_hour, repair_hours = (values[is_kind] for values in failures.outages)
                own = (
                    f"Each fails {span(per_hour * HOURS_PER_YEAR)} times a year, "
                    f"and takes {span(repair_hours)} hours to mend."
                )
            yield (
                topic,
                f"{own} Overload adds a chance that rises from 0 at {start} of its rating "
                f"to {span(at_limit)} at its rating.",
            )


def _effect(catalogue: Catalogue) -> str:
    if not isinstance(catalogue, GridCatalogue):
        return "Changes each failure probability as the cascade table says."
    effects = catalogue.scenarios[catalogue.heaviest].effects.select(catalogue.candidates)
    repair = span(effects.repair_factor) if isinstance(catalogue, YearCatalogue) else "1"
    return (
        f"Multiplies the chance of a random failure by {span(effects.random_factor)}, "
        f"and that of an overload failure by {span(effects.overload_factor)}."
    ) + ("" if repair == "1" else f" Multiplies the time to mend by {repair}.")


def _limits(summary: Summary, catalogue: Catalogue) -> str:
    choices, text = catalogue.choices, counted(summary.candidates, "candidate")
    if len(catalogue.candidates) > summary.candidates:
        text += f" with {len(catalogue.candidates):,} actions among them, and at most one action each"
    limits = [
        wording.format(amount(limit))
        for wording, limit in (
            ("{} maintained", choices.max_components),
            ("a cost of {}", choices.budget),
            ("{} crew hours", choices.max_crew_hours),
        )
        if limit is not None
    ]
    when = " in the first year" if summary.programme else ""
    text += f". At most {listing(limits)}{when}." if limits else "."
    required = listing(catalogue.assets[number].key for number in sorted(choices.required))
    return f"{text} Required: {required}." if required else text
