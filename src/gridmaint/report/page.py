"""The templates of self-contained HTML pages, and the filters that they write numbers with."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from gridmaint.base.wording import counted, listing
from gridmaint.report import amounts, numbers
from gridmaint.report.text import gravity, shortened, whereabouts


def environment(confidence: float, currency: str = "") -> Environment:
    """Every value is escaped, and every interval is at `confidence`."""
    pages = Environment(
        loader=PackageLoader("gridmaint.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    pages.globals["confidence"] = confidence
    pages.filters.update(
        estimate=lambda value, scale=1: numbers.estimate(value.scaled(scale), confidence),
        estimate_percent=lambda value: numbers.estimate_percent(value, confidence),
        figures=numbers.figures_in,
        percent=numbers.percent,
        number=numbers.number,
        amount=numbers.amount,
        money=lambda value: numbers.typeset(amounts.money(value, currency)),
        day=lambda date: f"{date.day} {date:%B %Y}",
        net_saving=lambda saved: amounts.net_saving(saved, confidence),
        window=amounts.window,
        shortened=shortened,
        gravity=gravity,
        whereabouts=whereabouts,
        counted=counted,
        listing=listing,
    )
    return pages
