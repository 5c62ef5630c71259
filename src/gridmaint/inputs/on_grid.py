"""The catalogue and the model of one scenario on a grid."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.source import source_hash
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.year.model import YearModel
from gridmaint.grid.load import reader_versions
from gridmaint.grid.model import Grid
from gridmaint.inputs.actions import left_out, list_actions, list_choices
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.components import Components
from gridmaint.inputs.failures import Failures, branch_failures
from gridmaint.inputs.files import Reading, given_ratings_mw
from gridmaint.inputs.guesses import guesses
from gridmaint.inputs.source import Source
from gridmaint.inputs.unused import unused_on_grid
from gridmaint.settings.study import Sampling, Study
from gridmaint.settings.year import HOURS_PER_YEAR

MOST_FAILURES_PER_STAGE = 0.1


def on_grid(settings: Study, reading: Reading) -> tuple[Catalogue, Source]:
    grid, register, ratings, year = reading.grid, reading.register, reading.ratings, reading.year
    failures = branch_failures(grid, settings.failure, register, in_year=year is not None)
    model = CascadeModel(grid, ratings.limit_mw, failures.curves)
    components = Components(grid.branches.number, grid.branches.name, grid)
    actions = list_actions(components.number, register, settings.maintenance, in_year=year is not None)
    candidates, choices = list_choices(actions, components, register, settings.maintenance)
    outages, is_scaled = failures.outages, failures.has_rates and year is None
    catalogue = Catalogue(
        **vars(components),
        curves=failures.curves,
        actions=actions,
        candidates=candidates,
        choices=choices,
        draws_per_year=HOURS_PER_YEAR / settings.failure.stage_hours if is_scaled else None,
        notes=(
            *grid.notes,
            *ratings.notes,
            *register.notes,
            *left_out(register, choices.component),
            *(year.notes if year else ()),
        ),
        warnings=(),
        derived_settings={
            "ratings.rule": ratings.rule,
            "ratings.margin": ratings.margin,
            "ratings.floor_mw": ratings.floor_mw,
        },
        input_hashes=reading.hashes,
        currency=register.currency,
        timeline=year.snapshots.timeline if year else None,
        outages=outages,
        restoration_hours=settings.year.restoration_hours if settings.year else None,
        age_years=failures.age_years,
        failure_rate=failures.curves.random if outages is None else outages.per_hour * HOURS_PER_YEAR,
        loading=model.base_loading,
    )
    catalogue.effects(candidates)  # refuses effects that reweighting cannot price
    guessed, guess_warnings = guesses(settings, catalogue, register, failures)
    warnings = (
        *guess_warnings,
        *_doubts(reading, model, failures, settings.failure.stage_hours),
        *_of_the_case(grid, settings.ratings.rule),
        *unused_on_grid(settings, catalogue, register, failures),
    )
    derived = catalogue.derived_settings | {name: value for name, (value, _) in guessed.items()}
    facts = _facts(settings, reading, failures)
    if year is None:
        source = _point_source(model, reading, facts, settings.sampling, settings.aim_mw, choices.component)
    else:
        assert outages is not None
        year_model = YearModel(grid, ratings.limit_mw, failures.curves, outages, year.snapshots)
        source = _year_source(year_model, reading, facts | {"year": year.facts}, settings.sampling.seed)
    return replace(catalogue, warnings=warnings, derived_settings=derived), replace(
        source, placeholders=guessed
    )


def _of_the_case(grid: Grid, rating_rule: str) -> list[str]:
    """Its warnings, less those about ratings that the rule never reads."""
    return [each for each in grid.warnings if rating_rule in ("auto", "file") or "Rating set" not in each]


def _doubts(reading: Reading, model: CascadeModel, failures: Failures, stage_hours: float) -> Iterator[str]:
    grid, curves = reading.grid, failures.curves
    yield from (note for note in grid.notes if "no part of the risk" in note)
    yield from reading.register.warnings
    if reading.year is not None:
        yield from reading.year.warnings
        return
    on_ramp = grid.branches.number[(model.base_loading > curves.ramp_start) & (curves.at_limit > 0)]
    if len(on_ramp):
        yield (
            f"The intact grid is already on the overload ramp at {counted(len(on_ramp), 'branch')} "
            f"({listing(on_ramp)}), so cascades start from overload alone. "
            "If that is not meant, raise ratings.margin or ramp_start."
        )
    if failures.has_rates and curves.random.sum() > MOST_FAILURES_PER_STAGE:
        yield (
            f"With failure.stage_hours at {stage_hours:g}, {curves.random.sum():.2g} branches fail "
            "at random in a stage, all in the same instant. That inflates the yearly figure, perhaps "
            "many times over. Add `year: {}` to the study: it has repair times, and needs no stage length."
        )


def _facts(settings: Study, reading: Reading, failures: Failures) -> dict[str, object]:
    assert settings.case is not None
    ratings = reading.ratings
    figures: tuple[Floats, ...] = (*failures.curves, *(failures.outages or ()))
    return {
        "case": [reading.hashes["case"], reader_versions(settings.case), settings.ratings.set],
        "ratings": [ratings.rule, ratings.margin, ratings.floor_mw, given_ratings_mw(reading.register)],
        "failures": [values.tolist() for values in figures],
        "seed": settings.sampling.seed,
        "source": source_hash("cascade"),
    }


def _point_source(
    model: CascadeModel,
    reading: Reading,
    facts: dict[str, object],
    sampling: Sampling,
    aim_mw: float,
    candidates: Ints,
) -> Source:
    method, branches = sampling.method, np.unique(candidates)

    def prepare() -> object:
        from gridmaint.cascade.sampler import prepare_sampler

        return prepare_sampler(model, method, aim_mw, sampling.seed, branches)

    aim = [method, None if method == "plain" else aim_mw, branches.tolist() if method == "auto" else None]
    return Source(model, reading, reading.register, facts | {"method": aim}, prepare)


def _year_source(model: YearModel, reading: Reading, facts: dict[str, object], seed: int) -> Source:
    def prepare() -> object:
        from gridmaint.cascade.year.sampler import prepare_year_sampler

        return prepare_year_sampler(model, seed)

    return Source(model, reading, reading.register, facts, prepare)
