"""Reading and checking all that a study's settings point to, before anything is sampled."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridmaint.assets import AssetRegister, read_assets, read_component_assets, with_assets
from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError
from gridmaint.base.source import source_hash
from gridmaint.base.wording import counted, listing
from gridmaint.cascade.model import CascadeModel
from gridmaint.files.atomic import file_hash
from gridmaint.grid.labels import branch_index
from gridmaint.grid.load import load_grid
from gridmaint.grid.model import Grid
from gridmaint.grid.ratings import BranchRatings, rate_branches
from gridmaint.inputs.actions import list_actions, list_choices
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.failures import HOURS_PER_YEAR, failure_curves
from gridmaint.plan.search import check_searchable
from gridmaint.settings.grid import BUILT_IN_CASES
from gridmaint.settings.study import Study


@dataclass(frozen=True)
class Source:
    """Where one scenario's cascades come from."""

    model: CascadeModel | None  # None for cascades made elsewhere
    facts: dict[str, object]  # all that the cascades depend on, and no more
    prepare: Callable[[], object]  # gives the sampler or the checked table, to be stored


@dataclass(frozen=True)
class Inputs:
    settings: Study
    catalogue: Catalogue
    sources: tuple[Source, ...]  # one for each of the catalogue's cases

    @property
    def model(self) -> CascadeModel | None:
        return self.sources[self.catalogue.heaviest_case].model

    @property
    def study_facts(self) -> list[object]:
        """What the answer depends on beyond the cascades and the code."""
        return [self.settings.model_dump(mode="json"), self.catalogue.input_hashes, self.catalogue.warnings]


def read_inputs(settings: Study) -> Inputs:
    """Raises GridmaintError, naming the setting, for anything that would stop the study later."""
    inputs = _from_grid(settings) if settings.case is not None else _from_table(settings)
    check_searchable(inputs.catalogue.choices, settings.algorithm, shortlist=settings.shortlist)
    return inputs


@contextmanager
def blaming(setting: str) -> Iterator[None]:
    """Put the name of a setting in front of any message."""
    try:
        yield
    except GridmaintError as error:
        raise GridmaintError(f"{setting}: {error}") from error.__cause__


def read_rated_grid(settings: Study) -> tuple[Grid, AssetRegister, BranchRatings]:
    """A study's grid, with all that its asset table says of it."""
    assert settings.case is not None
    with blaming("case"):
        grid = load_grid(settings.case)
    register = AssetRegister({})
    if settings.assets is not None:
        with blaming("assets"):
            register = read_assets(
                Path(settings.assets).expanduser(), grid, _columns(settings), settings.failure.ageing
            )
        grid = with_assets(grid, register)
    with blaming("ratings"):
        return grid, register, rate_branches(grid, settings.ratings, _given_ratings_mw(register))


def _given_ratings_mw(register: AssetRegister) -> dict[int, float]:
    return {
        number: asset.rating_mw for number, asset in register.assets.items() if asset.rating_mw is not None
    }


def _from_grid(settings: Study) -> Inputs:
    assert settings.case is not None
    grid, register, ratings = read_rated_grid(settings)
    curves, placeholders, warnings = failure_curves(grid, settings.failure, register)
    model = CascadeModel(grid, ratings.limit_mw, curves)
    warnings += [note for note in grid.notes if "no part of the risk" in note]

    on_ramp = grid.branches.number[(model.base_loading > curves.ramp_start) & (curves.at_limit > 0)]
    if len(on_ramp):
        warnings.append(
            f"The intact grid is already on the overload ramp at {counted(len(on_ramp), 'branch')} "
            f"({listing(on_ramp)}), so cascades start from overload alone. "
            "If that is not meant, raise ratings.margin or ramp_start."
        )
    actions = list_actions(grid.branches.number, register, settings.maintenance)
    candidates, choices = list_choices(
        actions, _named_branches(grid, settings), register, settings.maintenance
    )
    has_rates = any(asset.outages_per_year is not None for asset in register.assets.values())
    catalogue = Catalogue(
        number=grid.branches.number,
        name=grid.branches.name,
        grid=grid,
        curves=curves,
        actions=actions,
        candidates=candidates,
        choices=choices,
        draws_per_year=HOURS_PER_YEAR / settings.failure.stage_hours if has_rates else None,
        notes=(*grid.notes, *ratings.notes, *register.notes, *_left_out(register, choices.component)),
        warnings=tuple(warnings),
        derived_settings={
            "ratings.rule": ratings.rule,
            "ratings.margin": ratings.margin,
            "ratings.floor_mw": ratings.floor_mw,
            **placeholders,
        },
        input_hashes={"case": _case_hash(settings.case, grid), **_assets_hash(settings)},
    )
    catalogue.effects(candidates)  # refuses effects that reweighting cannot price
    sampling = settings.sampling
    facts: dict[str, object] = {
        "case": catalogue.input_hashes["case"],
        "ratings": [ratings.rule, ratings.margin, ratings.floor_mw, _given_ratings_mw(register)],
        "curves": [values.tolist() for values in curves],
        "sampling": [sampling.seed, sampling.method, None if sampling.method == "plain" else settings.aim_mw],
        "source": source_hash("cascade"),
    }

    def prepare() -> object:
        from gridmaint.cascade.sampler import prepare_sampler

        return prepare_sampler(
            model, sampling.method, settings.aim_mw, sampling.seed, np.unique(choices.component)
        )

    return Inputs(settings, catalogue, (Source(model, facts, prepare),))


