"""Showing how a study's files were understood, and refusing what a run would."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from gridmaint.assets import asset_lines, group_lines, unit_lines
from gridmaint.base.errors import blaming
from gridmaint.base.notices import Notice, gravest_first, note_texts, warning_texts
from gridmaint.base.wording import counted, listing, megawatts
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.cli.lookup import CONFIG_FILE, config_to_run, find_config
from gridmaint.grid.check import describe_grid
from gridmaint.grid.labels import branch_label
from gridmaint.inputs.files import YearReading
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.inputs.source import GridSource
from gridmaint.settings.study import Study
from gridmaint.year.read import YearTables

_WIDTH = 100
MOST_OUTAGES_SHOWN, MOST_OUTAGES_NAMED = 15, 200  # of those that shed load, and of those that only overload


def check(case: str | None, config: Path | None) -> None:
    settings, own = config_to_run(case, config), find_config(config)
    for place, name in enumerate(settings.names_to_run):
        with blaming(f"studies.{name}"):
            described = describe_inputs(read_inputs(settings.studies[name]))
        if own is not None and name in own.studies:
            print("\n" * bool(place) + f"With the settings of the study {name} in {config or CONFIG_FILE}.\n")
        print(described)


def describe_inputs(inputs: Inputs) -> str:
    catalogue, source, settings = inputs.catalogue, inputs.source, inputs.settings
    sections, notices = [], list(catalogue.notices)
    if isinstance(source, GridSource):
        grid, scenario = (
            describe_grid(source.reading.grid, source.reading.ratings),
            catalogue.scenarios[catalogue.heaviest],
        )
        sections.append([f"Under the scenario {scenario.name}:", grid] if scenario.name else [grid])
    else:
        sections.append([f"{settings.cascades}: {counted(len(catalogue.assets.number), 'component')}"])
    if settings.assets is not None:
        sections.append([f"assets: {settings.assets}", *asset_lines(source.register)])
    shown: list[YearTables] = []
    for under, each in zip(catalogue.scenarios, inputs.sources, strict=False):
        if (
            isinstance(each, GridSource)
            and isinstance(each.reading, YearReading)
            and isinstance(each.model, YearModel)
        ):
            own, tables = settings.under(under.name) if under.name else settings, each.reading.tables
            sections += [lines for lines in _ways_of_failing(own, each.reading) if lines not in sections]
            if not any(tables is other for other in shown):
                shown.append(tables)
                sections += [table.lines() for table in tables.tables]
                sections.append(_year(each.model, under.name, notices))
    if isinstance(source, GridSource):
        sections.append(list(_security(source.model)))
    for title, texts in (
        ("Assumed or ignored", note_texts(notices)),
        ("Warnings", warning_texts(gravest_first(notices))),
    ):
        if texts:
            sections.append([title, *(_bullet(text) for text in dict.fromkeys(texts))])
    return "\n\n".join("\n".join(lines) for lines in sections)


def _ways_of_failing(settings: Study, reading: YearReading) -> Iterator[list[str]]:
    if settings.groups is not None:
        yield [f"groups: {settings.groups}", *group_lines(reading.groups)]
    if reading.units is not None:
        yield [f"units: {settings.units}", *unit_lines(reading.units, reading.case)]


def _security(model: CascadeModel | YearModel) -> Iterator[str]:
    from gridmaint.cascade.contingencies import insecure_outages  # loads the compiled solver

    when = "the case's operating point"
    if isinstance(model, YearModel):
        peak = int(model.snapshots.timeline.demand_mw.argmax())
        when, model = f"the peak, {model.snapshots.timeline.label(peak)}", model.at(peak)
    grid, found = model.grid, insecure_outages(model)
    yield f"N-1 security, at {when}"
    shedding = sum(each.shed_mw > 0 for each in found)
    yield (
        f"  Not secure. Of {counted(len(grid.branches), 'single outage')}, {shedding:,} shed load, and "
        f"{len(found) - shedding:,} more overload a branch until the operator redispatches."
        if found
        else "  Secure: no single outage sheds load or overloads a branch."
    )
    by_kind = [each for each in found if each.shed_mw], [each for each in found if not each.shed_mw]
    for outages in by_kind:
        for each in outages[:MOST_OUTAGES_SHOWN]:
            harm = [f"sheds {megawatts(each.shed_mw)}{' (it splits the grid)' * each.splits}"] * (
                each.shed_mw > 0
            )
            if each.overloaded is not None:
                harm.append(f"loads {grid.branches.number[each.overloaded]} to {each.loading:.0%}")
            yield f"  {branch_label(grid, each.branch)} {' and '.join(harm)}"
        if rest := [grid.branches.number[each.branch] for each in outages[MOST_OUTAGES_SHOWN:]]:
            yield textwrap.fill(
                f"and, in falling order, {listing(rest, MOST_OUTAGES_NAMED)}",
                _WIDTH,
                initial_indent="  ",
                subsequent_indent="  ",
            )


def _bullet(sentence: str) -> str:
    return textwrap.fill(
        sentence,
        _WIDTH,
        initial_indent="  - ",
        subsequent_indent="    ",
        break_on_hyphens=False,
        break_long_words=False,
    )


def _year(model: YearModel, scenario: str, notices: list[Notice]) -> list[str]:
    """It adds to `notices` the warnings that solving the intact grid gives."""
    from gridmaint.cascade.year.intact import solve_intact  # loads the compiled solver

    timeline, intact = model.snapshots.timeline, solve_intact(model)
    peak, sheds = int(timeline.demand_mw.argmax()), intact.shed_mw > 0
    shed = counted(sheds.sum(), "snapshot")
    if sheds.any():
        worst = int(intact.shed_mw.argmax())
        shed += (
            f"; {timeline.hours @ intact.shed_mw:,.1f} MWh a year, which is no part of the risk; "
            f"most at {timeline.label(worst)}, {megawatts(intact.shed_mw[worst])}"
        )
    lines = {
        "snapshots": f"{len(timeline):,}" + (f", from {timeline.span}" if timeline.span else ""),
        "demand": f"{megawatts(timeline.demand_mw.min())} to {megawatts(timeline.demand_mw[peak])}, "
        f"with its peak at {timeline.label(peak)}",
        "overloaded": f"{counted(intact.overloads.sum(), 'snapshot')} on the intact grid, before redispatch",
        "shedding": shed,
    }
    notices += [each for each in intact.notices(timeline) if each.severity != "note"]
    title = f"The year, under the scenario {scenario}" if scenario else "The year"
    return [title, *(f"  {name:<16}{value}" for name, value in lines.items())]
