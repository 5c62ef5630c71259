"""The figures that only the user can know, and that a study had to guess."""

from collections.abc import Iterable, Iterator

from gridmaint.assets import AssetRegister
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.base.notices import Notice, advice
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.actions import action_pairs
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.failures import FailureFigures
from gridmaint.inputs.source import Placeholders
from gridmaint.settings.study import Study
from gridmaint.settings.values import is_given


def placeholders(
    settings: Study, catalogue: Catalogue, register: AssetRegister, figures: FailureFigures
) -> Placeholders:
    used = {
        name: (value, counted(branches, "branch"))
        for name, (value, branches) in figures.used.items()
        if not name.endswith(("ramp_start", "avoidable_share"))
    }
    pairs = action_pairs(catalogue.assets.number, register)
    for factor in ("random_factor", "overload_factor"):
        silent = {
            pairs[place][0] for place in catalogue.candidates if getattr(pairs[place][1], factor) is None
        }
        if factor == "overload_factor":  # only a branch is ever overloaded
            silent = {number for number in silent if number < PROTECTION}
        if silent:
            used[f"maintenance.{factor}"] = (
                getattr(settings.maintenance, factor),
                counted(len(silent), "candidate"),
            )
    aged = int(figures.aged.sum())
    for name in ("shape", "scale_years") if aged else ():
        used[f"failure.ageing.{name}"] = getattr(settings.failure.ageing, name), counted(aged, "asset")
    return {name: each for name, each in used.items() if not is_given(settings, name)}


def ageing_notices(settings: Study, guessed: Placeholders, figures: FailureFigures) -> Iterator[Notice]:
    """What an age is taken to mean."""
    if "failure.ageing.scale_years" in guessed:
        yield advice(
            "default_ageing",
            "The default ageing curve is an assumption. It gives about 2.9 times the hazard of a Weibull fit "
            "to the ReLife library's example data on power transformers (shape 3.47, scale_years 81.4).",
        )
    if figures.aged.any() and settings.failure.ageing.base_per_year is None:
        yield advice(
            "ageing_base",
            "An asset with an age fails at the rate of its kind plus the hazard of that age. "
            "Set failure.ageing.base_per_year to the outages that owe nothing to age, if those differ."
            if settings.year
            else "An age gives an asset's whole outage rate here, so a new asset never fails. "
            "Set failure.ageing.base_per_year to the outages a year that owe nothing to age.",
        )


def placeholder_notices(by_scenario: Iterable[Placeholders]) -> Iterator[Notice]:
    """One, or none, for all that any scenario had to guess."""
    used = {name: each for guessed in by_scenario for name, each in guessed.items()}
    if shown := [f"{name} = {value:.3g} ({whose})" for name, (value, whose) in used.items()]:
        yield advice(
            "placeholders",
            f"These are placeholders, not your grid's figures: {listing(shown, most=len(shown))}. "
            "Set your own before relying on the result.",
        )
