"""The tables that a fit gives to a study."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from gridmaint.assets import AssetRegister
from gridmaint.assets.register import ParsedRow
from gridmaint.history.fit import LogFit
from gridmaint.history.log import OutageLog

_FITTED = (
    "outages_per_year", "repair_hours", "avoidable_share", "outages_seen", "outages_per_year_low",
    "outages_per_year_high",
)  # fmt: skip
_SAID_ANEW = ("row", "from_bus", "to_bus", "circuit")


@dataclass(frozen=True)
class FittedTable:
    header: list[str]
    rows: list[list[object]]


def rounded(value: float | None, digits: int = 4) -> float | None:
    return None if value is None or np.isnan(value) else float(f"{value:.{digits}g}")


def assets_table(fit: LogFit, register: AssetRegister) -> FittedTable:
    """A row for each branch, or for each of its actions. All else in the user's own table is carried over."""
    inventory, rates = fit.log.inventory, fit.rates
    theirs: dict[object, list[ParsedRow]] = defaultdict(list)
    for row in register.rows:
        theirs[row["branch"]].append({key: value for key, value in row.items() if key not in _SAID_ANEW})
    figures = np.column_stack(
        [rates.mean, fit.repair_hours, fit.avoidable_share, fit.outages_seen, rates.low, rates.high]
    )
    rows: list[dict[str, object]] = []
    for index, name in enumerate(inventory.name):
        number = index + 1 if inventory.number is None else int(inventory.number[index])
        fitted = dict(zip(_FITTED, map(rounded, figures[index]), strict=True))
        known = {key: value for key, value in fitted.items() if value is not None}
        own = {"branch": number, "name": name, **known, "outages_seen": int(fit.outages_seen[index])}
        rows += [{**row, **own} for row in theirs.pop(number, [{}])]
    rows += [{**row} for of_protection in theirs.values() for row in of_protection]

    naming = ["branch"] * inventory.has_case + ["name"] * any(row.get("name") for row in rows)
    carried = [
        key for key in register.headers if key not in ("branch", *naming) and any(key in row for row in rows)
    ]
    keys = list(dict.fromkeys([*naming, *_FITTED, *carried]))
    in_money = f" ({register.currency})" * bool(register.currency)
    header = [key + in_money * key.endswith("cost") for key in keys]
    return FittedTable(header, [[_cell(row.get(key)) for key in keys] for row in rows])


def groups_table(fit: LogFit) -> FittedTable:
    inventory, rows = fit.log.inventory, []
    for group in fit.groups:
        rate, keys = group.outages_per_year, [inventory.key(member) for member in group.members]
        figures = (rate.mean, group.repair_hours, group.avoidable_share, rate.outages, rate.low, rate.high)
        # Names may hold spaces and commas, so without a case each member has a row.
        for branches in [" ".join(keys)] if inventory.has_case else keys:
            rows.append([group.name, branches, *(_cell(rounded(figure)) for figure in figures)])
    return FittedTable(["name", "branches", *_FITTED], rows)


def causes_table(log: OutageLog) -> FittedTable:
    """`count` is of all the log's rows, and `outages_used` of those that the fit rests on."""
    used = np.bincount(log.cause, minlength=len(log.causes)).tolist()
    ranked = sorted(
        zip(log.causes, used, strict=True), key=lambda pair: (-pair[1], -pair[0].rows, pair[0].text)
    )
    rows: list[list[object]] = [
        [cause.text, cause.rows, cause.kind, count] for cause, count in ranked if cause.text
    ]
    return FittedTable(["cause", "count", "kind", "outages_used"], rows)


def _cell(value: object) -> object:
    if not isinstance(value, float):
        return "" if value is None else value
    text = f"{value:.12g}"
    return text + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))  # 7.499 could be read as 7,499
