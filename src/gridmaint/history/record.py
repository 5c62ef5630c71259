"""fit.json: a fit's figures for programs, and an account of the log's rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from gridmaint.base.notices import Notice
from gridmaint.files.times import written
from gridmaint.history.backtest import Backtest
from gridmaint.history.fit import LogFit
from gridmaint.history.interval import CONFIDENCE, FittedFigure, Interval, Unsupported
from gridmaint.history.read import LogReading
from gridmaint.history.tables import rounded

FORMAT_VERSION = 1
_MOST_ROWS_LISTED = 100


def fit_record(
    reading: LogReading, fit: LogFit, scores: Backtest | Unsupported, notices: Sequence[Notice],
    file_hashes: Mapping[str, str],
) -> dict[str, Any]:  # fmt: skip
    log, events, left_out = fit.log, fit.events, reading.tally.left_out
    reasons: dict[str, str] = {}

    def figures(named: Mapping[str, FittedFigure], prefix: str = "") -> dict[str, Any]:
        reasons.update(
            {prefix + key: each.reason for key, each in named.items() if isinstance(each, Unsupported)}
        )
        return {key: _interval(each) for key, each in named.items()}

    storm = {"hours_per_year": fit.storms.hours_per_year, "share_of_failures": fit.storms.share_of_failures}
    if isinstance(scores, Unsupported):
        reasons["prediction"] = scores.reason
    own, consequences = int(events.is_own.sum()), int(events.is_consequence.sum())
    return {
        "format_version": FORMAT_VERSION,
        "log": reading.name,
        "period": {
            "since": written(log.period.since),
            "until": written(log.period.until),
            "years": log.period.years,
        },
        "confidence": CONFIDENCE,
        **figures({"false_trip": fit.false_trip, "stuck": fit.stuck}),
        "storm": figures(storm, "storm."),
        **{
            kind: {"branches": each.branches} | figures(each.figures, f"{kind}.")
            for kind, each in fit.kinds.items()
        },
        "groups": [
            {
                "name": group.name,
                "branches": [log.inventory.key(member) for member in group.members],
                "outages_per_year": _interval(group.outages_per_year),
            }
            for group in fit.groups
        ],
        "prediction": _prediction(scores) if isinstance(scores, Backtest) else None,
        "reasons": reasons,
        "rows": {
            "total": reading.tally.total,
            "used": len(log),
            "left_out": {reason: len(numbers) for reason, numbers in left_out.items()},
        },
        "outages": {
            "own": own,
            "in_groups": len(log) - own - consequences,
            "consequences": consequences,
            "still_open": int(log.is_open.sum()),
        },
        "columns": reading.headers,
        "notices": [asdict(notice) for notice in notices],
        "first_rows_left_out": {
            reason: numbers[:_MOST_ROWS_LISTED].tolist() for reason, numbers in left_out.items()
        },
        "files": dict(file_hashes),
    }


def _interval(figure: FittedFigure) -> dict[str, float | None] | None:
    if not isinstance(figure, Interval):
        return None
    return {end: rounded(getattr(figure, end), 6) for end in ("mean", "low", "high")}


def _prediction(scores: Backtest) -> dict[str, Any]:
    return {
        "split": written(scores.split),
        "rms_error": {name: rounded(math.sqrt(error), 6) for name, error in scores.squared_error.items()},
        "squared_error_above_pooled": {name: asdict(excess) for name, excess in scores.excess.items()},
    }
