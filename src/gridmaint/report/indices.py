"""A study's indices of reliability, before and after its plan. Under a horizon: of the first year."""

from collections.abc import Iterator
from typing import NamedTuple

from gridmaint.base.estimate import Estimate
from gridmaint.report.panels import Fact
from gridmaint.store.summary import Summary


class ReliabilityIndex(NamedTuple):
    name: str
    unit: str
    before: Estimate
    after: Estimate
    meaning: str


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
    meaning = "Energy not supplied because of the network’s failures."
    yield ReliabilityIndex("Energy lost", "MWh a year", year.before_mwh, year.after_mwh, meaning)


def index_facts(summary: Summary) -> Iterator[Fact]:
    for index in indices(summary):
        after = f" → {index.after.text(summary.confidence)}" if summary.assets else ""
        yield Fact(index.name, f"{index.before.text(summary.confidence)}{after} {index.unit}")
