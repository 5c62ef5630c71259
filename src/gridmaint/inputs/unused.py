"""Settings that have no effect in their study.

A setting that merely repeats its default is passed over, since it changes nothing anywhere.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.base.notices import Notice, advice
from gridmaint.base.wording import listing
from gridmaint.inputs.actions import action_pairs
from gridmaint.inputs.catalogue import Catalogue, YearCatalogue
from gridmaint.inputs.failures import FailureFigures
from gridmaint.settings.study import Study
from gridmaint.settings.values import changed_settings, is_given

Idle = tuple[Iterable[str], str]
"""Settings, or whole sections of them, and why they would do nothing."""

_KINDS = ("line", "transformer")
_NO_YEAR = "the study has no `year`"
_COLUMNS_OF_A_YEAR = ("repair_hours", "repair_factor", "outage_hours", "stuck", "false_trip")
_NO_HORIZON = "the study has no `horizon`"
_OF_A_HORIZON = ("failure_cost", "lasts_years", "new_age_years")
_OF_A_YEAR = ("maintenance.repair_factor", "maintenance.default_outage_hours", "schedule")


def unused_on_grid(
    settings: Study, catalogue: Catalogue, register: AssetRegister, failures: FailureFigures
) -> list[Notice]:
    idle = [
        *_of_time(settings, catalogue),
        *_of_failures(failures, has_horizon=settings.horizon is not None),
        *_of_any_study(settings, catalogue, register),
    ]
    if catalogue.derived_settings["ratings.rule"] != "file":
        idle.append((["ratings.set"], "only the rating rule `file` takes ratings from the case"))
    return [
        *_notices(settings, idle),
        *([] if settings.year else _idle_columns(register, _COLUMNS_OF_A_YEAR, _NO_YEAR)),
        *([] if settings.horizon else _idle_columns(register, _OF_A_HORIZON, _NO_HORIZON)),
    ]


def unused_on_table(settings: Study, catalogue: Catalogue, register: AssetRegister) -> list[Notice]:
    simulated = [
        "ratings", "failure", "maintenance.random_factor", "maintenance.overload_factor", *_OF_A_YEAR,
        "sampling.method", "sampling.aim_mw", "sampling.chunk_size",
        "credibility.initial_samples", "credibility.max_samples",
        "validation.holdout_samples", "validation.resimulation_samples",
    ]  # fmt: skip
    idle: list[Idle] = [(simulated, "the cascades come from another simulator")]
    if settings.maintenance.candidates == "lines":
        idle.append((["maintenance.candidates"], "a cascade table does not tell lines from transformers"))
    return _notices(settings, [*idle, *_of_any_study(settings, catalogue, register)])


def overridden_everywhere(settings: Study) -> list[Notice]:
    scenarios = settings.scenarios.values()
    idle = [
        name
        for name in changed_settings(settings)
        if scenarios and all(is_given(each, name) for each in scenarios)
    ]
    return _notices(settings, [(idle, "every scenario has a value of its own")])


def _of_time(settings: Study, catalogue: Catalogue) -> Iterator[Idle]:
    method = settings.sampling.method
    if not isinstance(catalogue, YearCatalogue):
        rates = [f"failure.{kind}.{name}" for kind in _KINDS for name in ("outages_per_year", "repair_hours")]
        yield [*rates, *_OF_A_YEAR], _NO_YEAR
        if method == "plain":
            yield ["sampling.aim_mw"], "sampling.method is `plain`"
        return
    yield (
        ["sampling.aim_mw", *([] if method == "auto" else ["sampling.method"])],
        "a year has its own sampler",
    )
    if not is_given(settings, "year.demand"):
        yield ["year.demand_by"], "there is no year.demand"
    if np.isnan(catalogue.actions.outage_hours[catalogue.candidates]).all():
        yield ["schedule"], "no candidate has `outage_hours` (see maintenance.default_outage_hours)"
    if catalogue.timeline.step_hours is None:
        yield ["schedule"], "the year's rows are not consecutive times"


def _of_failures(failures: FailureFigures, has_horizon: bool) -> Iterator[Idle]:
    for kind in _KINDS:
        if f"failure.{kind}.at_limit" not in failures.used:
            yield [f"failure.{kind}"], f"the grid has no {kind}s"
        names = (
            f"failure.{kind}.{name}"
            for name in ("random", "outages_per_year", "repair_hours", "avoidable_share")
        )
        yield [name for name in names if name not in failures.used], f"the asset table covers every {kind}"
    if not failures.has_rates:
        yield ["failure.stage_hours"], "no asset has a yearly rate or an age"
    if np.isnan(failures.age_years).all():
        yield ["failure.ageing"], "no asset has an age"
    if not failures.aged.any() and not has_horizon:
        curve = [f"failure.ageing.{name}" for name in ("shape", "scale_years", "base_per_year")]
        yield curve, "every asset with an age has an outage rate of its own"


def _of_any_study(settings: Study, catalogue: Catalogue, register: AssetRegister) -> Iterator[Idle]:
    if settings.assets is None:
        skipping = [] if settings.units or settings.groups else ["skip_unmatched_assets"]
        yield ["asset_columns", *skipping], "there is no `assets` table"
    for table in ("unit", "group"):
        if not any(is_given(each, f"{table}s") for each in (settings, *settings.scenarios.values())):
            yield [f"{table}_columns"], f"there is no `{table}s` table"
    if settings.horizon is None:
        yield [f"maintenance.default_{column}" for column in _OF_A_HORIZON], _NO_HORIZON
    else:
        searching = ["algorithm", "shortlist", "maintenance.min_gain", "validation.bootstrap_resamples"]
        yield searching, "a `horizon` has its own search, which leaves out all work that does not pay"
    if settings.algorithm != "shortlist":
        yield ["shortlist"], f"the algorithm is `{settings.algorithm}`"
    pairs = action_pairs(catalogue.assets.number, register)
    columns = ("random_factor", "overload_factor", "repair_factor", "cost", "crew_hours", "outage_hours")
    given = [
        f"maintenance.{column}" if column.endswith("factor") else f"maintenance.default_{column}"
        for column in columns
        if len(catalogue.candidates)
        and all(getattr(pairs[place][1], column) is not None for place in catalogue.candidates)
    ]
    yield given, "the asset table gives every candidate its own"


def _idle_columns(register: AssetRegister, names: Iterable[str], reason: str) -> list[Notice]:
    holders = [each for asset in register.assets.values() for each in (asset, *asset.actions)]
    columns = [
        f"`{column}`" for column in names if any(getattr(each, column, None) is not None for each in holders)
    ]
    return [_no_effect(columns, reason, "The asset table's ")] if columns else []


def _notices(settings: Study, idle: Iterable[Idle]) -> list[Notice]:
    """A notice for each reason. A setting goes under the first that fits it."""
    left, notices = list(changed_settings(settings)), []
    for sections, reason in idle:
        prefixes = tuple(f"{section}." for section in sections)
        if names := [name for name in left if f"{name}.".startswith(prefixes)]:
            notices.append(_no_effect(names, reason))
            left = [name for name in left if name not in names]
    return notices


def _no_effect(names: list[str], reason: str, whose: str = "") -> Notice:
    verb = "has" if len(names) == 1 else "have"
    return advice("no_effect", f"{whose}{listing(names)} {verb} no effect here, because {reason}.")
