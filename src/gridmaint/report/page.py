"""From a template and its values to one self-contained HTML file."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from gridmaint.base.wording import counted, listing
from gridmaint.files.atomic import write_text
from gridmaint.report import numbers


def write_page(path: Path, template: str, *, confidence: float, **values: Any) -> None:
    """Render a file of `templates/`. Every value is escaped, and every interval is at `confidence`."""
    write_text(path, environment(confidence).get_template(template).render(values))


def environment(confidence: float) -> Environment:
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
        percent=numbers.percent,
        number=numbers.number,
        amount=numbers.amount,
        counted=counted,
        listing=listing,
    )
    return pages
