"""The parts of a first page, as plain text. The terminal and the workbook say them in the same words."""

from collections.abc import Sequence
from typing import NamedTuple

from gridmaint.assets.inventory import Identity


class Fact(NamedTuple):
    topic: str
    text: str
    is_key: bool = False


class Panel(NamedTuple):
    """One with neither facts nor a note is not shown."""

    heading: str
    facts: Sequence[Fact]
    note: str = ""
    finding: str = ""  # a sentence between the facts and the note


class WorkRow(NamedTuple):
    asset: Identity
    action: str
    cells: Sequence[str]  # one for each of the table's columns
    is_required: bool
    is_unproven: bool  # it was chosen freely, and its own gain cannot be told from nothing
    has_costly_outage: bool = False


class WorkTable(NamedTuple):
    columns: Sequence[str]  # after the asset and the action
    rows: Sequence[WorkRow]  # those that matter most come first
    whole: str  # what the last row is called
    totals: Sequence[str]
    note: str


class Answer(NamedTuple):
    """What a first page says of a year's plan, or of a programme."""

    work: WorkTable
    benefits: Sequence[Panel]
    rivals: Panel
    scenarios: Panel
