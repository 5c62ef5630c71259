"""The catalogue and the model of one scenario on a grid."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.base.notices import Notice, warning
from gridmaint.base.source import source_hash
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.failure import Failures
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.feeds import may_sum_feeds
from gridmaint.cascade.year.model import YearModel
from gridmaint.grid.load import reader_versions
from gridmaint.inputs.actions import left_out, list_actions, list_choices
from gridmaint.inputs.catalogue import (
    GridCatalogue,
    GridScenario,
    PointCatalogue,
    Ranks,
    YearCatalogue,
    YearScenario,
)
from gridmaint.inputs.effects import list_effects, refuse_bias
from gridmaint.inputs.failures import FailureFigures, failure_figures
from gridmaint.inputs.files import Reading, YearReading, given_ratings_mw
from gridmaint.inputs.guesses import ageing_notices, placeholders
from gridmaint.inputs.source import GridSource, prepare_point, prepare_year
from gridmaint.inputs.unused import unused_on_grid
from gridmaint.inputs.year_failures import year_failures
from gridmaint.settings.study import Study
from gridmaint.settings.year import HOURS_PER_YEAR

MOST_FAILURES_PER_STAGE = 0.1

Built = tuple[GridCatalogue, CascadeModel | YearModel, dict[str, object], Callable[[], object]]
"""A catalogue, its model, what else its cascades depend on, and how to prepare their sampler."""


def on_grid(settings: Study, reading: Reading) -> tuple[GridCatalogue, GridSource]:
    figures = failure_figures(
        reading.assets, settings.failure, reading.register, isinstance(reading, YearReading)
    )
    catalogue, model, facts, prepare = (
        _through_a_year(settings, reading, figures)
        if isinstance(reading, YearReading)
        else _at_a_point(settings, reading, figures)
    )
    refuse_bias(catalogue, catalogue.candidates)
    guessed = placeholders(settings, catalogue, reading.register, figures)
    notices = (
        *ageing_notices(settings, guessed, figures),
        *catalogue.notices,
        *unused_on_grid(settings, catalogue, reading.register, figures),
    )
    derived = catalogue.derived_settings | {name: value for name, (value, _) in guessed.items()}
    return replace(catalogue, notices=notices, derived_settings=derived), GridSource(
        reading.register, _facts(settings, reading) | facts, prepare, guessed, model, reading, figures
    )


def _at_a_point(settings: Study, reading: Reading, figures: FailureFigures) -> Built:
    model = CascadeModel(reading.grid, reading.ratings.limit_mw, figures.curves)
    common = _common_fields(settings, reading, figures, figures.curves.random)
    common["notices"] += tuple(_overstated(model, figures, settings.failure.stage_hours))
    failures = Failures(reading.grid.branches.number, figures.curves)
    effects = list_effects(failures, reading, figures.avoidable_share, settings.maintenance)
    catalogue = PointCatalogue(
        **common,
        scenarios=(GridScenario("", 1.0, effects),),
        draws_per_year=HOURS_PER_YEAR / settings.failure.stage_hours if figures.has_rates else None,
    )
    method, aim_mw, branches = settings.sampling.method, settings.aim_mw, np.unique(catalogue.choices.asset)
    prepare = partial(prepare_point, model, method, aim_mw, settings.sampling.seed, branches)
    aim = [method, None if method == "plain" else aim_mw, branches.tolist() if method == "auto" else None]
    return catalogue, model, {"method": aim, "failures": [each.tolist() for each in figures.curves]}, prepare


def _through_a_year(settings: Study, reading: YearReading, figures: FailureFigures) -> Built:
    tables, timeline = reading.tables, reading.tables.snapshots.timeline
    failure, limit_mw = settings.failure, reading.ratings.limit_mw
    failures = year_failures(reading.assets, reading.register, figures, failure, reading.year, timeline)
    model = YearModel(reading.grid, limit_mw, failures, tables.snapshots, failure.instant_trip)
    common = _common_fields(settings, reading, figures, figures.per_year)
    common["notices"] += tables.notices
    if reading.units is not None:
        model = model.with_unit_outages(reading.case, reading.units.unavailability)
        common["notices"] += reading.units.notices
    effects = list_effects(failures, reading, figures.avoidable_share, settings.maintenance)
    scenario = YearScenario("", 1.0, effects, timeline, reading.year.restoration_hours, model.unavailability)

    # A programme's values are all drawn. Only where that changes the aim does it need cascades of its own.
    sums_feeds = settings.horizon is None or not may_sum_feeds(model)
    prepare = partial(prepare_year, model, settings.sampling.seed, sums_feeds=sums_feeds)
    facts = {"year": tables.facts, "sums_feeds": sums_feeds} | model.facts()
    return YearCatalogue(**common, scenarios=(scenario,)), model, facts, prepare


def _common_fields(
    settings: Study, reading: Reading, figures: FailureFigures, rate: Floats
) -> dict[str, Any]:
    grid, register, ratings = reading.grid, reading.register, reading.ratings
    assets, loading = reading.assets, np.full(len(rate), np.nan)
    loading[: len(grid.branches)] = np.abs(grid.branches.base_flow_mw) / ratings.limit_mw
    actions = list_actions(assets.number, register, settings.maintenance)
    candidates, choices = list_choices(actions, assets, register, settings.maintenance)
    beside_the_point = ["operating_point"] if isinstance(reading, YearReading) else []
    if settings.ratings.rule not in ("auto", "file"):
        beside_the_point.append("rating_set_unfilled")
    return {
        "assets": assets,
        "actions": actions,
        "candidates": candidates,
        "choices": choices,
        "ranks": Ranks(figures.age_years, rate, loading),
        "notices": (
            *(notice for notice in grid.notices if notice.code not in beside_the_point),
            *ratings.notices,
            *register.notices,
            *left_out(assets, register, choices.asset),
        ),
        "derived_settings": {
            "ratings.rule": ratings.rule,
            "ratings.margin": ratings.margin,
            "ratings.floor_mw": ratings.floor_mw,
        },
        "input_hashes": reading.hashes,
        "currency": register.currency,
        "users_plan": None,
    }


def _overstated(model: CascadeModel, figures: FailureFigures, stage_hours: float) -> Iterator[Notice]:
    """The ways in which one operating point gives more cascades than its user may mean."""
    curves = model.curves
    on_ramp = model.grid.branches.number[(model.base_loading > curves.ramp_start) & (curves.at_limit > 0)]
    if len(on_ramp):
        yield warning(
            "intact_on_ramp",
            f"The intact grid is already on the overload ramp at {counted(len(on_ramp), 'branch')} "
            f"({listing(on_ramp)}), so cascades start from overload alone. "
            "If that is not meant, raise ratings.margin or ramp_start.",
        )
    if figures.has_rates and curves.random.sum() > MOST_FAILURES_PER_STAGE:
        yield warning(
            "long_stage",
            f"With failure.stage_hours at {stage_hours:g}, {curves.random.sum():.2g} branches fail "
            "at random in a stage, all in the same instant. That inflates the yearly figure, perhaps "
            "many times over. Add `year: {}` to the study: it has repair times, and needs no stage length.",
        )


def _facts(settings: Study, reading: Reading) -> dict[str, object]:
    assert settings.case is not None
    ratings = reading.ratings
    return {
        "case": [reading.hashes["case"], reader_versions(settings.case), settings.ratings.set],
        "ratings": [ratings.rule, ratings.margin, ratings.floor_mw, given_ratings_mw(reading.register)],
        "seed": settings.sampling.seed,
        "source": source_hash("cascade"),
    }
