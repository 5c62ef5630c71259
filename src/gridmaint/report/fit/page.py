"""fit.html and its figures."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from gridmaint.base.notices import Notice
from gridmaint.files.atomic import write_text
from gridmaint.history.backtest import Backtest
from gridmaint.history.fit import LogFit
from gridmaint.history.interval import CONFIDENCE, Unsupported
from gridmaint.history.notices import some_rows
from gridmaint.history.read import LogReading
from gridmaint.history.repair import RepairTimes
from gridmaint.history.selection import REASONS
from gridmaint.history.tables import causes_table
from gridmaint.report.figures import remove_figures, save_figure, style
from gridmaint.report.fit import charts, wording
from gridmaint.report.page import environment

_MOST_LISTED = 1000


def write_fit_page(
    path: Path, reading: LogReading, fit: LogFit, scores: Backtest | Unsupported, notices: Sequence[Notice]
) -> None:
    log, figures = fit.log, path.parent / "figures"
    repairs = {kind: each.repair for kind, each in fit.kinds.items() if isinstance(each.repair, RepairTimes)}
    drawings = {
        "fit_highest_rates": (True, partial(charts.highest_rates_chart, fit)),
        "fit_all_rates": (len(log.inventory) > charts.MOST_ROWS, partial(charts.all_rates_chart, fit)),
        "fit_repair": (bool(repairs), partial(charts.repair_chart, fit)),
        "fit_causes": (log.has_cause.any(), partial(charts.causes_chart, log)),
        "fit_days": (True, partial(charts.days_chart, fit)),
    }
    with style():
        pictures = {
            name: save_figure(draw(), figures, name) for name, (wanted, draw) in drawings.items() if wanted
        }
    remove_figures(figures, drawings.keys() - pictures.keys())

    pages = environment(CONFIDENCE)
    pages.filters.update(plain=wording.plain, ends=wording.ends, moment=wording.moment, some_rows=some_rows)
    pages.tests.update(
        unsupported=lambda value: isinstance(value, Unsupported),
        missing=lambda value: value is None or np.isnan(value),
    )
    page = pages.get_template("fit.html").render(
        reading=reading,
        fit=fit,
        log=log,
        scores=scores,
        notices=notices,
        pictures=pictures,
        repairs=repairs,
        period=wording.period_text(log.period),
        findings=list(wording.findings(fit)),
        ranked=charts.ranked(fit)[:_MOST_LISTED].tolist(),
        causes=causes_table(log).rows,
        reasons=REASONS,
        most_listed=_MOST_LISTED,
        most_points=charts.MOST_POINTS,
    )
    write_text(path, page)
