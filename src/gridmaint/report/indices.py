"""A study's indices of reliability, before and after its plan. Under a horizon: of the first year."""

from collections.abc import Iterator
from typing import NamedTuple

from gridmaint.analysis.causes import where_the_loss_lies
from gridmaint.analysis.holdout import YearEnergy
from gridmaint.base.estimate import Estimate
from gridmaint.report.panels import Fact, Panel
from gridmaint.store.summary import Summary


class ReliabilityIndex(NamedTuple):
    name: str
    unit: str
    before: Estimate
    after: Estimate
    meaning: str

    def text(self, has_plan: bool, confidence: float) -> str:
        after = f" → {self.after.text(confidence)}" if has_plan else ""
        return f"{self.before.text(confidence)}{after} {self.unit}"


def indices(summary: Summary) -> Iterator[ReliabilityIndex]:
    risks = summary.holdout.risk_before, summary.holdout.risk_after
    if (year := summary.year) is None:
        yield ReliabilityIndex(
            "Risk", "MW per draw", *risks, "The load shed in a simulated spell, on average."
        )
        if draws := summary.draws_per_year:
            before, after = (each.scaled(draws) for each in risks)
            yield ReliabilityIndex(
                "Load shed", "MW a year", before, after, "The summed size of a year’s blackouts."
            )
        return
    if not year.eens_mwh or (year.supply_mwh and year.supply_mwh.mean):  # else EENS is the same figure
        meaning = "Energy lost to failures of the network, which is all that work can change."
        yield ReliabilityIndex("Network loss", "MWh a year", year.before_mwh, year.after_mwh, meaning)
    yield from standard_indices(year)


def standard_indices(year: YearEnergy) -> Iterator[ReliabilityIndex]:
    """Of the whole system. A summary of format 2 has none."""
    for name, unit, before, after, meaning in (
        ("EENS", "MWh a year", year.eens_mwh, year.eens_after_mwh, "Expected energy not supplied."),
        ("LOLE", "hours a year", year.lole_hours, year.lole_after_hours, "Loss of load expectation."),
        (
            "System-minutes",
            "a year",
            year.system_minutes,
            year.system_minutes_after,
            "EENS × 60 ÷ peak demand.",
        ),
    ):
        if before and after:
            yield ReliabilityIndex(name, unit, before, after, meaning)


def where_it_lies(summary: Summary) -> str:
    if (year := summary.year) is None:
        return ""
    causes = where_the_loss_lies(year.by_cause, summary.confidence)
    if not (year.supply_mwh and year.supply_mwh.mean):
        return causes
    supply = f"Too little supply loses {year.supply_mwh.text(summary.confidence)} MWh, which no work changes."
    return f"{supply} {causes.replace(' loss ', ' network’s loss ', 1)}".strip()


def index_panel(summary: Summary, heading: str) -> Panel:
    if not summary.holdout.blackouts:
        return Panel(heading, [])
    facts = [
        Fact(each.name, each.text(bool(summary.assets), summary.confidence)) for each in indices(summary)
    ]
    if not summary.year:
        note = "Risk is the load shed in a simulated spell of operation, on average. It is not energy."
        return Panel(heading, facts, note)
    terms = "EENS is the energy not supplied, and LOLE the time with load shed." * bool(summary.year.eens_mwh)
    return Panel(heading, facts, terms, where_it_lies(summary))
