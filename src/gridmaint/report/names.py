"""What the page calls the things that computation knows by column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.base.wording import listing
from gridmaint.grid.labels import branch_index, branch_label
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.curves import Ranked
from gridmaint.report.findings import Findings, column_of
from gridmaint.report.text import shortened
from gridmaint.store.holdout import Firmness, RunnerUp

MOST_CHANGES_NAMED = 4
WIDEST_NAME, WIDEST_ACTION = 18, 12


@dataclass(frozen=True)
class Names:
    catalogue: Catalogue

    def label(self, column: int) -> str:
        """In full, as the terminal and summary.json give it."""
        return self.catalogue.label(int(self.catalogue.candidates[column]))

    def short(self, column: int) -> str:
        """`41` or `41 Mill bank: refurbish`, cut to fit a figure."""
        return self._short(int(self.catalogue.candidates[column]))

    def of_label(self, number: int, label: str) -> str:
        """The same for an action that the summary names, which need not be a candidate."""
        own = np.flatnonzero(self.catalogue.actions.component == number).tolist()
        return next((self._short(action) for action in own if self.catalogue.label(action) == label), label)

    def of_labels(self, numbers: Sequence[int], labels: Sequence[str]) -> str:
        return listing(map(self.of_label, numbers, labels)) or "nothing"

    def _short(self, action: int) -> str:
        work = shortened(self.catalogue.actions.name[action], WIDEST_ACTION)
        component = self.brief(int(self.catalogue.actions.component[action]))
        return f"{component}: {work}" if work else component

    def brief(self, number: int) -> str:
        """`41` or `41 Mill bank`."""
        name = self._name(number)
        return str(number) if name in ("", str(number)) else f"{number} {shortened(name, WIDEST_NAME)}"

    def caption(self, short: str) -> str:
        """`Branch 41`, where a bare number in a figure might be anything."""
        return f"{'Branch' if self.catalogue.grid else 'Component'} {short}" if short.isdecimal() else short

    def briefs(self, numbers: Iterable[int]) -> str:
        return listing(map(self.brief, numbers))

    def title(self, number: int) -> str:
        """What the staff would call it: `Mill bank`, or with no name `Transformer Mill-Town`."""
        grid = self.catalogue.grid
        if grid is None or self._name(number):
            return self._name(number)
        index = branch_index(grid, number)
        ends = (grid.branches.from_index[index], grid.branches.to_index[index])
        buses = ((grid.buses.name and grid.buses.name[end]) or str(grid.buses.number[end]) for end in ends)
        return f"{'Transformer' if grid.branches.is_transformer[index] else 'Line'} {'–'.join(buses)}"

    def place(self, number: int) -> str:
        """`T7, buses 7-29, circuit 1`, or nothing where there is no grid."""
        if self.catalogue.grid is None:
            return ""
        within_brackets = self.branch(number).partition("(")[2][:-1]
        return within_brackets.removesuffix(f", {self._name(number)}")

    def branch(self, number: int) -> str:
        grid = self.catalogue.grid
        assert grid is not None
        return branch_label(grid, branch_index(grid, number))

    def lacking(self, plan: Iterable[int], other: Sequence[int]) -> list[str]:
        """What `plan` has and `other` lacks."""
        return [self.short(column) for column in plan if column not in other]

    def change(self, old: Sequence[int], new: Sequence[int]) -> str:
        """`add 5; drop 7`, or just the counts where there are many."""
        added, dropped = self.lacking(new, old), self.lacking(old, new)
        if len(added) + len(dropped) > MOST_CHANGES_NAMED:
            return f"{len(added)} in, {len(dropped)} out"
        parts = [f"{verb} {listing(names)}" for verb, names in (("add", added), ("drop", dropped)) if names]
        return "; ".join(parts) or "none"

    def columns(self, runner_up: RunnerUp) -> list[int]:
        return [
            column_of(self.catalogue, *each) for each in zip(runner_up.plan, runner_up.actions, strict=True)
        ]

    def ranked(self, findings: Findings, firmness: Firmness) -> list[Ranked]:
        share = {pick.label: pick.share for pick in firmness.picks}
        return [
            Ranked(
                name=self.caption(self.short(single.column)),
                reduction=single.reduction,
                in_plan=single.column in findings.plan,
                picked_share=share.get(self.label(single.column), 0.0) if firmness.resamples else None,
            )
            for single in findings.ranking
        ]

    def is_required(self, column: int) -> bool:
        return int(self.catalogue.choices.component[column]) in self.catalogue.choices.required

    def _name(self, number: int) -> str:
        return self.catalogue.name[int(np.searchsorted(self.catalogue.number, number))]
