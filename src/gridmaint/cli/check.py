"""Showing how a study's files were understood, and refusing what a run would."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from gridmaint.assets import asset_lines
from gridmaint.base.errors import blaming
from gridmaint.base.wording import counted, megawatts
from gridmaint.cascade.year.model import YearModel
from gridmaint.cli.lookup import CONFIG_FILE, config_to_run, find_config
from gridmaint.grid.check import describe_grid
from gridmaint.inputs.read import Inputs, read_inputs
from gridmaint.inputs.source import GridSource
from gridmaint.year.read import YearTables

_WIDTH = 100


def check(case: str | None, config: Path | None) -> None:
    settings, own = config_to_run(case, config), find_config(config)
    for place, name in enumerate(settings.names_to_run):
        with blaming(f"studies.{name}"):
            described = describe_inputs(read_inputs(settings.studies[name]))
        if own is not None and name in own.studies:
            print("\n" * bool(place) + f"With the settings of the study {name} in {config or CONFIG_FILE}.\n")
        print(described)


def describe_inputs(inputs: Inputs) -> str:
    catalogue, source = inputs.catalogue, inputs.source
    sections = []
    if not isinstance(source, GridSource):
        sections.append([f"{inputs.settings.cascades}: {counted(len(catalogue.assets.number), 'component')}"])
    else:
        reading = source.reading
        grid = describe_grid(reading.grid, reading.ratings)
        scenario = catalogue.scenarios[catalogue.heaviest].name
        sections.append([f"Under the scenario {scenario}:", grid] if scenario else [grid])
    if inputs.settings.assets is not None:
        sections.append([f"assets: {inputs.settings.assets}", *asset_lines(source.register)])
    shown: list[YearTables] = []
    for under, each in zip(catalogue.scenarios, inputs.sources, strict=True):
        if not isinstance(each, GridSource) or not isinstance(each.model, YearModel):
            continue
        if (year := each.reading.year) and not any(year is other for other in shown):
            shown.append(year)
            sections += [table.lines() for table in year.tables]
            title = f"The year, under the scenario {under.name}" if under.name else "The year"
            sections.append([title, *_year(each.model)])
    for title, sentences in (("Assumed or ignored", catalogue.notes), ("Warnings", catalogue.warnings)):
        if sentences:
            sections.append([title, *(_bullet(sentence) for sentence in sentences)])
    return "\n\n".join("\n".join(lines) for lines in sections)


def _bullet(sentence: str) -> str:
    return textwrap.fill(
        sentence,
        _WIDTH,
        initial_indent="  - ",
        subsequent_indent="    ",
        break_on_hyphens=False,
        break_long_words=False,
    )


def _year(model: YearModel) -> Iterator[str]:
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
    return (f"  {name:<16}{value}" for name, value in lines.items())
