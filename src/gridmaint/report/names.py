"""What the page calls the things that computation knows by column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridmaint.base.wording import listing
from gridmaint.grid.labels import branch_index, branch_label
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.report.findings import column_of
from gridmaint.store.holdout import RunnerUp

MOST_CHANGES_NAMED = 4


@dataclass(frozen=True)
class Names:
    catalogue: Catalogue

    def label(self, column: int) -> str:
        """In full, as the terminal and summary.json give it."""
        return self.catalogue.label(int(self.catalogue.candidates[column]))

    def short(self, column: int) -> str:
        """`41` or `41: refurbish`. A component of another simulator goes by its name."""
        catalogue, action = self.catalogue, int(self.catalogue.candidates[column])
        index = catalogue.index(action)
        component = catalogue.name[index] if catalogue.grid is None else str(catalogue.number[index])
        return ": ".join(filter(None, (component, catalogue.actions.name[action])))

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

    def is_required(self, column: int) -> bool:
        return int(self.catalogue.choices.component[column]) in self.catalogue.choices.required
