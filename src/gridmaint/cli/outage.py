"""Pricing an outage that the user proposes."""

from gridmaint.analysis.outage import NEARBY_DAYS
from gridmaint.analysis.schedule import Window
from gridmaint.base.errors import GridmaintError
from gridmaint.store.study import open_study


def outage(folder: str, branch: str, start: str, hours: str) -> None:
    try:
        length = float(hours)
    except ValueError:
        raise GridmaintError(
            f"hours: {hours!r} is no length of an outage. Give a plain number, such as 72 or 7.5."
        ) from None
    study = open_study(folder)
    priced, confidence = study.outage(branch, start, length), study.summary.confidence

    def told(window: Window) -> str:
        when = f"{window.start} to {window.end}" if window.end else f"{window.start}, held throughout,"
        return f"{when} adds {window.added_mwh.text(confidence)} MWh"

    allowed = f"free window within {NEARBY_DAYS[-1]} days" if priced.end else "other snapshot"
    lasting = f"{priced.hours:,g} hour{'s' * (priced.hours != 1)}"
    what = f"Branch {priced.label}" if priced.branch else priced.label
    print(f"{what}, out for {lasting}, with {confidence * 100:g}% intervals")
    print(f"  Proposed  {told(priced)}")
    print(f"  Better    {told(priced.better) if priced.better else f'no {allowed} is clearly better'}")
    for warning in priced.warnings:
        print(f"Warning: {warning}")
