"""The catalogues of formats 1 and 2, which knew only branches and told a study's kind by what was missing."""

from typing import Any

import numpy as np

from gridmaint.base.notices import critical, from_sentences
from gridmaint.cascade.failure import Effects, FailureCurves, Failures, Outages, YearFailures
from gridmaint.files.archive import CLASS
from gridmaint.inputs.catalogue import Ranks

COUNTED_TWICE = critical(
    "counted_twice",
    "This year was stored by a release that counted what a failure sheds by itself twice: under waiting, "
    "and again under cascades. Its energies are too high, and its plan may not be the best. "
    "Run the study again to correct them.",
)


def from_format_2(old: dict[str, Any]) -> dict[str, Any]:
    """Format 1 is format 2 with fewer fields."""
    actions, choices, is_year = old["actions"], dict(old["choices"]), old.get("timeline") is not None
    choices["asset"] = choices.pop("component")
    unknown = np.full(len(old["number"]), np.nan)
    fields = {name: old[name] for name in ("candidates", "derived_settings", "input_hashes")} | {
        "actions": {name: actions[name] for name in ("name", "cost", "crew_hours")}
        | {
            "asset": actions["component"],
            "outage_hours": _given(actions, "outage_hours", actions["cost"] * np.nan),
        },
        "choices": choices,
        "ranks": Ranks(*(_given(old, name, unknown) for name in ("age_years", "failure_rate", "loading"))),
        "notices": (COUNTED_TWICE,) * is_year + from_sentences(old["notes"], old["warnings"]),
        "currency": old.get("currency", ""),
        "users_plan": old.get("users_plan"),
    }
    whole = {"name": "", "weight": 1.0}
    if old["grid"] is None:
        assets = {"number": old["number"], "name": old["name"]}
        return fields | {CLASS: "TableCatalogue", "assets": assets, "scenarios": [whole]}
    scenarios = [_scenario(**each) for each in old.get("scenarios") or [whole | {"catalogue": old}]]
    fields |= {"assets": {"grid": old["grid"]}, "scenarios": scenarios}
    if is_year:
        return fields | {CLASS: "YearCatalogue"}
    return fields | {CLASS: "PointCatalogue", "draws_per_year": old["draws_per_year"]}


def _scenario(name: str, weight: float, catalogue: dict[str, Any]) -> dict[str, Any]:
    actions, scenario = catalogue["actions"], {"name": name, "weight": weight}
    failures = Failures(catalogue["number"], FailureCurves(**catalogue["curves"]))
    if catalogue.get("timeline") is not None:
        failures = YearFailures(failures.branch, failures.curves, Outages(**catalogue["outages"]))
        scenario |= {key: catalogue[key] for key in ("timeline", "restoration_hours")}
    repair_factor = _given(actions, "repair_factor", np.ones(len(actions["cost"])))
    factors = (actions["random_factor"], actions["overload_factor"], repair_factor)
    return scenario | {"effects": Effects(failures, actions["component"], *factors)}


def _given(fields: dict[str, Any], name: str, otherwise: Any) -> Any:
    return otherwise if fields.get(name) is None else fields[name]
