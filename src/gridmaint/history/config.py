"""The config of a study on a fit's figures, with scenarios at the ends of their intervals."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
import yaml

from gridmaint.history.fit import LogFit
from gridmaint.history.interval import Interval, Unsupported
from gridmaint.history.repair import RepairTimes
from gridmaint.history.tables import rounded
from gridmaint.settings.study import CONFIG_FORMAT
from gridmaint.settings.year import HOURS_PER_YEAR

End = Literal["low", "mean", "high"]
_MOST_IN_STORMS = 0.99

_TEMPLATE = """\
# Written by `gridmaint fit`. Once edited, it is never overwritten. fit.html shows the evidence.
format_version: {format_version}

studies:
  {name}:
    case: {case}
    assets: assets.csv
{groups}\
    failure:
{protection}\
      # A log cannot tell how often a branch trips at its rating. Until you say, the report calls it assumed.
      # line:        {{at_limit: 0.15}}
      # transformer: {{at_limit: 0.15}}
    year:
      demand: generic              # a built-in shape; name a table of your own, such as demand.csv
{weather}\
    maintenance:
      candidates: all              # or transformers, lines, groups, protection, or a list
      # Nor can it tell what maintenance does. These are placeholders; the first acts on the avoidable share.
      # random_factor: 0.1
      # overload_factor: 0.5
      # budget: 250000             # in the unit of the costs in assets.csv; else the plan has 4 assets
      min_gain: 0.01
{scenarios}\
    credibility: {{error: 0.1, regret: 0.05, max_samples: 1000000}}
    # For the report: the outages that each fitted figure rests on. Delete the line of one that you replace.
{fitted}\
"""


def config_text(fit: LogFit, name: str, case: str, log_name: str) -> str:
    """`case` is as seen from the config's folder."""
    protection, storm = _protection(fit, "mean"), _storm(fit, "mean")
    unsupported = {"false_trip": fit.false_trip, "stuck": fit.stuck}
    reasons = "".join(
        f"      # {key} is not fitted. {figure.reason}\n"
        for key, figure in unsupported.items()
        if isinstance(figure, Unsupported)
    )
    hours = fit.storms.hours_per_year
    return _TEMPLATE.format(
        format_version=CONFIG_FORMAT,
        name=json.dumps(name, ensure_ascii=False),
        case=json.dumps(case, ensure_ascii=False),
        groups="    groups: groups.csv\n" * bool(fit.groups),
        protection=_block({"protection": protection}, 6) * bool(protection) + reasons,
        weather=f"      # No storms. {hours.reason}\n"
        if isinstance(hours, Unsupported)
        else _block({"weather": {"storm": storm}}, 6),
        scenarios=_scenarios(fit),
        fitted=_block({"fitted": {"log": log_name, "outages": dict(_evidence(fit))}}, 4, is_flow=False),
    )


def _scenarios(fit: LogFit) -> str:
    """Long repairs stand apart: their interval is often the widest, and would multiply with the others."""
    scenarios: dict[str, dict[str, Any]] = {
        "fitted": {"weight": 17},
        "low": _at_end(fit, "low", ("outages_per_year", "repair_hours", "avoidable_share")),
        "high": _at_end(fit, "high", ("outages_per_year", "avoidable_share")),
    }
    if repairs := _scales(fit, "high", ("repair_hours",)):
        scenarios["long_repairs"] = {"weight": 1, "failure": repairs}
    comment = (
        "    # One plan serves all of these. The light ones put figures at an end of their 95% intervals.\n"
    )
    return comment + _block({"scenarios": scenarios}, 4)


def _at_end(fit: LogFit, end: End, scaled: Sequence[str]) -> dict[str, Any]:
    protection, storm = _protection(fit, end), _storm(fit, end)
    sections = {
        "weight": 1,
        "group_columns": {"outages_per_year": f"outages_per_year_{end}"} if fit.groups else {},
        "failure": _scales(fit, end, scaled) | ({"protection": protection} if protection else {}),
        "year": {"weather": {"storm": storm}} if storm else {},
    }
    return {key: value for key, value in sections.items() if value}


def _scales(fit: LogFit, end: End, keys: Sequence[str]) -> dict[str, Any]:
    """Factors on the figures in assets.csv, by kind."""
    scales = {
        kind: {
            key: rounded(getattr(figure, end) / figure.mean, 3)
            for key, figure in found.figures.items()
            if key in keys and isinstance(figure, Interval)
        }
        for kind, found in fit.kinds.items()
    }
    return {kind: {"scale": scale} for kind, scale in scales.items() if scale}


def _protection(fit: LogFit, end: End) -> dict[str, float | None]:
    figures = {"stuck": fit.stuck, "false_trip": fit.false_trip}
    return {
        key: rounded(getattr(each, end), 3) for key, each in figures.items() if isinstance(each, Interval)
    }


def _storm(fit: LogFit, end: End) -> dict[str, float | None]:
    """The risk is highest where the most failures fall in the fewest hours."""
    hours, share = fit.storms.hours_per_year, fit.storms.share_of_failures
    if not (isinstance(hours, Interval) and isinstance(share, Interval)):
        return {}
    of_failures = min(getattr(share, end), _MOST_IN_STORMS)
    per_year = min(
        {"low": hours.high, "mean": hours.mean, "high": hours.low}[end], of_failures * HOURS_PER_YEAR
    )
    return {"hours_per_year": rounded(per_year, 3), "share_of_failures": rounded(of_failures, 3)}


def _evidence(fit: LogFit) -> Iterator[tuple[str, int]]:
    kinds = fit.kinds.values()
    counts = {
        "assets.outages_per_year": np.sum(fit.outages_seen),
        "assets.repair_hours": sum(
            k.repair.mean_hours.outages for k in kinds if isinstance(k.repair, RepairTimes)
        ),
        "assets.avoidable_share": sum(getattr(kind.avoidable_share, "outages", 0) for kind in kinds),
        "groups": sum(group.outages_per_year.outages for group in fit.groups),
        "failure.protection.false_trip": getattr(fit.false_trip, "outages", 0),
        "failure.protection.stuck": getattr(fit.stuck, "outages", 0),
        "year.weather.storm": getattr(fit.storms.hours_per_year, "outages", 0),
    }
    return ((key, int(count)) for key, count in counts.items() if count)


def _block(settings: dict[str, Any], indent: int, is_flow: bool | None = None) -> str:
    text = yaml.safe_dump(
        settings, sort_keys=False, default_flow_style=is_flow, allow_unicode=True, width=1000
    )
    return "".join(" " * indent + line for line in text.splitlines(keepends=True))
