"""What each action does to its asset's failures, and the effects that reweighting cannot price."""

from collections.abc import Sequence

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.errors import GridmaintError
from gridmaint.cascade.failure import Effects, Failures, YearFailures
from gridmaint.inputs.actions import action_figures, action_pairs
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue
from gridmaint.inputs.files import Reading
from gridmaint.settings.study import Maintenance


def list_effects(
    failures: Failures, reading: Reading, avoidable_share: Floats, maintenance: Maintenance
) -> Effects:
    """Of every action, with the study's factors wherever the register is silent."""
    pairs = action_pairs(reading.assets.number, reading.register)
    asset = np.array([asset for asset, _ in pairs])
    random, overload, repair = (
        action_figures(pairs, name, getattr(maintenance, name))
        for name in ("random_factor", "overload_factor", "repair_factor")
    )
    unavoidable = 1 - avoidable_share[np.searchsorted(reading.assets.number, asset)]
    return Effects(failures, asset, random + unavoidable * (1 - random), overload, repair)


def refuse_bias(catalogue: Catalogue, actions: Sequence[int] | Ints) -> None:
    """A factor cannot raise a probability of 0, so that source of bias needs no check."""
    chosen = np.asarray(actions, dtype=np.int64)
    for scenario in catalogue.scenarios if isinstance(catalogue, GridCatalogue) else ():
        effects = scenario.effects.select(chosen)
        if isinstance(failures := effects.failures, YearFailures) and failures.protection:
            chances = effects.figures(PROTECTION + failures.branch, failures.protection)
            if (too_high := (chances * effects.random_factor >= 1).any(axis=0)).any():
                raise GridmaintError(
                    f"random_factor raises a chance of {catalogue.label(chosen[too_high][0])} to 1 or more. "
                    "A probability must stay below 1: lower the factor."
                )
        for name, factor in (("random", "random_factor"), ("at_limit", "overload_factor")):
            before, after = getattr(effects.before, name), getattr(effects.after, name)
            if (certain := (before == 1) & (after < 1)).any():
                raise GridmaintError(
                    f"failure: `{name}` is 1 for branch {catalogue.label(chosen[certain][0])}, "
                    "and maintenance lowers it. "
                    "The sample would never show that branch surviving, so reweighting would be biased. "
                    f"Use a value below 1, such as 0.95, or set {factor} to 1."
                )
            if (too_high := (after >= 1) & (after > before)).any():
                raise GridmaintError(
                    f"maintenance.{factor} raises `{name}` to {after[too_high][0]:g} for branch "
                    f"{catalogue.label(chosen[too_high][0])}. "
                    "A probability must stay below 1: lower the factor."
                )
