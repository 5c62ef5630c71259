"""The paper's candidates: every transformer, whatever else the study itself may choose from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.choices import Choices
from gridmaint.reproduction.experiments.records import Setup
from gridmaint.risk.reweight import Effects
from gridmaint.settings.study import Study


@dataclass(frozen=True)
class Transformers:
    """Column k of the experiments' matrices is transformer T(k + 1), under its first action."""

    catalogue: Catalogue

    @property
    def branches(self) -> Ints:
        assert self.catalogue.grid is not None
        return self.catalogue.number[self.catalogue.grid.branches.is_transformer]

    @property
    def actions(self) -> Ints:
        return np.searchsorted(self.catalogue.actions.component, self.branches)

    def effects(self) -> Effects:
        return self.catalogue.effects(self.actions)

    def choices(self, plan_size: int) -> Choices:
        free = np.zeros(len(self.branches))
        return Choices(self.branches, cost=free, crew_hours=free, max_components=plan_size)

    def setup(self, settings: Study) -> Setup:
        own = self.catalogue.choices
        is_limited = bool(own.required) or own.budget is not None or own.max_crew_hours is not None
        return Setup(
            settings=settings,
            branches=self.branches.tolist(),
            has_other_choices=is_limited or not np.array_equal(self.catalogue.candidates, self.actions),
        )


def ordinals(columns: Iterable[int]) -> list[int]:
    return [column + 1 for column in columns]
