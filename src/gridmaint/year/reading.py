"""How a table was understood, for the user to check."""

from dataclasses import dataclass

from gridmaint.base.wording import counted, listing, megawatts


@dataclass(frozen=True)
class TableReading:
    settings: tuple[str, ...]  # those of `demand`, `output` and `available` that name it
    source: str
    rows: int
    span: str  # "" where the rows have no times
    step_hours: float | None
    peak_mw: float  # of the sum of its columns
    peak_at: str
    kind: str  # what its columns name: bus, area, zone, total or unit
    matched: tuple[str, ...]
    unmatched: tuple[str, ...]

    def lines(self) -> list[str]:
        """A heading, and indented lines below it."""
        step = f", {self.step_hours * 60:g} minutes apart" if self.step_hours else ""
        by = "as the total" if self.kind == "total" else f"by {self.kind}"
        return [
            f"{listing(f'year.{setting}' for setting in self.settings)}: {self.source}",
            f"  {counted(self.rows, 'row')}, {f'from {self.span}{step}' if self.span else 'with no times'}",
            f"  peak of {megawatts(self.peak_mw)} at {self.peak_at}",
            f"  {counted(len(self.matched), 'column')} matched {by}: {listing(self.matched, 5)}",
            f"  unmatched: {listing(self.unmatched) or 'none'}",
        ]
