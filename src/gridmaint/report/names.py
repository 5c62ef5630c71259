"""What the page calls the things that computation knows by column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gridmaint.analysis.bootstrap import Bootstrap, RunnerUp
from gridmaint.analysis.curves import Ranked
from gridmaint.assets.inventory import Identity
from gridmaint.base.wording import listing
from gridmaint.inputs.catalogue import Catalogue, GridCatalogue
from gridmaint.report.findings import Findings, column_of
from gridmaint.report.text import shortened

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

    def asset(self, key: str) -> Identity:
        return self.catalogue.assets[self.catalogue.assets.with_key(key)]

    def of_label(self, key: str, label: str) -> str:
        """The same for an action that the summary names, which need not be a candidate."""
        own = np.flatnonzero(self.catalogue.actions.asset == self.catalogue.assets.with_key(key)).tolist()
        return next((self._short(action) for action in own if self.catalogue.label(action) == label), label)

    def of_labels(self, keys: Sequence[str], labels: Sequence[str]) -> str:
        return listing(map(self.of_label, keys, labels)) or "nothing"

    def _short(self, action: int) -> str:
        work = shortened(self.catalogue.actions.name[action], WIDEST_ACTION)
        asset = self.brief(self.catalogue.asset_of(action).key)
        return f"{asset}: {work}" if work else asset

    def brief(self, key: str) -> str:
        """`41` or `41 Mill bank`."""
        name = self.asset(key).name
        return shortened(key, WIDEST_NAME) if name in ("", key) else f"{key} {shortened(name, WIDEST_NAME)}"

    def caption(self, short: str) -> str:
        """`Branch 41`, where a bare number in a figure might be anything."""
        noun = "Branch" if isinstance(self.catalogue, GridCatalogue) else "Component"
        return f"{noun} {short}" if short.isdecimal() else short

    def briefs(self, keys: Iterable[str]) -> str:
        return listing(map(self.brief, keys))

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
            column_of(self.catalogue, *each) for each in zip(runner_up.assets, runner_up.actions, strict=True)
        ]

    def ranked(self, findings: Findings, bootstrap: Bootstrap) -> list[Ranked]:
        share = {pick.label: pick.share for pick in bootstrap.picks}
        return [
            Ranked(
                name=self.caption(self.short(single.column)),
                reduction=single.reduction,
                in_plan=single.column in findings.plan,
                picked_share=share.get(self.label(single.column), 0.0) if bootstrap.resamples else None,
            )
            for single in findings.ranking
        ]

    def is_required(self, column: int) -> bool:
        return int(self.catalogue.choices.asset[column]) in self.catalogue.choices.required
