"""From the maintenance settings and an asset register to actions, candidates and limits."""

import math

import numpy as np

from gridmaint.assets import Action, AssetRegister
from gridmaint.base.arrays import Ints
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Actions
from gridmaint.inputs.components import Components, find_component
from gridmaint.plan.choices import Choices
from gridmaint.settings.study import Maintenance


def action_pairs(number: Ints, register: AssetRegister) -> list[tuple[int, Action]]:
    """Each component with each of its actions, as the register has them."""
    return [
        (component, action)
        for component in number.tolist()
        for action in (register.assets[component].actions if component in register.assets else (Action(),))
    ]


def list_actions(number: Ints, register: AssetRegister, maintenance: Maintenance, in_year: bool) -> Actions:
    """Each component's actions, with the study's defaults wherever the register is silent."""
    pairs = action_pairs(number, register)
    defaults = {
        "random_factor": maintenance.random_factor,
        "overload_factor": maintenance.overload_factor,
        "cost": maintenance.default_cost,
        "crew_hours": maintenance.default_crew_hours,
    }
    if in_year:
        defaults["repair_factor"] = maintenance.repair_factor
        defaults["outage_hours"] = maintenance.default_outage_hours
    figures = {
        field: np.array([_first_given(getattr(action, field), default) for _, action in pairs])
        for field, default in defaults.items()
    }
    return Actions(
        np.array([component for component, _ in pairs]), tuple(action.name for _, action in pairs), **figures
    )


def list_choices(
    actions: Actions, components: Components, register: AssetRegister, maintenance: Maintenance
) -> tuple[Ints, Choices]:
    """The candidate actions and the limits."""
    named = _named(components, maintenance.candidates)
    must, never = (
        [number for number, asset in register.assets.items() if asset.maintain == rule]
        for rule in ("must", "never")
    )
    candidates = np.flatnonzero(
        np.isin(actions.component, [*named, *must]) & ~np.isin(actions.component, never)
    )
    component = actions.component[candidates]
    for setting, limit, field in (
        ("budget", maintenance.budget, "cost"),
        ("crew_hours", maintenance.crew_hours, "crew_hours"),
    ):
        unknown = np.unique(component[np.isnan(getattr(actions, field)[candidates])])
        if limit is not None and len(unknown):
            raise GridmaintError(
                f"maintenance.{setting} is set, but there is no `{field}` for "
                f"{counted(len(unknown), 'candidate')} "
                f"({listing(unknown)}). Give it in the asset table, or set maintenance.default_{field}."
            )
    return candidates, Choices(
        component=component,
        cost=np.nan_to_num(actions.cost[candidates]),
        crew_hours=np.nan_to_num(actions.crew_hours[candidates]),
        required=frozenset(must),
        max_components=maintenance.max_components,
        budget=maintenance.budget,
        max_crew_hours=maintenance.crew_hours,
    )


def left_out(register: AssetRegister, candidates: Ints) -> list[str]:
    """A note on the assets that were given a cost in vain."""
    priced = {
        number
        for number, asset in register.assets.items()
        if asset.maintain != "never" and any(action.cost is not None for action in asset.actions)
    }
    numbers = sorted(priced - set(candidates.tolist()))
    note = (
        f"maintenance.candidates leaves out {counted(len(numbers), 'asset')} with a cost: {listing(numbers)}."
    )
    return [note] if numbers else []


def _named(components: Components, wanted: str | tuple[int | str, ...]) -> list[int]:
    if isinstance(wanted, tuple):
        with blaming("maintenance.candidates"):
            return [find_component(components, str(each)) for each in wanted]
    if wanted == "all" or components.grid is None:
        return components.number.tolist()
    return components.number[components.grid.branches.is_transformer == (wanted == "transformers")].tolist()


def _first_given(*values: float | None) -> float:
    return next((value for value in values if value is not None), math.nan)