def _from_table(settings: Study) -> Inputs:
    from gridmaint.risk.imported import read_cascade_table  # imports pyarrow, which a grid does not need here

    assert settings.cascades is not None
    path = Path(settings.cascades).expanduser()
    with blaming("cascades"):
        table = read_cascade_table(path, settings.cascade_draws)
    number, register = np.array(table.component_number, dtype=np.int64), AssetRegister({})
    if settings.assets is not None:
        with blaming("assets"):
            register = read_component_assets(
                Path(settings.assets).expanduser(), table.component_name, _columns(settings)
            )
    wanted = settings.maintenance.candidates
    if isinstance(wanted, tuple) and (unknown := sorted(set(wanted) - set(table.component_number))):
        raise GridmaintError(
            f"maintenance.candidates: {path} has no component {listing(unknown)}. "
            f"Choose from {listing(number)}."
        )
    actions = list_actions(number, register, settings.maintenance)
    named = np.array(wanted) if isinstance(wanted, tuple) else number
    candidates, choices = list_choices(actions, named, register, settings.maintenance)
    origin = (
        "The cascades come from another simulator. Its odd draws chose the plan; "
        "its even draws are the hold-out."
    )
    catalogue = Catalogue(
        number=number,
        name=table.component_name,
        grid=None,
        curves=None,
        actions=actions,
        candidates=candidates,
        choices=choices,
        draws_per_year=None,
        notes=(origin, *register.notes),
        warnings=(),
        derived_settings={},
        input_hashes={"cascades": file_hash(path), **_assets_hash(settings)},
    )
    facts: dict[str, object] = {
        "table": [catalogue.input_hashes["cascades"], table.draws],
        "source": source_hash("risk.imported"),
    }
    return Inputs(settings, catalogue, (Source(None, facts, lambda: table),))


def _named_branches(grid: Grid, settings: Study) -> Ints:
    branches, wanted = grid.branches, settings.maintenance.candidates
    if isinstance(wanted, tuple):
        with blaming("maintenance.candidates"):
            return branches.number[[branch_index(grid, int(number)) for number in wanted]]
    return (
        branches.number
        if wanted == "all"
        else branches.number[branches.is_transformer == (wanted == "transformers")]
    )


def _left_out(register: AssetRegister, candidates: Ints) -> list[str]:
    priced = {
        number
        for number, asset in register.assets.items()
        if asset.maintain != "never" and any(action.cost is not None for action in asset.actions)
    }
    numbers = sorted(priced - set(candidates.tolist()))
    if not numbers:
        return []
    return [
        f"maintenance.candidates leaves out {counted(len(numbers), 'asset')} with a cost: {listing(numbers)}."
    ]


def _columns(settings: Study) -> dict[str, str]:
    return {str(ours): theirs for ours, theirs in settings.asset_columns.items()}


def _assets_hash(settings: Study) -> dict[str, str]:
    return {} if settings.assets is None else {"assets": file_hash(Path(settings.assets).expanduser())}


def _case_hash(case: str, grid: Grid) -> str:
    if case not in BUILT_IN_CASES:
        return file_hash(Path(case).expanduser())
    # A built-in case has no file of ours, and another release of PYPOWER could change its figures.
    figures = (
        grid.buses.demand_mw,
        grid.buses.generation_mw,
        grid.buses.headroom_mw,
        grid.branches.susceptance_mw,
    )
    return hashlib.sha256(
        json.dumps([case, *(values.round(6).tolist() for values in figures)]).encode()
    ).hexdigest()
