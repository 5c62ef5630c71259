"""From the maintenance settings and an asset register to actions, candidates and limits."""

from collections.abc import Iterator

import numpy as np

from gridmaint.assets import Action, AssetRegister
from gridmaint.assets.inventory import Inventory
from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.errors import GridmaintError, blaming
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.catalogue import Actions
from gridmaint.plan.choices import Choices
from gridmaint.settings.study import KINDS_OF_CANDIDATE, Maintenance


def action_pairs(number: Ints, register: AssetRegister) -> list[tuple[int, Action]]:
    """Each asset with each of its actions, as the register has them."""
    return [
        (asset, action)
        for asset in number.tolist()
        for action in (register.assets[asset].actions if asset in register.assets else (Action(),))
    ]


def action_figures(pairs: list[tuple[int, Action]], column: str, default: float | None) -> Floats:
    """One column of the register by action. NaN where it is silent and there is no default."""
    given = (getattr(action, column) for _, action in pairs)
    return np.array([default if value is None else value for value in given], dtype=float)


def list_actions(number: Ints, register: AssetRegister, maintenance: Maintenance) -> Actions:
    pairs, columns = action_pairs(number, register), ("cost", "crew_hours", "outage_hours")
    return Actions(
        np.array([asset for asset, _ in pairs]),
        tuple(action.name for _, action in pairs),
        *(action_figures(pairs, column, getattr(maintenance, f"default_{column}")) for column in columns),
    )


def list_choices(
    actions: Actions, assets: Inventory, register: AssetRegister, maintenance: Maintenance
) -> tuple[Ints, Choices]:
    """The candidate actions and the limits. Of limits that go by year, the first year's."""
    must, never = (
        [number for number, asset in register.assets.items() if asset.maintain == rule]
        for rule in ("must", "never")
    )
    with blaming("maintenance.candidates"):
        named = list(_named(assets, maintenance.candidates))
    candidates = np.flatnonzero(np.isin(actions.asset, [*named, *must]) & ~np.isin(actions.asset, never))
    asset = actions.asset[candidates]
    for setting, field in (("budget", "cost"), ("crew_hours", "crew_hours")):
        unknown = np.unique(asset[np.isnan(getattr(actions, field)[candidates])])
        if getattr(maintenance, setting) is not None and len(unknown):
            raise GridmaintError(
                f"maintenance.{setting} is set, but there is no `{field}` for "
                f"{counted(len(unknown), 'candidate')} ({listing(assets[each].key for each in unknown)}). "
                f"Give it in the asset table, or set maintenance.default_{field}."
            )
    return candidates, Choices(
        asset=asset,
        cost=np.nan_to_num(actions.cost[candidates]),
        crew_hours=np.nan_to_num(actions.crew_hours[candidates]),
        required=frozenset(must),
        max_components=maintenance.max_components,
        budget=maintenance.limit("budget"),
        max_crew_hours=maintenance.limit("crew_hours"),
    )


def left_out(assets: Inventory, register: AssetRegister, candidates: Ints) -> Iterator[Notice]:
    """A note on the assets that were given a cost in vain."""
    priced = {
        number
        for number, asset in register.assets.items()
        if asset.maintain != "never" and any(action.cost is not None for action in asset.actions)
    }
    if keys := [assets[number].key for number in sorted(priced - set(candidates.tolist()))]:
        yield note(
            "costed_but_no_candidate",
            f"maintenance.candidates leaves out {counted(len(keys), 'asset')} with a cost: {listing(keys)}.",
        )


def _named(assets: Inventory, wanted: str | tuple[int | str, ...]) -> Iterator[int]:
    for each in wanted if isinstance(wanted, tuple) else [wanted]:
        yield from (
            assets.of_kind(str(each)).tolist() if each in KINDS_OF_CANDIDATE else [assets.find(str(each))]
        )
