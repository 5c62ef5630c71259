"""The figures that only the user can know, and that a study had to guess."""

from collections.abc import Iterable

from gridmaint.assets import AssetRegister
from gridmaint.base.wording import counted, listing
from gridmaint.inputs.actions import action_pairs
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.failures import Failures
from gridmaint.inputs.source import Placeholders
from gridmaint.settings.study import Study
from gridmaint.settings.values import is_given


def guesses(
    settings: Study, catalogue: Catalogue, register: AssetRegister, failures: Failures
) -> tuple[Placeholders, list[str]]:
    """The placeholders in use, and warnings of what an age is taken to mean."""
    used = {
        name: (value, counted(branches, "branch"))
        for name, (value, branches) in failures.used.items()
        if not name.endswith("ramp_start")
    }
    pairs = action_pairs(catalogue.number, register)
    for factor in ("random_factor", "overload_factor"):
        silent = {
            pairs[place][0] for place in catalogue.candidates if getattr(pairs[place][1], factor) is None
        }
        if silent:
            used[f"maintenance.{factor}"] = (
                getattr(settings.maintenance, factor),
                counted(len(silent), "candidate"),
            )
    ageing, aged = settings.failure.ageing, int(failures.aged.sum())
    for name in ("shape", "scale_years") if aged else ():
        used[f"failure.ageing.{name}"] = getattr(ageing, name), counted(aged, "asset")
    used = {name: each for name, each in used.items() if not is_given(settings, name)}

    warnings = []
    if "failure.ageing.scale_years" in used:
        warnings.append(
            "The default ageing curve is an assumption. It gives about 2.9 times the hazard of a Weibull fit "
            "to RTE's transformers in the ReLife library (shape 3.47, scale_years 81.4)."
        )
    if aged and ageing.base_per_year is None:
        warnings.append(
            "An asset with an age fails at the rate of its kind plus the hazard of that age. "
            "Set failure.ageing.base_per_year to the outages that owe nothing to age, if those differ."
            if settings.year
            else "An age gives an asset's whole outage rate here, so a new asset never fails. "
            "Set failure.ageing.base_per_year to the outages a year that owe nothing to age."
        )
    return used, warnings


def placeholder_warnings(by_scenario: Iterable[Placeholders]) -> list[str]:
    """One warning, or none, for all that any scenario had to guess."""
    used = {name: each for placeholders in by_scenario for name, each in placeholders.items()}
    shown = [f"{name} = {value:.3g} ({whose})" for name, (value, whose) in used.items()]
    warning = (
        f"These are placeholders, not your grid's figures: {listing(shown, most=len(shown))}. "
        "Set your own before relying on the result."
    )
    return [warning] if used else []
